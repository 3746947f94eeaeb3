"""One table reads alike as a limit, a trace, a transducer and an ISN's measurements."""

import numpy as np
import pytest
from odf import opendocument, table, text
from openpyxl import Workbook

from detectors import InputError, load_limit, load_spectrum
from detectors.compliance.transducers.transducer_files import load_transducer
from detectors.plc.isn.isn_files import read_curves


def as_limit(name):
    (piece,) = load_limit(name).pieces
    return [piece.start, piece.stop], [piece.first, piece.last]


def as_trace(name):
    trace = load_spectrum(name)
    return trace.frequency.tolist(), trace["qp"].tolist()


def as_transducer(name):
    transducer = load_transducer(name)
    return list(transducer.frequency), list(transducer.db)


def as_isn(name):
    curve = read_curves(name, None)["lcl"]
    return curve.frequency.tolist(), curve.values.tolist()


READERS = pytest.mark.parametrize(
    ("read", "title"),
    [(as_limit, "QP (dBuV)"), (as_trace, "QP (dBuV)"), (as_transducer, "Loss (dB)"),
     (as_isn, "LCL (dB)")],
    ids=["limit", "trace", "transducer", "isn"],
)  # fmt: skip
RIGHT = ([150e3, 30e6], [60.5, 50])


def saved(folder, content, hints=""):
    (folder / "table.csv").write_text(content, encoding="utf-8")
    return f"{folder / 'table.csv'}{hints}"


@READERS
@pytest.mark.parametrize(
    ("layout", "hints"),
    [
        ("Frequency (MHz),{}\n0.15,60.5\n30,50\n", ""),
        ("Bench 2\nFrequenz [kHz];{}\n30.000;50\n150;60,5\n", ""),
        ("# Frequency (MHz)  {}\n0.15  60.5\n# half way\n30  50\n", ""),
        ("No.,Band,f,{}\n1,LW,150k,60.5\n2,SW,30 MHz,50\n", ""),
        ("Band,Frequency in MHz,{}\nLW,0.15,60.5\nSW,30,50\n", ""),
        (",{},周波数 (MHz)\n0,60.5,0.15\n1,50,30\n", ""),
        ("Frequency Unit: MHz\nFrequency,{},,\n0.15,60.5,Height,0.8\n30,50,,\n", ""),
        ("Frequency,{}\n150,60.5\n30000,50\n", "::kHz"),
        ("MHz,{0} L,{0} N\n0.15,1,60.5\n30,2,50\n", "::column=N"),
        ("[Old]\nMHz,{0}\n1,1\n2,2\n[New]\nMHz,{0}\n0.15,60.5\n30,50\n", "::table=new"),
        ("Old\nMHz,{0}\n1,1\n2,2\nNew\nMHz,{0}\n0.15,60.5\n30,50\n", "::table=2"),
    ],
)
def test_every_layout_reads_alike(tmp_path, read, title, layout, hints):
    assert read(saved(tmp_path, layout.format(title), hints)) == RIGHT


@READERS
@pytest.mark.parametrize(
    ("layout", "hints", "message"),
    [
        ("Frequency,{}\n0.15,60.5\n30,50\n", "", "have no unit; add ::Hz, ::kHz"),
        ("Frequency (ms),{}\n150,60.5\n30000,50\n", "", "not frequencies"),
        ("MHz,{}\n0.15,60.5\n30,50\n", "::kHz", "another frequency unit"),
        ("MHz,{}\n0.15,60.5\n30,50\n", "::column=7", "no column of values '7'; choose from 2"),
        ("MHz,{}\n0.15,60.5\n30,50\n", "::table=Rx", "no table 'Rx'"),
        ("MHz,{}\n0.15,60.5\n30,50\n", "::colour=2", "::colour=2 is not possible"),
        ("MHz,{}\n0.15,60.5\n5,55\n#REF!,50\n", "", "line 4"),
        ("MHz,{}\n0.15,60.5\n5,5S\n30,50\n", "", "line 3"),
        ("[A]\nMHz,{0}\n1,1\n2,2\n[B]\nMHz,{0}\n1,3\n3,4\n", "", r"::table=NUMBER.* 2 \(\[B\]"),
    ],
)
def test_every_fault_is_refused_alike(tmp_path, read, title, layout, hints, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read(saved(tmp_path, layout.format(title), hints))


@pytest.mark.parametrize(
    ("title", "detector"),
    [("MaxPeak", "pk"), ("Max Peak", "pk"), ("PK+", "pk"), ("QuasiPeak", "qp"),
     ("Class B quasi-peak", "qp"), ("CAverage", "av"), ("Mittelwert", "av"), ("準尖頭値", "qp"),
     ("RMS Avg", "rmsav"), ("RMS-Average", "rmsav"), ("RMS", "rms"), ("QP in 9 kHz", "qp")],
)  # fmt: skip
def test_limits_and_traces_name_detectors_alike(tmp_path, title, detector):
    name = saved(tmp_path, f"Frequency (MHz),{title} (dBuV)\n0.15,60\n30,50\n")
    assert load_limit(name).detectors == load_spectrum(name).detectors == (detector,)


def test_rms_avg_cannot_pass_until_the_user_says_which_it_is(tmp_path):
    name = saved(tmp_path, "Detector,RMS Avg\nMHz,dBuV\n1,60\n1.004,50\n")
    assert [n.code for n in load_spectrum(name, rbw=9e3).warnings] == ["detector-unknown"]
    for detector in ("rms", "rmsav"):
        trace = load_spectrum(name, rbw=9e3, detector=detector)
        assert (trace.detectors, trace.warnings) == ((detector,), ())


def write_xlsx(path, sheets):
    book = Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def write_ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for values in rows:
            sheet.addElement(row := table.TableRow())
            for value in values:
                kind = {"valuetype": "string" if isinstance(value, str) else "float"}
                number = {} if isinstance(value, str) else {"value": value}
                row.addElement(cell := table.TableCell(**kind, **number))
                cell.addElement(text.P(text=str(value)))
    book.save(str(path))


@READERS
@pytest.mark.parametrize(("write", "name"), [(write_xlsx, "a.xlsx"), (write_ods, "a.ods")])
def test_workbooks(tmp_path, read, title, write, name):
    sheets = {
        "Notes": [["Bench 2, 2026"]],
        "Line": [["Measured at 23 °C"], ["Frequency\n(MHz)", title], [0.15, 60.5], [30, 50]],
    }
    write(tmp_path / name, sheets)
    assert read(tmp_path / name) == RIGHT
    write(tmp_path / name, {"Neutral": [["MHz", title], [1, 2], [3, 4]]} | sheets)
    with pytest.raises(InputError, match=r"::table=NUMBER.*Neutral.*Line"):
        read(tmp_path / name)
    assert read(f"{tmp_path / name}::table=Line") == RIGHT


@pytest.mark.parametrize("lost", ["#REF!", "=B2-10"])
def test_a_lost_value_in_a_workbook_is_no_gap(tmp_path, lost):
    rows = [["MHz", "QP (dBuV)"], [0.15, 60], [0.5, 50], [5, lost], [30, 50]]
    write_xlsx(tmp_path / "a.xlsx", {"Limit": rows})
    with pytest.raises(InputError, match="line 4: column 2 should hold a number"):
        load_limit(tmp_path / "a.xlsx")


@pytest.mark.parametrize("lost", ["#REF!", "=B2-10"])
def test_a_column_that_was_lost_whole_does_not_vanish(tmp_path, lost):
    rows = [["MHz", "QP (dBuV)", "AV (dBuV)"], [0.15, 60, lost], [30, 50, lost]]
    write_xlsx(tmp_path / "a.xlsx", {"Limit": rows})
    with pytest.raises(InputError, match="line 2: column 3 should hold a number"):
        load_limit(tmp_path / "a.xlsx")


def test_a_level_that_is_merged_over_bands_holds_in_each(tmp_path):
    rows = [["Start (MHz)", "Stop (MHz)", "QP (dBuV)", "AV (dBuV)"], [0.5, 5, 73, 60], [5, 30]]
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.active.merge_cells("C2:D3")
    book.save(tmp_path / "a.xlsx")
    write_ods(tmp_path / "a.ods", {"Limit": rows})
    document = opendocument.load(str(tmp_path / "a.ods"))
    cell = document.getElementsByType(table.TableCell)[6]
    cell.setAttribute("numberrowsspanned", 2)
    document.save(str(tmp_path / "a.ods"))
    assert load_limit(tmp_path / "a.xlsx").at(10e6, "av") == 73
    for name in ("a.xlsx", "a.ods"):
        assert list(load_limit(tmp_path / name).at([1e6, 10e6], "qp")) == [73, 73]


def test_a_workbook_with_a_far_cell_is_refused_unread(tmp_path):
    book = Workbook()
    book.active["A1"] = book.active["ZZ100000"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="larger than the limit"):
        load_limit(tmp_path / "a.xlsx")


def test_random_tables_come_back_in_any_unit_and_locale(tmp_path):
    random = np.random.default_rng(1)
    for _ in range(40):
        hertz = np.unique(random.integers(150, 30000, 6)) * 1e3
        values = random.integers(100, 900, len(hertz)) / 10
        unit, factor = [("Hz", 1), ("kHz", 1e3), ("MHz", 1e6), ("GHz", 1e9)][random.integers(4)]
        mark, point = [(",", "."), (";", ","), ("\t", ","), ("   ", ".")][random.integers(4)]
        rows = [f"{f / factor:.10g}{mark}{v}" for f, v in zip(hertz, values, strict=True)]
        body = "\n".join(rows[:: random.choice([1, -1])]).replace(".", point)
        name = saved(tmp_path, f"Frequency ({unit}){mark}QP (dBuV)\n{body}")
        assert as_trace(name) == (hertz.tolist(), values.tolist())
        assert load_limit(name).at(hertz, "qp") == pytest.approx(values)
