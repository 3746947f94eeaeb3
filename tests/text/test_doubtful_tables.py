"""A table that can be read in two ways is accepted, but gives no verdict that the other turns."""

import pytest

from detectors import InputError, check, load_limit, load_spectrum, merge
from detectors.compliance.transducers.transducer_files import load_transducer
from tests.compliance.ideal_receiver import codes

MAINS = "cispr32-b-mains"  # Its average line is 46 dBµV at its lowest.
FINAL = """Type;ESU;
Mode;Receiver;
Scan 1:
Start;150000;Hz
Stop;30000000;Hz
RBW;9000;Hz
TRACE 1 FINAL:
Trace Mode;CLR/WRITE;
Final Detector;QUASIPEAK;
x-Unit;Hz;
y-Unit;dBuV;
TRACE 2 FINAL:
Final Detector;CISPR AV;
x-Unit;Hz;
y-Unit;dBuV;
Values;3;
2;1018000.000000;48.500000;2.500000;N;GND
1;1018000.000000;53.250000;-2.750000;L1;GND
1;2500000.000000;50.000000;-6.000000;N;GND
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="table.csv"):
    with open(name, "w", encoding="utf-8") as file:
        file.write(text)
    return name


def flat(level, start=150e3, step=4500, title="Hz", header="RBW,9000\n", unit="dBuV"):
    rows = "".join(f"{start + step * k},{level},{level}\n" for k in range(201))
    return saved(f"{header}{title},Peak ({unit}),CISPR AV ({unit})\n{rows}", "trace.csv")


def outcome(source, limit, **options):
    verdict = check(source, limit, **options)
    return verdict.outcome, set(codes(verdict.reasons)) - {"grid-loss"}


@pytest.mark.parametrize(("level", "truth"), [(30, "pass"), (70, "fail")])
@pytest.mark.parametrize("bare", ["limit", "trace"])
def test_numbers_that_look_like_kilohertz_give_no_verdict(bare, level, truth):
    titles = {"limit": "Hz", "trace": "Hz", bare: "Frequency"}
    limit = saved(f"{titles['limit']},AV (dBuV)\n10000,50\n30000,50\n")
    trace = flat(level, 10e3, 100, titles["trace"], "RBW,200\n")
    assert outcome(trace, limit) == ("inconclusive", {"frequency-unit-assumed"})
    assert outcome(f"{trace}::Hz", f"{limit}::Hz")[0] == truth


def test_a_stored_limit_keeps_its_doubt():
    merge([flat(30)], limit=saved("150,66\n30000,60\n")).save("stored.h5")
    assert "frequency-unit-assumed" in codes(check("stored.h5").warnings)


def test_a_limit_with_the_footnote_of_a_standard():
    limit = load_limit(saved("Frequency (MHz),QP (dBuV)\n0.15-0.5,66 to 56*\n0.5-5,56\n"))
    assert [(each.first, each.last) for each in limit.pieces] == [(66, 56), (56, 56)]


def test_a_negative_limit_without_a_unit_cannot_fail():
    limit = saved("MHz,AV\n0.15,-10\n1,-10\n")
    assert outcome(flat(-20), limit) == ("pass", set())
    assert outcome(flat(30), limit) == ("inconclusive", {"limit-unit-assumed"})
    assert outcome(flat(30), f"{limit}::unit=dBuV")[0] == "fail"
    assert outcome(flat(30), f"{limit}::unit=dBm")[0] == "pass"


@pytest.mark.parametrize(
    ("title", "value", "as_db"),
    [("S21 mag", 0.1, -0.1), ("Division ratio", 10, 10)],
)
def test_a_table_that_may_be_a_ratio_of_20_db(title, value, as_db):
    table = saved(f"MHz,{title}\n0.1,{value}\n40,{value}\n")
    assert load_transducer(table).db == (as_db, as_db)
    options = {"transducer": table, "stop": "1M"}
    assert outcome(flat(24), MAINS, **options) == ("pass", set())
    assert outcome(flat(30), MAINS, **options) == ("inconclusive", {"decibels-assumed"})
    assert outcome(flat(60), MAINS, **options)[0] == "fail"
    merge([flat(30)], transducer=table).save("stored.h5")
    assert outcome("stored.h5", MAINS, stop="1M", offset=0.5)[1] == {"decibels-assumed"}
    settled = check("stored.h5", MAINS, transducer=f"{table}::unit=dB", stop="1M")
    assert settled.outcome == "pass"
    assert "decibels-assumed" not in codes(settled.warnings)


@pytest.mark.parametrize(
    ("head", "metres"),
    [
        ("MHz,Loss (dB/100m)", 100),
        ("MHz,Attenuation (dB/m)", 1),
        ("MHz,Cable (dB per 100 ft)", 30.48),
        ("MHz,Loss per 100 m (dB)", 100),
        ("MHz,loss_db_per_100m", 100),
        ("Loss per 100 m\nMHz,Loss (dB)", 100),
        ("# RG58, dB/100ft\nMHz,dB", 30.48),
        ("Kabeldämpfung pro Meter\nMHz,Dämpfung (dB)", 1),
        ("每100米衰减\nMHz,Loss (dB)", 100),
    ],
)
def test_a_loss_per_length_is_scaled_to_the_cable(head, metres):
    name = saved(f"{head}\n1,2\n10,6\n")
    table = load_transducer(name)
    assert (table.db, table.unit, table.per_metres) == ((2, 6), "dB", pytest.approx(metres))
    assert load_transducer(f"{name}::loss").per_metres
    table = load_transducer(f"{name}::length=1.5m")
    assert table.db == pytest.approx([2 * 1.5 / metres, 6 * 1.5 / metres])
    assert table.per_metres is None


@pytest.mark.parametrize(
    "heading",
    ["Cable, 3 m", "Cable for dBµV/m", "Antenna in dB/m, cable in dB", "Cable S/N 5, 12/03/2020"],
)
def test_a_length_alone_is_no_loss_per_length(heading):
    name = saved(f"# {heading}\nMHz,Loss (dB)\n1,2\n10,6\n")
    assert load_transducer(name).per_metres is None
    with pytest.raises(InputError, match="leave out ::length"):
        load_transducer(f"{name}::length=3m")


@pytest.mark.parametrize(
    ("per", "level", "unsaid", "of_3_m"),
    [
        ("100 m", 30, "pass", "pass"),
        ("100 m", 43, "inconclusive", "pass"),
        ("100 m", 60, "fail", "fail"),
        ("metre", 35, "inconclusive", "fail"),
    ],
)
def test_no_verdict_that_the_cables_length_would_turn(per, level, unsaid, of_3_m):
    cable = saved(f"Loss per {per}\nMHz,Loss (dB)\n0.1,6\n40,6\n")
    stored = check(flat(level), MAINS, transducer=cable, stop=1e6)
    stored.spectrum.save("result.h5")
    assert (stored.outcome, check("result.h5", MAINS, stop=1e6).outcome) == (unsaid, unsaid)
    assert "length-assumed" in codes(stored.warnings)
    said = check("result.h5", MAINS, transducer=f"{cable}::length=3m", stop=1e6)
    assert said.outcome == of_3_m
    assert "length-assumed" not in codes(said.warnings)


@pytest.mark.parametrize(
    "head",
    [
        "MHz,Verlust", "MHz,Transmission loss (dB)", "MHz,Cable loss (dB)",
        "# ohne Verstärkung\nMHz,dB", "# Number of points: 201\nMHz,dB",
    ],
)  # fmt: skip
def test_negative_values_of_either_sign_give_no_pass(head):
    table = saved(f"{head}\n0.1,-10\n40,-10\n")
    assert outcome(flat(37), MAINS, transducer=table, stop="1M")[1] == {"sign-assumed"}
    assert outcome(flat(37), MAINS, transducer=f"{table}::loss", stop="1M")[0] == "fail"


def test_antenna_titles():
    def read(title, value):
        table = load_transducer(saved(f"MHz,{title}\n100,{value}\n200,{value}\n"))
        return table.unit, table.db[0]

    assert read("AF with cable loss (dB/m)", 12) == ("dB/m", 12)
    # A half-wave dipole has 20 log(f/MHz) - 31.9 dB/m.
    assert read("Gain (dBd)", 0) == ("dB/m", pytest.approx(8.1, abs=0.05))


def test_final_results_that_start_with_the_trace_number():
    final = load_spectrum(saved(FINAL))
    assert sorted(final["qp"][final["qp"] > 0]) == [50, 53.25]
    verdict = check(final, MAINS)
    assert (verdict.outcome, verdict.margin) == ("fail", pytest.approx(-2.5))
    assert check(saved(FINAL.replace("48.5", "40.5")), MAINS).outcome == "inconclusive"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\n2;10", "\n3;10", "trace 3"),
        ("Values;3", "Values;4", "missing"),
        ("dBuV;\nValues", "dBm;\nValues", "one unit"),
    ],
)
def test_damaged_final_results(old, new, message):
    with pytest.raises(InputError, match=message):
        load_spectrum(saved(FINAL.replace(old, new)))


def test_settings_as_keysight_and_the_esw_spell_them():
    trace = load_spectrum(flat(-60, header="Input Z Correction,75 Ω\n", unit="dBm"))
    assert trace["pk"][0] == pytest.approx(48.75, abs=0.01)
    header = "Transducer Input1,,\nTransducer Input2,,ENV216\n"
    assert "instrument-transducer" in codes(load_spectrum(flat(40, header=header)).warnings)


@pytest.mark.parametrize(
    "text",
    [
        "(150000.0, 1.5)\n(3e7, 2.5)\n",
        "[[150000, 1.5],\n [30000000, 2.5]]\n",
        "mode,entry,frequency,dB\nlow,0,150000,1.5\nlow,1,30000000,2.5\n",
        "150k,1.5\n30Meg,2.5\n",
    ],
)
def test_tables_that_scripts_print(text):
    table = load_transducer(saved(text))
    assert (table.frequency, table.db) == ((150e3, 30e6), (1.5, 2.5))
