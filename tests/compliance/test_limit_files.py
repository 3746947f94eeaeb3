import math
from pathlib import Path

import numpy as np
import pytest

from detectors import InputError, check, load_limit
from tests.compliance.ideal_receiver import codes, scanned

SAMPLES = Path(__file__).with_name("samples")
TOML = (SAMPLES / "limit-v1.toml").read_text(encoding="utf-8")
CSV = (SAMPLES / "limit.csv").read_text(encoding="utf-8")
PLACES = [149e3, 150e3, math.sqrt(150e3 * 500e3), 5e6, 5.001e6, 30e6]
QP = np.array([math.nan, 60, 55, 50, 54.5, 54.5])


def saved(folder, text, name="mine.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


def assert_is_the_sample(limit):
    assert (limit.unit, limit.spans, limit.assumed) == ("dBuV", ((150e3, 30e6, 9e3),), "")
    np.testing.assert_allclose(limit.at(PLACES, "qp"), QP)
    np.testing.assert_allclose(limit.at(PLACES, "av"), QP - 10)


@pytest.mark.parametrize("name", ["mine.toml", "mine.toml.txt", "mine.csv"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(tmp_path, name, encoding, line_end):
    text = (TOML if "toml" in name else CSV).replace("\n", line_end)
    assert_is_the_sample(load_limit(saved(tmp_path, text, name, encoding)))


HEAD, *ROWS = CSV.splitlines()
BODY = "\n".join(ROWS)


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", "\t"),
        CSV.replace(",", "   "),
        CSV.replace("\n", ",,\n\n"),
        "House limit 2026,,\n,,\n" + CSV,
        "# from 2026, 150 kHz up\n" + CSV + "# end\n",
        "".join(f",{line}\n" for line in CSV.splitlines()),
        "Frequency,Quasi-Peak,Average\nMHz,dBuV,dBuV\n" + BODY,
        "frequency_mhz,qp_dbuv,av_dbuv\n" + BODY,
        "f/MHz,Limit (QP) [dB(µV)],Limit (AVG) [dB(µV)]\n" + BODY,
        "\n".join([HEAD, *ROWS[::-1]]),
        "\n".join(",".join(line.split(",")[::-1]) for line in CSV.splitlines()),
        CSV.replace("\n", ",a remark\n"),
        CSV.replace("0.15,", "0.1,-,-\n# trace A follows\n0.15,"),
        CSV.replace("QP", "Pos 1 QP"),
        "f,qp dBuV,av dBuV\n150k,60,50\n500 kHz,50,40\n5M,50,40\n5e6,54.5,44.5\n30MHz,54.5,44.5",
    ],
)
def test_tables_as_people_lay_them_out(tmp_path, text):
    assert_is_the_sample(load_limit(saved(tmp_path, text)))


KEYSIGHT = "Limit\nType,Upper\nX Axis Unit,MHz\nAmplitude Unit,dBuV\nY Offset,0\nDATA\n1,60\n9,40\n"


@pytest.mark.parametrize(
    "text",
    [
        KEYSIGHT,
        "[HEADER]\nLimit Line Name=A\nFrequency Unit=MHz\n[DATA]\n1\t60\t3\t50\n3\t50\t9\t40\n",
        "Type;RS_LimitLineDefinition;\nXAxisUnit;FREQ_HZ\nYAxisUnit;LEVEL_DBMV\n1e6;0\n9e6;-20\n",
        "MHz,QP (dBm)\n1,-46.9897\n9,-66.9897\n",
        "Band,From (MHz),To (MHz),QP start,QP stop\nA,1,3,60,50\nB,3,9,50,40\n",
        "Frequency range (MHz);QP (dBuV)\n1 - 3;60 to 50\n3 – 9;50-40\n9 - 30;40\n",
        "QP stop,QP start,Stop (MHz),Start (MHz)\n50,60,3,1\n40,50,9,3\n",
        "A,1000000,60\nB,9000000,40\n",
    ],
)
def test_vendors_layouts_and_bands(tmp_path, text):
    levels = load_limit(saved(tmp_path, text)).at([0.9e6, 1e6, 3e6, 9e6], "qp")
    np.testing.assert_allclose(levels, [math.nan, 60, 50, 40], atol=1e-4)


def test_a_vendors_linear_axis_is_kept(tmp_path):
    text = KEYSIGHT.replace("DATA", "Frequency Interpolation,Linear\nDATA")
    assert load_limit(saved(tmp_path, text)).at(5e6, "qp") == pytest.approx(50)


def test_a_low_limit_in_bare_hertz_still_opens(tmp_path):
    limit = load_limit(saved(tmp_path, "f,Peak (dBuA)\n30,110\n10000,90\n"))
    assert (limit.ranges, "hertz" in limit.assumed) == (((30, 10e3),), True)


def test_a_bare_table_says_what_was_assumed(tmp_path):
    limit = load_limit(saved(tmp_path, "150000,60\n30000000,60\n"))
    assert (limit.unit, limit.detectors, limit.at(1e6, "qp")) == ("dBuV", ("qp",), 60)
    assert "limit-assumed" in codes(check(scanned(), limit).warnings)


def test_an_empty_cell_is_a_gap_and_bandwidths_follow_the_bands(tmp_path):
    text = "f (MHz),Peak (dBuV/m)\n0.015,80\n1.5,40\n2,\n3,50\n40,50\n"
    limit = load_limit(saved(tmp_path, text))
    np.testing.assert_allclose(limit.at([150e3, 2e6, 35e6], "pk"), [60, math.nan, 50])
    assert limit.unit == "dBuV/m"
    assert [span[2] for span in limit.spans] == [200, 9e3, 9e3, 120e3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        ("Start (MHz),Stop (MHz),QP\n1,3,60\n9,3,50\n", "line 3.*not a range"),
        (KEYSIGHT.replace("Upper", "Lower"), "a lower limit"),
        (KEYSIGHT.replace("Offset,0", "Offset,-3"), "offset"),
        (CSV.replace("30,54", "l30,54"), "line 6"),
        ("f (MHz),qp\n1,60\n", "two or more rows"),
        ("f,level\n0.15,66\n30,60\n", "have no unit"),
        (CSV.replace("0.5,50", "0.5,fifty"), "line 3"),
        (CSV.replace("0.5,50", "0.5,nan"), "line 3"),
        (CSV.replace("0.15,60", "O.15,60"), "line 2"),
        (CSV.replace("0.5,", "#REF!,"), "line 3"),
        (CSV.replace("0.5,", "7,"), "line 4: the frequency falls"),
        (CSV.replace("0.15", "0"), "not a range"),
        (CSV.replace("AV", "other"), "detector of its own"),
        (CSV.replace("dBµV", "dBFS"), "cannot be in"),
        (CSV.replace("dBµV", "µV/m"), "cannot be in"),
        (CSV.replace("AV (dBµV)", "AV (dBµA)"), "differ in unit"),
        ("f (Hz),qp\n" + "".join(f"{k + 1},60\n" for k in range(6000)), "more than 5000"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=f"mine.csv.*{message}"):
        load_limit(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version = 1", "format_version = 3", "version 3.*upgrade"),
        ('unit = "dBµV"', "", "no unit"),
        ("av = 40", "avg = 40", "range 2.*'avg'.*'av'"),
        ("edition", "editon", "'editon'.*'edition'"),
        ("qp = 50", "qp = nan", "range 2.*qp"),
        ("qp = 50", "qp = true", "range 2.*qp"),
        ("[60, 50]", "[60, 55, 50]", "first, last"),
        ('stop = "30M"', 'stop = "3M"', "range 3.*not a range"),
        ('stop = "30M"', "", "range 3.*needs start, stop"),
        ("qp = 50", 'qp = 50\nslope = "lin"', "range 2.*log, linear"),
        ("qp = 50", 'qp = 50\neither = ["qp"]', "range 2.*two detectors"),
        ("qp = 50", 'qp = 50\nservice = "a b"', "range 2.*without spaces"),
        ("qp = 50", "qp = 50\nalso_at = 3", "range 2.*distance = 3"),
        ("format_version = 1", 'method = "lisn"', "'lisn' is unknown.*amn"),
        ("format_version = 1", 'exempt = [["2M", "1M"]]', "rising pairs"),
        ("format_version = 1", 'exempt = [["1k", "1G"]]', "leaves nothing"),
        ('"150k"', "150k", "line 10"),
    ],
)
def test_a_bad_toml_file_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"mine.toml.*{message}"):
        load_limit(saved(tmp_path, TOML.replace(old, new), "mine.toml"))


@pytest.mark.parametrize("name", ["mine.toml", "mine.toml.txt"])
def test_format_version_2(tmp_path, name):
    limit = load_limit(saved(tmp_path, (SAMPLES / "limit-v2.toml").read_text(), name, "utf-16"))
    assert (limit.method, limit.either) == ("far", ("pk", "qp"))
    assert limit.services == ("LOW", "HIGH", "MARINE")
    np.testing.assert_allclose(limit.at([40.68e6, 80e6], "qp"), [math.nan, 45])
    assert limit.at_distance(3).at(200e6, "av") == 50
    assert limit.spans[-1] == (156e6, 165e6, 9e3)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: cannot read"):
        load_limit(str(tmp_path / "absent.csv"))
