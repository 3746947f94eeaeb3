"""What stands above a table counts, however it is spelt, and a nearby word does not."""

import pytest

from detectors import InputError, check, load_limit, load_spectrum
from detectors.compliance.transducers.transducer_files import load_transducer
from tests.compliance.ideal_receiver import codes
from tests.spectrum.test_trace_dialects import ANRITSU, DIALECTS
from tests.text.test_doubtful_tables import MAINS, flat, folder, outcome, saved  # noqa: F401

ROWS = "".join(f"{150e3 + 4500 * k},-80\n" for k in range(201))


def trace(header, title="Level (dBm)"):
    return load_spectrum(saved(f"{header}\nFrequency (Hz),{title}\n{ROWS}"))


def table(head, first, last=None, hints=""):
    return load_transducer(saved(f"{head}\n0.1,{first}\n40,{last or first}\n") + hints)


@pytest.mark.parametrize(
    ("code", "lines"),
    [
        ("trace-detector", "Trace1 Type,Min Hold|Trace A Mode,Average|Mode,Min Hold|MinHold,True"),
        ("trace-detector", "Trace Avg,100|Average State,On|Smoothing,On"),
        ("video-bandwidth", "Video Filter:  On|Video B/W,100|VBW,Auto,1 kHz"),
        ("trace-overload", "Overload,Yes|Status,OVLD|Meas Uncal,True"),
        ("instrument-transducer", "Transducer Table,LISN|Ext Amp Gain,20|Offset,10 dB"),
        (None, "Fixed Offset: Off,-010.0dB|Overload,No|Min Hold,Off|Average,1|Video Filter,Off"),
        (None, "Trace Mode,Max Hold\nAverages,100|Average Count,100|Mode,Analyzer|Span/RBW,106"),
    ],
)
def test_settings_of_a_trace(code, lines):
    for line in lines.split("|"):
        warnings = trace(f"RBW,9000\nDetector,Peak\n{line}").warnings
        assert [each.code for each in warnings] == ([code] if code else []), line


def test_a_numbered_setting_belongs_to_its_trace():
    header = "RBW,9000\nDetector,Peak\nTrace 1 Mode,Max Hold\nTrace 2 Mode,Min Hold"
    assert not trace(header, "Trace 1 (dBm)").warnings
    assert list(codes(trace(header, "Trace 2 (dBm)").warnings)) == ["trace-detector"]


@pytest.mark.parametrize("key", ["Detector", "Trace1 Detector", "Detektor", "Detector Function"])
def test_the_headers_detector_wins_over_a_title(key):
    assert "trace-detector" in codes(trace(f"RBW,9000\n{key},Sample", "Peak (dBm)").warnings)


def test_bandwidths():
    for line in (
        "Resolution B/W,1000", "RBW Hz,1000", "RBW_kHz,1", "RBW:1kHz VBW:3kHz", "Meas BW,1 kHz",
        "RBW,Auto,1 kHz", "RBW,1 kHz (Auto)", "RBW,#1 kHz", "Mains L1 with RBW = 1 kHz",
    ):  # fmt: skip
        assert set(trace(line).rbw) == {1000}, line
    assert set(trace("", "Peak (dBm) RBW 1 kHz").rbw) == {1000}


def test_75_ohms_in_a_title():
    assert trace("", "Peak (dBm) 75 Ω")["pk"] == pytest.approx(28.7506, abs=1e-4)


@pytest.mark.parametrize(
    ("setting", "name", "code"),
    [
        ("REF_LEVEL_OFFSET=-10.000000", "A", "instrument-transducer"),
        ("IMPEDANCE=1.000000\nIMPEDANCE_LOSS=7.500000", "A", "instrument-transducer"),
        (f"TRACE_STATUS={0x27 << 32}.000000", "C", "trace-math"),
        (f"TRACE_STATUS={0x27 << 32}.000000\nIMPEDANCE_LOSS=7.5", "A", None),
    ],
)
def test_anritsu_settings(setting, name, code):
    text = ANRITSU.replace("RBW=", f"{setting}\nRBW=").replace("TRACE A", f"TRACE {name}")
    found = set(codes(load_spectrum(saved(text), detector="pk").warnings))
    assert found == ({code} if code else set())


@pytest.mark.parametrize("name", ["Anritsu", "Aim-TTi"])
def test_a_dialect_with_every_cell_in_quotes(name):
    quoted = "".join('"{}"\n'.format(row.replace(",", '","')) for row in DIALECTS[name].split("\n"))
    found = load_spectrum(saved(quoted), detector="pk")
    assert found["pk"].max() == pytest.approx(56.9897, abs=1e-4)
    assert "unit-assumed" not in codes(found.warnings)


def test_signalvu_keeps_the_settings_that_change_a_level():
    settings = "[Parameters]\nInput Impedance,75,Ohm\nExternal Gain,20,dB\n"
    found = load_spectrum(saved(DIALECTS["SignalVu"].replace("[Parameters]\n", settings)))
    assert found["pk"].max() == pytest.approx(58.7506, abs=1e-4)
    assert "instrument-transducer" in codes(found.warnings)


def test_a_heading_says_which_factor():
    head = "Antenna factors for:\nbiconical\nFrequency (MHz),Factor"
    assert (table(head, 12).unit, table(head, 12).db) == ("dB/m", (12, 12))
    assert table(head, 12, hints="::correction").unit == "dB"
    assert table("Cable, for use with the antenna factor\nFrequency (MHz),Factor", 2).unit == "dB"


def test_the_error_tells_how_to_make_a_table_an_antennas():
    name = saved("Frequency (MHz),Gain (dB)\n0.1,5\n40,5\n", "antenna.csv")
    with pytest.raises(InputError, match="::unit=dBi"):
        check(flat(30), "cispr32-b-radiated-3m", transducer=name)
    assert load_transducer(f"{name}::unit=dBi").unit == "dB/m"


@pytest.mark.parametrize(
    ("head", "db", "assumed"),
    [
        ("Preamplifier gain\nFrequency (MHz),Factor", 20, True),
        ("Transfer impedance\nFrequency (MHz),Factor (dB)", 14, True),
        ("Frequency (MHz),Preamp factor (dB)", 20, True),
        ("Frequency (MHz),S21 correction (dB)", -10, True),
        ("Frequency (MHz),S21 correction (dB)", 10, False),
        ("Frequency (MHz),Amplitude factor (dB)", 10, False),
        ("Frequency (MHz),Loss (dB) at 20 deg C", 1, False),
    ],
)
def test_a_sign_that_the_text_leaves_open(head, db, assumed):
    found = table(head, db)
    assert (found.db[0], bool(found.sign_assumed)) == (db, assumed)


@pytest.mark.parametrize("title", ["Amplification", "Amplificación", "Erősítés", "放大量"])
def test_more_words_for_a_gain(title):
    assert table(f"Frequency (MHz),{title}", 20).db == (-20, -20)


def test_a_loss_that_shows_in_few_rows():
    name = saved("Frequency (MHz),Loss (dB)\n0.1,0\n1,-0.01\n5,-0.02\n30,-6\n")
    assert load_transducer(name).sign_assumed
    assert load_transducer(f"{name}::loss").db[-1] == 6


def test_a_column_that_is_left_out_withholds_a_pass():
    name = saved("MHz,LISN (dB),Cable loss (dB)\n0.1,10,1\n40,10,1\n", "chain.csv")
    assert outcome(flat(40), MAINS, stop="1M", transducer=name) == (
        "inconclusive",
        {"column-assumed"},
    )
    assert outcome(flat(30), MAINS, stop="1M", transducer=name)[0] == "pass"
    check(flat(40), MAINS, stop="1M", transducer=name).spectrum.save("stored.h5")
    assert outcome("stored.h5", MAINS, stop="1M", offset=0.5)[1] == {"column-assumed"}
    both = [f"{name}::column=LISN::loss", f"{name}::column=Cable"]
    verdict = check("stored.h5", MAINS, stop="1M", transducer=both)
    assert (verdict.outcome, verdict.margin) == ("fail", pytest.approx(46 - 51))
    assert "column-assumed" not in codes(verdict.warnings)
    assert not table("MHz,Gain (dB),NF (dB)", "20,3").unread_db


@pytest.mark.parametrize(
    ("heading", "hint"), [("Peak limit", "::detector=pk"), ("Current in dBuA", "::unit=dBuV")]
)
def test_a_limits_heading_that_was_not_applied_withholds_the_verdict(heading, hint):
    name = saved(f"{heading}\nFrequency (MHz),Limit\n0.15,60\n1,60\n", "house.csv")
    assert outcome(flat(30), name) == ("inconclusive", {"limit-heading-ignored"})
    assert outcome(flat(30), name + hint)[0] == "pass"


def test_a_limits_bandwidth_and_distance():
    limit = load_limit(saved("RBW: 1 MHz\nDistance: 10 m\nMHz,PK (dBuV/m)\n30,30\n230,30\n"))
    assert [piece.bandwidth for piece in limit.pieces] == [1e6]
    assert limit.at_distance(1).at(100e6, "pk") == pytest.approx(50)


def test_an_ltspice_ac_analysis_is_a_transducer():
    name = saved("Freq.\tV(out)\n1e+05\t(-1.05e+01dB,1.4e+02°)\n3e+07\t(-1.0e+01dB,-3.0e+00°)\n")
    assert load_transducer(name).sign_assumed
    assert load_transducer(f"{name}::gain").db == (10.5, 10)


@pytest.mark.parametrize("titles", ["Freq.\tV(a,b)", "Frequency,V(a,b)", "Frequency\tV(out)"])
def test_a_simulators_complex_values_give_their_magnitude(titles):
    name = saved(f"{titles}\n100000.0\t0.06,-0.08\n3.0e+07\t-6.0e+00,8.0e+00\n")
    assert load_transducer(name).sign_assumed
    assert load_transducer(f"{name}::gain").db == pytest.approx((20, -20))
    with pytest.raises(InputError, match="AC plot"):
        load_spectrum(name)


@pytest.mark.parametrize("hint", ["", "::column=2"])
@pytest.mark.parametrize("titles", ["A(REAL),A(IMAG)", "re:Trc1_S21,im:Trc1_S21"])
def test_a_real_part_is_no_factor(titles, hint):
    with pytest.raises(InputError, match="real and imaginary"):
        table(f"Frequency (MHz),{titles}", "0.3,0.1", hints=hint)


@pytest.mark.parametrize("name", "AC")
def test_an_anritsu_mode_code_must_be_explained(name):
    text = ANRITSU.replace("RBW=", "TRACE_MODE=3.000000\nRBW=").replace("TRACE A", f"TRACE {name}")
    (notice,) = load_spectrum(saved(text), detector="pk").warnings
    assert (notice.code, notice.blocks_pass) == ("trace-mode-unknown", True)
    assert not load_spectrum(saved(text) + "::mode=max-hold", detector="pk").warnings


def test_a_hint_does_not_excuse_a_stated_min_hold():
    name = saved(f"Detector,Peak\nTrace Mode,Min Hold\nHz,dBm\n{ROWS}")
    assert "trace-detector" in codes(load_spectrum(f"{name}::mode=max-hold").warnings)


@pytest.mark.parametrize(
    ("header", "detector"),
    [
        ("Average Type,Power(RMS)\nDetector,Average", "rms"),
        ("Avg/VBW Type,Pwr Avg\nDetector,Average", "rms"),
        ("Average Type,Log Pwr\nDetector,Average", "av"),
        ("Average Type,Voltage\nDetector,Average", "av"),
        ("Average Type,Power(RMS)\nDetector,EMI Average", "av"),
        ("Average Type,Power(RMS)\nDetector,Peak", "pk"),
    ],
)
def test_an_average_of_power_is_rms(header, detector):
    assert trace(header).detectors == (detector,)


@pytest.mark.parametrize(
    ("gap", "last"), [(", ", ""), ("; ", ""), (" , ", ""), (", ", ", 1.250"), (", ", " 1.250")]
)
def test_a_blank_after_the_separator_moves_no_decimal_point(gap, last):
    head = "# step: 20\n# rate: 2400000\n# bandwidth: 1920000\n# lo: 0\n"
    rows = f"9000000{gap}85.432{last}\n10000000{gap}85.423{last}\n"
    assert load_transducer(saved(head + rows) + "::column=2").db == (85.432, 85.423)


@pytest.mark.parametrize("gap", [",", ";", "\t", " "])
@pytest.mark.parametrize("count", [2, 4])
def test_frequencies_along_a_row(gap, count):
    rows = [["Frequency (MHz)", 1, 10, 100, 200], ["Gain (dB)", 20.5, 21, 19, 18]]
    text = "\n".join(gap.join(map(str, row[: count + 1])) for row in rows)
    found = load_transducer(saved(f"Preamplifier\n{text}\n"))
    assert found.frequency == (1e6, 1e7, 1e8, 2e8)[:count]
    assert found.db == (-20.5, -21, -19, -18)[:count]


def test_a_limit_along_rows():
    limit = load_limit(saved("f (MHz),0.5,5,30\nQP (dBuV),56,56,60\nAV (dBuV),46,46,50\n"))
    assert [limit.at([1e6], each)[0] for each in ("qp", "av")] == [56, 46]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("MHz,1,2,3\nLoss (dB),1,2,3\nMHz,4,5,6\nLoss (dB),4,5,6", "second row of frequencies"),
        ("MHz,1,2,3\nLoss (dB),1,5,2,5,3,5", "more values than"),
        ("Trace,\n503 P03 ,1\nRF Span,3 MHz\nDemod,\n-15031.8,\n-15346.7,\n", "no rows of a"),
        ("MHz,1,2,3\nLoss (dB),1,,3", "holds nothing"),
        ("UNIT: dB\n1e4 [-0.66, -42.1] [-0.46, -41.1]\n", r"line 2: '\[-0.66.* not a plain number"),
    ],
)
def test_a_refusal_names_what_is_wrong_with_the_rows(text, cause):
    with pytest.raises(InputError, match=cause):
        load_transducer(saved(text))
