"""A unit, a title or a rate counts only where the layout puts it."""

import numpy as np
import pytest

from detectors.capture.opening import open_capture
from detectors.core.errors import CaptureError
from tests.capture.tables.helpers import FIRST, RATE, SECOND, TIMES, codes, rows, samples, save
from tests.capture.tables.test_dialects import assert_reads

OPENHANTEK = '"t / s";"CH1 / V";"CH2 / V";"f / Hz";"SP1 / dB"\n' + "".join(
    f"{t:g};{a};{b};{n * 2000};{-n / 7 if n < 250 else ''}\n".replace(".", ",")
    for n, (t, a, b) in enumerate(zip(TIMES, FIRST, SECOND, strict=True))
)
LAYOUTS = {
    "min-bandwidth": ("XInc:1e-6\nMin Bandwidth:0\nData:\n" + rows("{t:g},{a}"), {"1": "V"}),
    "min-in-a-sentence": ("Min level\n" + rows("{t:g},{a}"), {"1": "V"}),
    "words-further-up": ("Range,mV\nsaved by hand\nTime,U (V)\n" + rows("{t:g},{a}"), {"U": "V"}),
    "channel-f": ("Sample rate: 1 MHz\nF,G\n" + rows("{a},{b}"), {"F": "V", "G": "V"}),
    "frequenz-in-ms": ("Frequenz;Kanal A\n(us);(V)\n" + rows("{us:.1f};{a}"), {"Kanal A": "V"}),
    "time-again": ("X,u,X2,out\n" + rows("{t:g},{a},{t:g},{b}"), {"u": "V", "out": "V"}),
    "time-at-the-end": (rows("{t:g},{a},{t:g}"), {"1": "V"}),
    "row-numbers": ("time,n,u\n" + rows("{t:g},{n},{a}"), {"u": "V"}),
    "openhantek": (OPENHANTEK, {"CH1": "V", "CH2": "V"}),
    "measured-frequency": ("t,Freq (Hz),u\n" + rows("{t:g},50,{a}"), {"u": "V"}),
    "suffix-s": ("Time,Vout_s,I_V\n" + rows("{t:g},{a},{b}"), {"Vout_s": "V", "I_V": "A"}),
    "envelope": ("Time,CH1 Min,CH1\n" + rows("{t:g},{b},{a}"), {"CH1": "V"}),
    "unit-within": ("Time (us) rel,CH1 (mV) L\n" + rows("{us:.1f},{ma:.1f}"), {"CH1 (mV) L": "V"}),
    "unit-joined": ("TimeUs,CH1mV\n" + rows("{us:.1f},{ma:.1f}"), {"CH1mV": "V"}),
    "unit-hyphen": ("Time,Probe-mA\n" + rows("{t:g},{ma:.1f}"), {"Probe-mA": "A"}),
    "multisim": ("X--Trace 1::[V(1)],Y--Trace 1::[V(1)]\n" + rows("{t:g},{a}"), {"V(1)": "V"}),
    "units-setting": ("Units,us,mV\n" + rows("{us:.1f},{ma:.1f}"), {"1": "V"}),
    "unit-lines": ("Time unit: us\nY unit: mV\n" + rows("{us:.1f},{ma:.1f}"), {"1": "V"}),
    "units-in-cells": ("Time,CH1\n" + rows("{us:.1f} us,{ma:.1f}mV"), {"CH1": "V"}),
    "units-in-columns": (rows("{us:.1f},us,{ma:.1f},mA"), {"1": "A"}),
    "long-rate-unit": ("Sample Rate (MSa/s),1\n" + rows("{a}"), {"1": "V"}),
    "psim": (
        "      Time        Vo        IL\n" + rows("  {t:.10E}  {a:.10E}  {b:.10E}"),
        {"Vo": "V", "IL": "A"},
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_nearby_word_changes_nothing(tmp_path, name):
    assert_reads(save(tmp_path, LAYOUTS[name][0]), LAYOUTS[name][1])


def test_each_cell_may_have_its_own_prefix(tmp_path):
    cells = [f"{a * 1e3:.1f} mV" if abs(a) < 0.5 else f"{a} V" for a in FIRST]
    text = "".join(f"{t:g},{cell}\n" for t, cell in zip(TIMES, cells, strict=True))
    assert_reads(save(tmp_path, text), {"1": "V"})


def test_an_earlier_table_is_not_taken_for_a_header(tmp_path):
    earlier = rows("{t:g},{a},{b}", TIMES[:60]) + "second run\n"
    with pytest.raises(CaptureError, match="one table to a file"):
        open_capture(save(tmp_path, earlier + rows("{t:g},{a}")))


@pytest.mark.parametrize(
    ("header", "pattern", "keyword", "answer"),
    [
        ("All values in mV\nTime,CH1\n", "{t:g},{ma:.1f}", "`scale`", {"scale": 1e-3}),
        ("#range=500(mV)\n", "{t:g},{a}", "`scale`", {"scale": 1}),
        ("YMULT,0.001\n", "{t:g},{ma:.1f}", "`scale`", {"scale": 1e-3}),
        ("Times in ms\nTime,CH1\n", "{n}e-3,{a}", "`sample_rate`", {"sample_rate": RATE}),
        ("Time,CH1\n", "{n}0,{a}", "`sample_rate`", {"sample_rate": RATE}),
        ("Sample rate: 1 MHz\nTime,CH1\n", "{n}e-3,{a}", "`sample_rate`", {"sample_rate": RATE}),
        ("Time interval,1,ticks\n", "{a}", "`sample_rate`", {"sample_rate": RATE}),
    ],
)
def test_a_doubt_is_refused_and_the_advice_settles_it(tmp_path, header, pattern, keyword, answer):
    path = save(tmp_path, header + rows(pattern))
    with pytest.raises(CaptureError, match=keyword):
        open_capture(path)
    capture = open_capture(path, **answer)
    assert (capture.sample_rate, capture.read(0, 500)) == (RATE, pytest.approx(FIRST, abs=1e-6))


@pytest.mark.parametrize(("header", "step"), [("Times in ms\n", 1e-3), ("", 100.0)])
def test_a_rate_cannot_settle_the_unit_of_uneven_steps(tmp_path, header, step):
    times = np.cumsum(np.random.default_rng(1).uniform(0.5, 1.5, 500)) * step
    with pytest.raises(CaptureError, match=r"Put .*title"):
        open_capture(save(tmp_path, header + rows("{t:.9g},{a}", times)), sample_rate=RATE)


def test_titles_settle_a_doubt_too(tmp_path):
    text = "All values in mV\nTime (us),CH1 (mV)\n" + rows("{us:.1f},{ma:.1f}")
    assert_reads(save(tmp_path, text), {"CH1": "V"})


def test_whole_numbers_with_no_unit_are_not_taken_for_volts(tmp_path):
    path = save(tmp_path, "time,CH1\n" + rows("{t:g},{ma:.0f}"))
    assert codes(open_capture(path)) == ["scale-unknown"]
    assert codes(open_capture(path, scale=1e-3)) == []
    switch = save(tmp_path, "time,CH1\n" + rows("{t:g},{a:.0f}", first=400 * np.sign(FIRST)))
    assert codes(open_capture(switch)) == []


@pytest.mark.parametrize(
    ("titles", "maker"),
    [
        ('"Time / s","Vm1:Measured voltage","Am1:Measured current"', "PLECS"),
        ("Time\tvout\tq1#c", "SIMetrix"),
    ],
)
def test_a_simulators_pauses_and_repeated_times_are_no_damage(tmp_path, titles, maker):
    times = np.sort(np.r_[np.arange(400), 100, 200, 2000] * 1e-8)
    body = rows("{t:.9e},{a},{b}", times, times * 1e5)
    path = save(tmp_path, f"{titles}\n{body if ',' in titles else body.replace(',', chr(9))}")
    capture = open_capture(path, channel=1)
    assert (capture.instrument, codes(capture)) == (maker, ["resampled"])
    assert open_capture(path, channel=2).unit == "A"
    ramp = np.arange(len(capture)) / capture.sample_rate * 1e5
    assert samples(path)[40:-40] == pytest.approx(ramp[40:-40], abs=1e-4)


@pytest.mark.parametrize("line", ["values are mV", "mV", "CH1 unit,mV", "CH1,mV", "Voltage,mV"])
def test_a_unit_that_belongs_to_no_number_is_asked_about(tmp_path, line):
    path = save(tmp_path, f"{line}\nsaved by hand\nTime,CH1\n" + rows("{t:g},{ma:.1f}"))
    with pytest.raises(CaptureError, match="volts per unit"):
        open_capture(path)
    np.testing.assert_allclose(samples(path, scale=1e-3), FIRST, atol=1e-4)


@pytest.mark.parametrize("line", ["Range,50,mV", "Ripple 20 mV", "Operator,NA", "contact us"])
def test_other_words_are_no_units(tmp_path, line):
    path = save(tmp_path, f"{line}\nsaved by hand\nTime,CH1\n" + rows("{t:g},{a}"))
    np.testing.assert_allclose(samples(path), FIRST, atol=1e-6)


@pytest.mark.parametrize(
    ("line", "code"), [("Acquire,Peak Detect", "peak-detect"), ("Acq Type,Average", "averaged")]
)
def test_acquisition_modes_by_other_names(tmp_path, line, code):
    text = f"Acquisition Time,12:00\n{line}\nTime,CH1\n" + rows("{t:g},{a}")
    assert codes(open_capture(save(tmp_path, text))) == [code]


def test_a_stated_low_pass_filter_ends_the_usable_band(tmp_path):
    for stated, bandwidth in (("1.4e+05", 140e3), ("2e+08", None)):
        text = f"Model,MSO2014\nFilter Frequency,{stated}\nTIME,CH1\n" + rows("{t:g},{a}")
        assert open_capture(save(tmp_path, text)).bandwidth == bandwidth


def test_an_fft_is_no_input(tmp_path):
    path = save(tmp_path, "Time,Math FFT,CH1\n" + rows("{t:g},{b},{a}"))
    assert open_capture(path).channels == ("CH1",)


@pytest.mark.parametrize("direction", [1, -1])
def test_owon_vds_may_count_its_time_down(tmp_path, direction):
    lines = rows("{n},{us:.4f},{ma:.2f}", times=direction * TIMES).splitlines(keepends=True)
    path = save(tmp_path, "#,Time(us),CH1(mV)\n" + "".join(lines))
    assert open_capture(path).sample_rate == pytest.approx(RATE)
    np.testing.assert_allclose(samples(path), FIRST, atol=1e-5)
    with pytest.raises(CaptureError, match="gap"):
        open_capture(save(tmp_path, "#,Time(us),CH1(mV)\n" + "".join(lines[:100] + lines[110:])))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("#Digilent WaveForms Logic Acquisition\nTime,MISO\n" + rows("{t:g},1"), "digital|logic"),
        (",freq,Va\n" + rows("{n},{us:.1f},{a}"), "FFT"),
    ],
    ids=["logic", "numbered-spectrum"],
)
def test_other_records_are_refused_by_name(tmp_path, text, cause):
    with pytest.raises(CaptureError, match=cause):
        open_capture(save(tmp_path, text))
