"""Each dialect, on a synthetic file of three points whose middle one is the highest."""

import pytest

from detectors import InputError, check, load_spectrum
from tests.spectrum.test_traces import DBM, blocking, keysight, load, rows  # noqa: F401

# ruff: noqa: F811

SIGNALVU = (
    "Spectrum 1,1/1/2026\n[Parameters]\nResolution Bandwidth,9000,Hz\n[Trace Parameters]\n"
    "Trace 1\nFunction,MaxHold,\nDetection,+Peak,\nTrace 2\nDetection,-Peak,\n[Traces]\n[Trace]\n"
    "Trace 1,,dBm,0,0.001\nNumberPoints,3\nXStart,2000000,Hz\nXStop,2010000,Hz\n"
)
FIELDFOX = (
    "! FILETYPE CSV\n! DATA Freq,SA Clear-Write,SA Max Hold\n! FREQ UNIT Hz\n! DATA UNIT dBm\n"
    "BEGIN\n2000000,-90,-80\n2005000,-90,-50\n2010000,-90,-80\nEND\n"
)
ANRITSU = (
    "<ANRITSU>\n# Begin TRACE A Setup\nUNITS=0.000000\nRBW=0.009000\n# Setup Done\n"
    "# Begin TRACE A Data\nP_0=-80.0 , 2.000000 MHz\nP_1=-50.0 , 2.005000 MHz\n"
    "P_2=-80.0 , 2.010000 MHz\n\n# Data Done\n"
)
RTL = "2026-01-01, 10:00:0{}, 2000000, 2015000, 5000.00, 8, -80.0, {}, -80.0, -80.0\n"
DIALECTS = {
    "SignalVu": SIGNALVU + "-80,2000000\n-50,2005000\n-80,2010000\n",
    "SignalVu, levels alone": SIGNALVU + "-80\n-50\n-80\n",
    "FieldFox": FIELDFOX,
    "Anritsu": ANRITSU,
    "Aim-TTi": "Model Type: PSA2702,\nRBW:   15kHz,\nReference Level:   -20dBm,\n"
    "0002.0000,-080.0\n0002.0050,-050.0\n0002.0100,-080.0\n",
    "tinySA": "2000000, -80.0 -81.0 \n2005000, -60.0 -50.0 \n2010000, -80.0 -81.0 \n",
    "tinySA console": "2000000 -8.0e+01 0.000\n2005000 -5.0e+01 0.000\n2010000 -8.0e+01 0.000\n",
    "markers": "Marker,Frequency,Level\n1,2005000,-50\nTrace Data:(Unit:dBm)\n"
    "Frequency(Hz),Trace1\n2000000,-80\n2005000,-50\n2010000,-80\n",
    "start frequency": "Start Frequency,2 MHz\nUnit,dBm\n2000,-80\n2005,-50\n2010,-80\n",
    "signal list": "SIG,TRC,FREQ,PEAK AMPL (dBm),PEAK LL1 DELTA\n1,1,2000000,-80,9\n"
    "2,1,2005000,-50,9\n3,1,2010000,-80,9\n",
    "side by side": "Frequency [Hz],Min [dBm],,Frequency [Hz],Max [dBm]\n2e6,-90,,2e6,-80\n"
    "2005000,-90,,2005000,-50\n2010000,-90,,2010000,-80\n",
}


@pytest.mark.parametrize("name", DIALECTS)
def test_dialects(load, name):
    trace = load(DIALECTS[name], detector="pk")
    assert trace.frequency.tolist() == [2e6, 2.005e6, 2.01e6]
    assert trace["pk"] == pytest.approx([DBM - 80, DBM - 50, DBM - 80], abs=1e-3)
    assert "trace-detector" not in blocking(trace)


def test_signalvu_spells_out_a_field_strength(load):
    assert load(DIALECTS["SignalVu"].replace(",dBm,", ",dBuVPerMeter,")).unit == "dBuV/m"


def test_signalvu_lists_detectors_that_the_scan_did_not_use(load):
    text = (
        "[Parameters]\nRBW,,9000,Hz\nVBW Enable,,true\nVideo Bandwidth,,100,Hz\n"
        "[Trace Parameters]\nScan1 \nscandetector1 Enabled,true\nDetector Type,CISPRAverage\n"
        "scandetector2 Enabled,true\nDetector Type,PlusPeak\n"
        "spotdetector1 Enabled,true\nDetector Type,QuasiPeak\n[Traces]\n"
    )
    trace = "[Trace]\nScan{} ,,dBuV\nNumberPoints,2\nXUnits,Hz\n1000000,{}\n1004000,20\n"
    read = load(text + trace.format(1, 30) + trace.format(2, 50))
    assert {name: read[name][0] for name in read.detectors} == {"pk": 50, "av": 30}
    assert blocking(read) == ["video-bandwidth"]


@pytest.mark.parametrize("unit", ["dBuV/MHz", "dBµV/Hz", "dB(µV)/kHz", "dBuVPerHertz"])
def test_a_unit_is_not_read_from_the_start_of_another(load, unit):
    with pytest.raises(InputError, match="not a level"):
        load(f"Frequency (MHz),Peak ({unit})\n1,40\n2,40\n")


@pytest.mark.parametrize("title", ["level_dbuv_m", "level_dbuv_per_m", "Level (dBµV m-1)"])
def test_other_spellings_of_a_field_strength(load, title):
    assert load(f"frequency_mhz,{title}\n1,40\n2,40\n").unit == "dBuV/m"


def test_limits_and_settings_beside_the_readings_are_no_readings(load):
    trace = load("MHz,Peak (dBuV),QP Lim (dBuV),Ref level (dBuV)\n1,40,56,90\n2,41,56,90\n")
    assert (trace.detectors, trace["pk"].tolist()) == (("pk",), [40, 41])


def test_rtl_power_after_a_spreadsheet(load):
    text = "sep=;\n" + RTL.format(0, -50.0).replace(", ", ";").replace("2026-01-01", "1.1.2026")
    assert load(text)["pk"].tolist() == [-80, -50, -80]


def test_rtl_power_holds_the_highest_sweep_and_cannot_pass(load):
    trace = load(RTL.format(0, -50.0) + RTL.format(1, "-inf") + RTL.format(2, -70.0))
    assert (trace.frequency.tolist(), trace.unit) == ([2e6, 2.005e6, 2.01e6], "dBFS")
    assert (trace["pk"].tolist(), blocking(trace)) == ([-80, -50, -80], ["trace-detector"])


def test_hackrf_sweep_names_the_edges_of_its_bins(load):
    trace = load("2026-01-01, 10:00:00.5, 5000000, 10000000, 2500000.00, 8, -60.0, -50.0\n")
    assert trace.frequency.tolist() == [6.25e6, 8.75e6]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FIELDFOX[:-10], "no END"),
        (ANRITSU[:-30], "no end"),
        (ANRITSU.replace("UNITS=0", "UNITS=3"), "`unit`"),
        (SIGNALVU + "-80,2000000\n-50,2005000\n", "promises 3"),
        (RTL.format(0, -50.0) + RTL[:45], "line 2"),
        ("Freq.\tV(out)\n1e6\t(-80dB,10°)\n", "FFT"),
    ],
    ids=lambda value: value[-12:],
)
def test_what_a_dialect_cannot_vouch_for_is_refused(load, text, message):
    with pytest.raises(InputError, match=rf"trace\.csv.*{message}"):
        load(text)


@pytest.mark.parametrize(
    "line", ["RF Input,75 Ω", "RF Input,75 ?", "Input Impedance,75", "# Input Z: 75 Ohm"]
)
def test_75_ohms(load, line):
    assert load(f"{line}\nHz,dBm\n" + rows("{hz},-60"))["pk"] == pytest.approx(48.7506, abs=1e-4)


def test_a_connectors_number_is_no_impedance(load):
    assert load("RF Input,1\nHz,dBm\n" + rows("{hz},-60"))["pk"] == pytest.approx(DBM - 60)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (keysight(Primary_Transducer="LISN"), "instrument-transducer"),
        (keysight(Ref_Level_Offset=10), "instrument-transducer"),
        (keysight(Trace_Math="Power Diff"), "trace-math"),
        (keysight(Detector="-Peak"), "trace-detector"),
        (FIELDFOX.replace("Clear-Write", "Average").replace("Max", "Min"), "trace-detector"),
        ("Hz,Peak min hold (dBuV)\n" + rows("{hz},40"), "trace-detector"),
        ("Hz,Peak (dBuV),Class B QP (dBuV)\n" + rows("{hz},40,56"), "column-ignored"),
        ("Hz,Peak (dBuV),N\n" + rows("{hz},40,70"), "column-ignored"),
    ],
    ids=lambda value: value[-22:],
)
def test_settings_that_change_the_meaning(load, text, code):
    assert code in [notice.code for notice in load(text).warnings]


def test_settings_that_are_off_say_nothing(load):
    off = {"Primary_Transducer": "- - -", "Ref_Level_Offset": "0.00 dB", "Trace_Math": "Off"}
    assert load(keysight(**off)).warnings == ()


def test_a_list_may_name_the_detector_in_each_row(load):
    trace = load("Frequency (MHz),Level (dBuV),Detector\n1,50,QP\n2,40,AV\n")
    assert (trace.detectors, trace["qp"][0], trace["av"][1]) == (("qp", "av"), 50, 40)


def test_flags_config_and_keywords_say_the_same(cispr, tmp_path):
    path = tmp_path / "trace.csv"
    path.write_text("f,L,N\n" + rows("{mhz},70,30"))
    (tmp_path / "bench.toml").write_text('column = "N"\nfrequency-unit = "MHz"\n')
    common = ("--limit", "cispr32-b-mains", "--unit", "dBuV", "--detector", "pk", "--json")
    runs = [
        cispr("check", path, "--column", "N", "--frequency-unit", "MHz", *common),
        cispr("check", path, "--config", tmp_path / "bench.toml", *common),
        cispr("check", f"{path}::MHz::column=3", *common),
    ]
    assert [(run.status, run.json["margin_db"]) for run in runs] == [(0, 16)] * 3
    assert set(load_spectrum(path, column=2, frequency_unit="MHz", unit="dBuV")["pk"]) == {70}


def test_hints_do_not_let_an_output_replace_the_trace(cispr, tmp_path):
    path = tmp_path / "trace.csv"
    path.write_text(text := "f,Peak (dBuV)\n" + rows("{mhz},30"))
    assert cispr("export", f"{path}::MHz", "-o", path).status == 2
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("rbw", "level", "outcome"),
    # 120 kHz reads an impulse 1.58 dB higher than 100 kHz, and two tones up to 1.84 dB.
    [(100e3, 38.1, "pass"), (100e3, 38.2, "inconclusive"), (100e3, 40.1, "fail"),
     (30e3, 0, "inconclusive")],
)  # fmt: skip
def test_a_slightly_narrower_filter_passes_with_room_for_the_difference(load, rbw, level, outcome):
    points = range(30_000_000, 31_000_001, 1000)
    trace = load("Hz,QP (dBuV/m)\n" + rows(f"{{hz}},{level}", points), rbw=rbw)
    assert check(trace, "fcc15-b-radiated-3m", stop="31M").outcome == outcome
