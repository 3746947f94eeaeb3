"""SPICE .raw files, and resampling checked against closed forms."""

import numpy as np
import pytest

from detectors.capture.opening import open_capture
from detectors.core.errors import CaptureError
from tests.capture.damage import assert_survives_damage
from tests.capture.tables.helpers import codes, samples, timed

VARIABLES = "\t0\ttime\ttime\n\t1\tV(out)\tvoltage\n\t2\tI(R1)\tdevice_current\n"
STYLES = ["ltspice", "ltspice-iv", "double", "fastaccess", "ngspice", "text", "ltspice-text"]


def raw(times, volts, style="ngspice", flags=""):
    """A plot of a voltage and of the current that it drives through 50 ohms."""
    ltspice = style not in ("ngspice", "text")
    flags += f" {style}" if style in ("double", "fastaccess") else ""
    header = (
        f"Title: * test\nDate: today\nPlotname: Transient Analysis\nFlags: real {flags}\n"
        f"No. Variables: 3\nNo. Points: {len(times):12}\n"
        + ("Command: Linear Technology Corporation LTspice XVII\n" if ltspice else "")
        + f"Variables:\n{VARIABLES}"
    )
    encoding = "utf-16-le" if ltspice and style != "ltspice-iv" else "ascii"
    if style.endswith("text"):
        points = enumerate(zip(times, volts, strict=True))
        body = "".join(f"{n}\t\t{t:.15e}\n\t{v:.15e}\n\t{v / 50:.15e}\n" for n, (t, v) in points)
        return f"{header}Values:\n{body}".replace("\n", "\r\n" if ltspice else "\n").encode(
            encoding
        )
    width = "<f8" if style in ("double", "ngspice") else "<f4"
    marked = np.where(np.arange(len(times)) % 3 == 1, -times, times) if ltspice else times
    table = np.rec.fromarrays([marked, volts, volts / 50], formats=["<f8", width, width])
    parts = [table[name] for name in table.dtype.names] if style == "fastaccess" else [table]
    return f"{header}Binary:\n".encode(encoding) + b"".join(part.tobytes() for part in parts)


def saved(folder, data):
    path = folder / "circuit.raw"
    path.write_bytes(data)
    return path


def uneven(span, shortest, longest):
    steps = np.random.default_rng(0).uniform(shortest, longest, int(span / shortest))
    times = np.cumsum(steps)
    return np.concatenate([[0], times[times < span], [span]])


def amplitudes(values):
    return 2 * np.abs(np.fft.rfft(values.astype(float))) / len(values)


@pytest.mark.parametrize("style", STYLES)
def test_reads_each_style(tmp_path, style):
    times = uneven(20e-6, 2e-9, 20e-9)
    path = saved(tmp_path, raw(times, np.sin(2e6 * np.pi * times), style))
    capture = open_capture(path, channel="I(R1)")
    assert (capture.channels, capture.unit) == (("V(out)", "I(R1)"), "A")
    assert codes(capture) == ["resampled"]
    assert capture.duration == pytest.approx(20e-6)
    true = np.sin(2e6 * np.pi * np.arange(len(capture)) / capture.sample_rate)
    assert samples(path)[20:-20] == pytest.approx(true[20:-20], abs=2e-3)
    assert capture.read(20, 500) == pytest.approx(true[20:520] / 50, abs=4e-5)


@pytest.mark.parametrize("style", ["ltspice", "ngspice", "text"])
def test_runs_are_segments(tmp_path, style):
    runs = [uneven(1e-6, 2e-9, longest) for longest in (5e-9, 9e-9, 20e-9)]
    levels = [np.full(len(times), run + 1.0) for run, times in enumerate(runs)]
    if style == "ltspice":
        data = raw(np.concatenate(runs), np.concatenate(levels), style, "stepped")
    else:
        data = b"".join(raw(*run, style) for run in zip(runs, levels, strict=True))
    path = saved(tmp_path, data)
    assert open_capture(path).segments == 3
    for run in range(3):
        assert samples(path, segment=run) == pytest.approx(run + 1, abs=1e-6)


def test_even_points_are_not_resampled(tmp_path):
    volts = np.random.default_rng(0).normal(size=100)
    path = saved(tmp_path, raw(np.arange(100) * 1e-8, volts))
    assert (open_capture(path).sample_rate, codes(open_capture(path, channel=1))) == (1e8, [])
    assert samples(path) == pytest.approx(volts)


@pytest.mark.parametrize("edge", [20e-9, 1e-9, 0.0])
def test_a_trapezoid_keeps_its_harmonics_and_gains_no_others(tmp_path, edge):
    period, width, periods = 7.3e-6, 2.1e-6, 100
    corners = np.array([0, edge, width, width + edge]) + 1e-6
    times = np.concatenate(
        [[0], *(corners + n * period for n in range(periods)), [periods * period]]
    )
    volts = np.concatenate([[0], np.tile([0.0, 1, 1, 0], periods), [0]])
    found = amplitudes(samples(saved(tmp_path, raw(times, volts)), sample_rate=1e8))
    n = np.arange(1, 290)
    true = 2 * width / period * np.abs(np.sinc(n * width / period) * np.sinc(n * edge / period))
    assert found[n * periods] == pytest.approx(true, rel=1e-3, abs=1e-6)


@pytest.mark.parametrize("frequency", [6.1e6, 9e6, 21e6, 37e6, 43e6, 78e6])
def test_a_tone_above_the_new_band_does_not_alias(tmp_path, frequency):
    times = uneven(40e-6, 0.2e-9, 0.4e-9)
    volts = np.sin(2 * np.pi * frequency * times)
    values = samples(saved(tmp_path, raw(times, volts)), sample_rate=10e6)
    usable = amplitudes(values[50:350] * np.hanning(300) * 2)[:121]
    assert 20 * np.log10(usable.max()) < -75


def test_a_spike_between_two_samples_keeps_its_area(tmp_path):
    times = np.array([0, 50.3e-6, 50.3001e-6, 50.3002e-6, 100e-6])
    path = saved(tmp_path, raw(times, np.array([0.0, 0, 1000, 0, 0])))
    assert samples(path, sample_rate=1e6).sum() / 1e6 == pytest.approx(1e-7, rel=1e-4)


def test_any_range_reads_like_the_whole(tmp_path):
    times = uneven(400e-6, 1e-9, 9e-9)
    path = saved(tmp_path, raw(times, np.random.default_rng(2).normal(size=len(times))))
    for rate in (5e6, 2e8):
        capture = open_capture(path, sample_rate=rate)
        whole = capture.read(0, len(capture))
        for start in (0, 1, len(whole) // 2, len(whole) - 7):
            assert capture.read(start, 300) == pytest.approx(whole[start : start + 300], abs=1e-6)


def test_a_text_export_is_resampled_in_its_units(tmp_path):
    times = uneven(20e-6, 2e-9, 10e-9)
    volts = 500 * np.sin(2e6 * np.pi * times)
    path = timed(tmp_path, times * 1e6, header="t (us),out (mV)\n", values=volts)
    assert amplitudes(samples(path))[20] == pytest.approx(0.5, rel=1e-3)


def test_a_rate_far_beyond_the_points_allows_no_pass(tmp_path):
    times = uneven(1e-3, 1e-6, 2e-6)
    path = saved(tmp_path, raw(times, np.sin(1e4 * times)))
    assert not open_capture(path).warnings[0].blocks_pass
    assert open_capture(path, sample_rate=1e8).warnings[0].blocks_pass


TIMES = uneven(1e-6, 5e-9, 20e-9)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (raw(TIMES, TIMES)[:-9], "truncated"),
        (raw(TIMES, TIMES, "text")[:-9], "truncated"),
        (raw(TIMES, TIMES, "text")[:-24], "truncated"),
        (raw(TIMES, TIMES, "text").replace(b"\n5\t\t", b"\n5\t\tx"), "line 27"),
        (raw(np.tile(TIMES, 2), np.tile(TIMES, 2), "ltspice"), "time runs backwards"),
        (raw(TIMES, TIMES).replace(b"Points:   ", b"Points: 99"), "truncated or damaged"),
        (raw(TIMES, TIMES).replace(b"time\ttime", b"v1\tvoltage"), "no time axis"),
        (raw(TIMES, np.where(TIMES > 5e-7, np.nan, 0)), "NaN"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_is_refused_for_its_cause(tmp_path, data, message):
    with pytest.raises(CaptureError, match=f"circuit.raw.*{message}"):
        samples(saved(tmp_path, data))


@pytest.mark.parametrize("style", ["ltspice", "ngspice", "text"])
def test_survives_damage(tmp_path, style):
    path = saved(tmp_path, raw(TIMES, np.sin(1e7 * TIMES), style))
    assert assert_survives_damage(path, cuts=10, flips=40, header=600)["refused"] >= 10
