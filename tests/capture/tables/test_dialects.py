"""Each instrument's layout, written here from its description, reads to the values put in."""

import numpy as np
import pytest

from detectors.capture.opening import open_capture
from tests.capture.damage import assert_survives_damage
from tests.capture.tables.helpers import (
    COUNT,
    FIRST,
    RATE,
    RESAVINGS,
    SECOND,
    TIMES,
    codes,
    rows,
    samples,
    save,
)  # fmt: skip


def beside(settings, pattern, titles=()):
    lines = [*titles, *rows(pattern).splitlines()]
    padded = settings + [",,"] * (len(lines) - len(settings))
    return "".join(f"{left},{right}\n" for left, right in zip(padded, lines, strict=True))


TDS = [
    "Record Length,5.0e+02,",
    "Sample Interval,1.0e-06,",
    ",,",
    "Source,CH2,",
    "Vertical Units,A,",
]
DPO = [
    '"Record Length",500,"Points"',
    '"Sample Interval",1e-006,s',
    '"Trigger Point",100,"Samples"',
]
CML = ["Record Length,500,", "Sample Interval,CH1:0.000001 CH2:0.000001,", "Model Number,SDS1102,"]
MSO = "Model,MSO4104\n\nPoint Format,Y,\nSample Interval,1e-06,\nRecord Length,500,\n"
LECROY = (
    "LECROYHDO4034,1,Waveform\nSegments,{},SegmentSize,{}\nSegment,TrigTime,TimeSinceSegment1\n"
)
INFINIIUM = "Revision:,0\nPoints:,500\nXInc:,1E-06\nXUnits:,Second\nYUnits:,Volt\nData:,\n"

# The text, its maker, and each channel's name and unit.
TABLES = {
    "rigol-index": (
        "X,CH1,CH2,Start,Increment,\nSequence,Volt,Ampere,-1.0e-04,1.0e-06\n"
        + rows("{n},{a},{b},"),
        "Rigol", {"CH1": "V", "CH2": "A"},
    ),
    "rigol-times": ("X,CH1,\nSecond,Voltage,\n" + rows("{t:.7e},{a},"), "Rigol", {"CH1": "V"}),
    "rigol-memory": (
        "CH1V,CH3A,t0 =-1.000000e-04, tInc = 1.000000e-06,\n" + rows("{a:+e},{b:+e},,"),
        "Rigol", {"CH1": "V", "CH3": "A"},
    ),
    "tek-tds": (beside(TDS, "{t:016.12f},{a:9.5f},"), "Tektronix", {"CH2": "A"}),
    "tek-dpo": (beside(DPO, "{t:.8e},{a:.8e}"), "Tektronix", {"1": "V"}),
    "tek-mso": (
        MSO + "Vertical Units,V,A\nLabel,,\nTIME,CH1,CH2\n" + rows("{t:.4e},{a},{b}"),
        "Tektronix", {"CH1": "V", "CH2": "A"},
    ),
    "tek-mixed-signal": (
        "Model,MDO3014\nWaveform Type,ANALOG,,Waveform Type,DIGITAL,\n"
        "Vertical Units,A,,Vertical Units,V,V\nTIME,CH1,,TIME,D1,D0\n"
        + rows("{t:e},{a},,{t:e},0,1"),
        "Tektronix", {"CH1": "A"},
    ),
    "tek-5-series": (
        "Model,MSO54\nChannel,CH1,,Channel,CH2\nVertical Units,V,,Vertical Units,A\n,\n"
        "TIME,CH1,CH2\n" + rows("{t:e},{a},{b}"),
        "Tektronix", {"CH1": "V", "CH2": "A"},
    ),
    "siglent": (
        "Record Length,Analog:500,\nSample Interval,Analog:1.0E-06,\nVertical Units,CH1:V, CH2:A\n"
        "Horizontal Units,us,\nSource,CH1,CH2\nSecond,Value,Value\n" + rows("{t:E},{a:+E},{b:+E}"),
        "Siglent", {"CH1": "V", "CH2": "A"},
    ),
    "siglent-cml": (
        beside(CML, "{t:.11f},{a:.5f},{b:.5f}", ["Source,CH1,CH2", "Second,Volt,Volt"]),
        "Siglent", {"CH1": "V", "CH2": "V"},
    ),
    "keysight": (
        "x-axis,2,4\nsecond,Volt,Ampere\n-101.0E-06,,\n" + rows("{t:+E},{a:+E},{b:+E}"),
        "Keysight", {"2": "V", "4": "A"},
    ),
    "infiniium": (",Channel 3\n" + INFINIIUM + rows("{t:E},{a:E}"), "Keysight", {"Channel 3": "V"}),
    "lecroy": (
        LECROY.format(1, 500) + "#1,08-Nov-2019 23:15:25,0  \nTime,Ampl\n" + rows("{t:.7g},{a}"),
        "LeCroy", {"Ampl": "V"},
    ),
    "rs-brackets": ("[s],CH1[V]\n" + rows("{t:.4E},{a:.3E}"), "Rohde", {"CH1": "V"}),
    "rs-words": ("in s,C1 in V,C2 in A\n" + rows("{t:E},{a},{b}"), "Rohde", {"C1": "V", "C2": "A"}),
    "picoscope": (
        "Time,Channel A,Channel B\n(us),(mV),(A)\n\n" + rows("{us:.8f},{ma:.8f},{b:.8f}"),
        "PicoScope", {"Channel A": "V", "Channel B": "A"},
    ),
    "digilent": (
        "#Digilent WaveForms Oscilloscope Acquisition\n#Sample rate: 1e+06Hz\n#Samples: 500\n"
        "#Frequency: 1 kHz\n\nTime (s),Channel 1 (V)\n" + rows("{t:g},{a}"),
        "Digilent", {"Channel 1": "V"},
    ),
    "owon": (
        "Channel\t\t  :,CH1\nVoltage per ADC value:,8.00mV\nTime interval\t\t  :,1.00uS\n\n"
        "index,CH1_Volatge(mV)\n" + rows("{n},{ma:.2f}"),
        "Owon", {"CH1": "V"},
    ),
    "ltspice": (
        "time\tV(a)\tI(R1)\n" + rows("{t:.15e}\t{a:e}\t{b:e}"),
        "LTspice", {"V(a)": "V", "I(R1)": "A"},
    ),
    "untitled": (rows("{t:g},{a},{b}"), None, {"1": "V", "2": "V"}),
    "units-in-titles": ("Time (µs),U [mV]\n" + rows("{us:.0f},{ma:.1f}"), None, {"U": "V"}),
    "units-row": ("t,probe\nµs,mA\n" + rows("{us:.0f},{ma:.1f}"), None, {"probe": "A"}),
    "numpy-comment": ("# time_us,line_mV\n" + rows("{us:.2f},{ma:.1f}"), None, {"line": "V"}),
    "numbered": ("n,time,A,B\n" + rows("{n},{t:g},{a},{b}"), None, {"A": "V", "B": "V"}),
    "stated-rate": ("Sample rate: 1 MHz\n" + rows("{a}"), None, {"1": "V"}),
}  # fmt: skip


def assert_reads(path, units):
    for (name, unit), true in zip(units.items(), (FIRST, SECOND), strict=False):
        capture = open_capture(path, channel=name)
        assert (capture.channels, capture.unit) == (tuple(units), unit)
        assert capture.sample_rate == pytest.approx(RATE, rel=1e-9)
        assert capture.read(0, 2 * COUNT) == pytest.approx(true, abs=1e-6)
        assert "resampled" not in codes(capture)


@pytest.mark.parametrize("name", TABLES)
def test_reads_each_layout(tmp_path, name):
    text, maker, units = TABLES[name]
    path = save(tmp_path, text, "capture.dat")
    assert_reads(path, units)
    instrument = open_capture(path).instrument
    assert instrument.startswith(maker) if maker else instrument is None


@pytest.mark.parametrize("name", TABLES)
def test_reads_the_same_however_it_is_saved(tmp_path, name):
    text, _, units = TABLES[name]
    clean = open_capture(save(tmp_path, text))
    for way, resave in RESAVINGS.items():
        path = tmp_path / f"{way}.csv"
        path.write_bytes(resave(text))
        capture = open_capture(path)
        found = (len(capture.channels), capture.unit, capture.sample_rate)
        assert found == (len(units), clean.unit, RATE), way
        assert np.array_equal(capture.read(0, 2 * COUNT), clean.read(0, COUNT)), way


@pytest.mark.parametrize("name", ["rigol-index", "tek-tds", "lecroy", "picoscope", "ltspice"])
def test_survives_damage(tmp_path, name):
    lines = TABLES[name][0].replace("500", "40").replace("5.0e+02", "40").splitlines(keepends=True)
    outcomes = assert_survives_damage(
        save(tmp_path, "".join(lines[:50])), cuts=6, flips=14, header=300
    )
    assert outcomes["refused"]


def assert_halves(path):
    assert (open_capture(path).segments, open_capture(path).sample_rate) == (2, RATE)
    for segment, true in enumerate(np.split(FIRST, 2)):
        assert samples(path, segment=segment) == pytest.approx(true, abs=1e-6)


@pytest.mark.parametrize("later", [0.0, 0.5])
def test_lecroy_segments_stay_apart(tmp_path, later):
    times = np.concatenate([TIMES[:250], TIMES[:250] + later])
    header = LECROY.format(2, 250) + "#1,08-Nov-2019 23:15:25,0\n#2,08-Nov-2019 23:15:26,0.5\n"
    assert_halves(save(tmp_path, header + "Time,Ampl\n" + rows("{t:.9g},{a}", times)))


def test_a_lecroy_header_may_be_very_long(tmp_path):
    triggers = "".join(f"#{n},08-Nov-2019 23:15:25,{n}e-3      \n" for n in range(1, 2001))
    body = rows("{t:g},{a}", TIMES[:4]) * 2000
    capture = open_capture(save(tmp_path, LECROY.format(2000, 4) + triggers + "Time,Ampl\n" + body))
    assert (capture.segments, len(capture), capture.sample_rate) == (2000, 4, RATE)


def test_fastframe_segments_stay_apart(tmp_path):
    header = "Model,MSO58\nRecord Length,250\nFastFrame Count,2\nTIME,CH1\n"
    assert_halves(save(tmp_path, header + rows("{t:e},{a}", np.tile(TIMES[:250], 2))))


def test_infiniium_segments_stand_side_by_side(tmp_path):
    header = ",Channel 1,Channel 1\n" + INFINIIUM.replace("500", "250")
    assert_halves(save(tmp_path, header + rows("{t:E},{a},{t:E},{b}", second=FIRST[250:])))


def test_ltspice_steps_are_segments(tmp_path):
    runs = (
        f"Step Information: R={run}K  (Run: {run}/2)\n" + rows("{t:e}\t{a:e}", first=half)
        for run, half in enumerate(np.split(FIRST, 2), 1)
    )
    assert_halves(save(tmp_path, "time\tV(n1,n2)\n" + "".join(runs)))


def test_rohde_schwarz_values_take_their_rate_from_the_header_file(tmp_path):
    header = "SignalResolution:1e-006:\nSignalRecordLength:250:\nBaseUnit:eRS_UNIT_LEVEL_V:\n"
    save(tmp_path, header, "run.csv")
    path = save(tmp_path, rows("{a}"), "run.Wfm.csv")
    assert_halves(path)
    assert open_capture(path).files == (path, tmp_path / "run.csv")


def test_ngspice_pages_are_one_record(tmp_path):
    heading = "Index   time            v(out)          v1#branch\n" + "-" * 80 + "\n"
    lines = rows("{n}\t{t:e}\t{a:e}\t{b:e}\t").splitlines(keepends=True)
    pages = (heading + "".join(lines[first : first + 55]) for first in range(0, COUNT, 55))
    text = "   a circuit\n   Transient Analysis\n" + "\f\n".join(pages) + "\nTotal time = 0.1\n"
    assert_reads(save(tmp_path, text), {"v(out)": "V", "v1#branch": "A"})


def test_ngspice_repeats_time_before_each_trace(tmp_path):
    assert_reads(save(tmp_path, rows("{t: e} {a: e} {t: e} {b: e} ")), {"1": "V", "2": "V"})


@pytest.mark.parametrize(
    "text",
    [
        rows("{a}"),
        rows("{a:.4f}").replace(".", ","),
        "volts\n" + rows("{a},{b}").replace(",", ";"),
        rows("{n},{a}"),
        ",".join(f"{value:.4E}" for value in FIRST),
    ],
    ids=["bare", "decimal-commas", "two-channels", "numbered", "one-line"],
)
def test_values_alone_take_the_users_rate(tmp_path, text):
    path = save(tmp_path, text)
    assert samples(path, sample_rate=3e6) == pytest.approx(FIRST, abs=1e-6)
    with pytest.raises(ValueError, match="`sample_rate`"):
        open_capture(path)


def test_i_and_q_are_one_channel(tmp_path):
    path = save(tmp_path, "# center: 14 MHz\ntime,I,Q\n" + rows("{t:g},{a},{b}"))
    assert (open_capture(path).center, open_capture(path).unit) == (14e6, "V")
    assert samples(path) == pytest.approx(FIRST + 1j * SECOND, abs=1e-6)


@pytest.mark.parametrize("title", ["power (W)", "CH1 (?V)", "ADC counts"])
def test_an_unknown_scale_is_not_taken_for_volts(tmp_path, title):
    assert open_capture(save(tmp_path, f"time,{title}\n" + rows("{t:g},{a}"))).unit == "FS"


def test_a_first_row_without_time_does_not_hide_the_units(tmp_path):
    path = save(tmp_path, "Time (µs),U (mV)\n,5\n" + rows("{us:.1f},{ma:.1f}"))
    assert_reads(path, {"U": "V"})


def test_a_column_of_notes_is_ignored(tmp_path):
    assert_reads(save(tmp_path, "in s,C1 in V,note\n" + rows("{t:g},{a},run {n}")), {"C1": "V"})


def test_the_converters_step_is_found(tmp_path):
    body = rows("{t:E},{a:.2E}", first=np.round(FIRST * 25) * 0.04)
    assert open_capture(save(tmp_path, "[s],CH1[V]\n" + body)).quantum == pytest.approx(0.04, 1e-5)


def test_a_screen_dump_is_named(tmp_path):
    def notices(count):
        body = "".join(f"{n},{n % 7}.0,\n" for n in range(count))
        return codes(
            open_capture(save(tmp_path, "X,CH1,Start,Increment,\nSequence,Volt,0,1e-8\n" + body))
        )

    assert (notices(1200), notices(12000)) == (["screen-dump"], [])
