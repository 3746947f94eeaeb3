import json

import numpy as np
import pytest

from detectors import load_spectrum
from detectors.core.errors import InputError, SpectrumError

DBM = 106.9897
SWEEP = np.linspace(150e3, 30e6, 201)


@pytest.fixture
def load(tmp_path):
    def call(text, encoding="utf-8", **facts):
        (tmp_path / "trace.csv").write_bytes(text.encode(encoding))
        return load_spectrum(tmp_path / "trace.csv", **facts)

    return call


def rows(pattern, frequency=SWEEP):
    return "".join(pattern.format(hz=hz, mhz=hz / 1e6) + "\n" for hz in frequency)


def blocking(spectrum):
    return [notice.code for notice in spectrum.warnings if notice.blocks_pass]


def keysight(levels="40", **changes):
    settings = {
        "Number of Points": 201, "Average Type": "LogPower(Video)", "RBW": 9000,
        "RBW Filter": "Gaussian", "RBW Filter BW": "6dB", "VBW": 90000, "Trace Type": "Maxhold",
        "Detector": "Peak", "X Axis Units": "Hz", "Y Axis Units": "dBuV",
    } | {key.replace("_", " "): value for key, value in changes.items()}  # fmt: skip
    header = "".join(f"{key},{value}\n" for key, value in settings.items())
    return f"Trace\nSwept SA\nA.25.08,N9038A\n{header}DATA\n" + rows("{hz}," + levels)


@pytest.mark.parametrize(
    ("name", "rbw"),
    [("test_2", 9e3), ("N9038A", 10e3), ("RET1AMB", 10e3), ("250128", np.nan), ("TRACE1", np.nan)],
)
def test_real_traces(real_captures, name, rbw):
    index = json.loads((real_captures / "text-iq.json").read_text(encoding="utf-8"))
    entry = next(each for each in index if each["file"].startswith(f"trace/{name}"))
    expect, spectrum = entry["expect"], load_spectrum(real_captures / entry["file"])
    assert len(spectrum) == expect["points"]
    assert spectrum.frequency[[0, -1]].tolist() == [expect["start"], expect["stop"]]
    assert (spectrum.unit, len(spectrum.coverage)) == ("dBuV", 1)
    np.testing.assert_array_equal(spectrum.rbw, rbw)
    ours = {"peak": "pk", "quasi-peak": "qp", "average": "av", "unspecified": "pk"}
    assert set(spectrum.detectors) == {ours[each] for each in expect["detectors"]}
    for detector, (frequency, level) in expect["max"].items():
        levels = spectrum[ours[detector]]
        assert spectrum.frequency[levels.argmax()] == frequency
        assert levels.max() == pytest.approx(level + DBM * (expect["unit"] == "dBm"), abs=1e-4)
    assert blocking(spectrum) == ["detector-unknown"] * ("unspecified" in expect["max"])


@pytest.mark.parametrize(
    ("text", "level"),
    [
        ("Frequency (MHz),Peak (dBµV)\n" + rows("{mhz},40.5"), 40.5),
        ("f/MHz;MaxPeak [dBm]\n" + rows("{mhz};-60.5").replace(".", ","), DBM - 60.5),
        ("# Frequency (MHz)  Peak level (dBmV)\n" + rows("{mhz}  -20"), 40),
        ("Frequency\tPeak\n[MHz]\t[mV]\n\n" + rows("{mhz}\t0.1") + "End of data\n", 40),
        ("Peak (dBuV),Limit (dBuV),Frequency (MHz)\n" + rows("40,66,{mhz}"), 40),
        (
            "Detector: Peak\nInput impedance: 75 ohm\nHz,dBm\n" + rows("{hz},-60", SWEEP[::-1]),
            48.7506,
        ),
        ("Y Axis Unit,dBm\nDetect Type,Pos Peak\nTrace Data\n" + rows("{hz},-60"), DBM - 60),
        (keysight("40,45,-893.01", Detector="Peak,Peak,Normal"), 45),
    ],
    ids=lambda value: str(value)[:24],
)
def test_layouts(load, text, level):
    spectrum = load(text)
    assert spectrum.frequency == pytest.approx(SWEEP)
    assert (spectrum.detectors, spectrum.unit, spectrum.warnings) == (("pk",), "dBuV", ())
    assert spectrum["pk"] == pytest.approx(level, abs=1e-4)


def test_rohde_schwarz_scan_ranges_and_trace_order(load):
    frequency = np.r_[149.8e3, 149.9e3, 150.1e3, 154e3]
    text = (
        "Type;ESR-7;\nMode;Receiver;\nx-Unit;Hz;\ny-Unit;dBµV/m;\nTransducer;HL562;;\n"
        "Scan 1:\nStart;9000;Hz\nStop;150000;Hz\nRBW;200;Hz\n"
        "Scan 2:\nStart;150000;Hz\nStop;30000000;Hz\nRBW;9000;Hz\n"
        "TRACE 1:\nDetector;CISPR AVERAGE;\nValues;4;\n" + rows("{hz};-3.5;", frequency)
        + "TRACE 2:\nTrace Mode;BLANK;\nTRACE 3:\nTrace Mode;CLR/WRITE;\nDetector;QUASI PEAK;\n"
        "Values;4;\n" + rows("{hz};7;", frequency) + "TRACE 4:\nTrace Mode;BLANK;\n"
    )  # fmt: skip
    spectrum = load(text, "latin-1")
    assert {name: set(spectrum[name]) for name in spectrum.levels} == {"qp": {7}, "av": {-3.5}}
    assert (spectrum.unit, spectrum.rbw.tolist()) == ("dBuV/m", [200, 200, 9e3, 9e3])
    assert "instrument-transducer" in [notice.code for notice in spectrum.warnings]


@pytest.mark.parametrize(
    "text",
    [
        "Trace1,\nFreq,,Amp,,\n" + rows("   {hz:.0f},Hz,   -60.00, dBm,"),
        "Trace Data:(Unit:dBm)\0\nFrequency(Hz)\0,Trace1(VIEW)\0,\0\n" + rows("{hz}\0,-60\0,\0"),
        rows("{hz:.0f}, -6.000000e+01"),
    ],
    ids=["Rigol", "N9340B", "tinySA"],
)
def test_a_trace_without_a_detector_cannot_pass_until_the_user_names_it(load, text):
    assert blocking(load(text)) == ["detector-unknown"]
    spectrum = load(text, detector="peak", rbw="9k", unit="dBm")
    assert (spectrum.warnings, set(spectrum.rbw)) == ((), {9e3})
    assert spectrum["pk"] == pytest.approx(DBM - 60, abs=1e-4)


def test_an_assumed_unit_cannot_fail(load):
    assert [n.code for n in load(rows("{hz},-60")).warnings if n.blocks_fail] == ["unit-assumed"]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"Detector": "Sample"}, "trace-detector"),
        ({"Detector": "Normal"}, "trace-detector"),
        ({"Detector": "Average"}, "trace-detector"),
        ({"Trace_Type": "Average"}, "trace-detector"),
        ({"Trace_Type": "Minhold"}, "trace-detector"),
        ({"VBW": 100}, "video-bandwidth"),
        ({"Detector": "EMI Average"}, "sparse-trace"),
        ({"Mode": "Receiver"}, "sparse-trace"),
    ],
)
def test_settings_that_read_low_block_a_pass(load, changes, code):
    assert code in blocking(load(keysight(**changes)))


def test_a_list_of_emissions_is_not_a_scan(load):
    assert blocking(load("MHz,QP dBuV\n0.15,40\n4,41\n30,42\n")) == ["sparse-trace"]


@pytest.mark.parametrize("hole", ["", rows("{hz},", SWEEP[50:60])], ids=["absent", "empty"])
def test_missing_rows_are_a_gap(load, hole):
    text = "Hz,Peak dBuV\n" + rows("{hz},40", SWEEP[:50]) + hole + rows("{hz},40", SWEEP[60:])
    (_, below), (above, _) = load(text, rbw=9e3).coverage
    assert (below, above) == pytest.approx((SWEEP[49] + 4500, SWEEP[60] - 4500))


@pytest.mark.parametrize(
    ("text", "facts", "message"),
    [
        (keysight()[:-400], {}, "promises 201 points"),
        (keysight(), {"detector": "qp"}, "leave out `detector`"),
        (keysight(), {"rbw": 120e3}, "leave out `rbw`"),
        (keysight(), {"unit": "dBm"}, "leave out `unit`"),
        (keysight(Y_Axis_Units="dBm/Hz"), {}, "not a level"),
        (keysight(X_Axis_Units="s"), {}, "not frequencies"),
        (keysight("9.91e37"), {}, "overload"),
        (keysight("-893"), {}, "no column of levels"),
        (rows("{hz},40"), {}, "`unit`"),
        (rows("{mhz},40"), {"unit": "dBuV"}, "have no unit"),
        ("Time,CH1\n0,1\n1e-9,2\n", {}, "cispr scan"),
        ("Hz,dBuV\n1e6,40\n2e6,4O\n3e6,40\n", {}, "line 3.*'4O'"),
        ("Hz,dBuV\n1e6,40\nl.5e6,90\n3e6,40\n", {}, "line 3"),
        ("Hz,dBuV\n1000000,40,5\n2000000,41,5\n", {}, "decimals with a point"),
        ("Dear reader,\nthis is a letter.\n", {}, "no rows"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_refusals_name_the_file_and_the_cause(load, text, facts, message):
    with pytest.raises(SpectrumError, match=rf"trace\.csv.*{message}"):
        load(text, **facts)


def test_damage_never_crashes(load):
    random = np.random.default_rng(1)
    text = keysight(Number_of_Points=5)[:400]
    refused = 0
    for _ in range(150):
        characters = list(text)
        for place in random.integers(len(text), size=4):
            characters[place] = random.choice(list(",;\n\t -.e0k(#"))
        try:
            assert len(load("".join(characters)))
        except InputError:
            refused += 1
    assert 0 < refused < 150
