"""Times of day, numbers with a suffix, and columns that only look like samples."""

import numpy as np
import pytest

from detectors import open_capture
from detectors.core.errors import CaptureError
from tests.capture.tables.helpers import FIRST, RATE, rows, samples, save


@pytest.mark.parametrize(
    ("titles", "row"),
    [
        ("Time,CH1\n", "12:00:00.{n:06},{a}"),
        ("Timestamp;Voltage (V)\n", "02.01.2024 23:59:59,{n:06};{a}"),
        ("", "2024-01-02T12:00:00.{n:06}Z,{a}"),
        ("Date\tTime\tCH1\n", "2024/01/02\t1:00:00.{n:06} PM\t{a}"),
        ("Time\tVout\n", "{n}u\t{ma:.1f}m"),
        ("Time Vout\n", "{n}000n {ma:.1f}m"),
        ("Time (s),Vout (V)\n", "{t:.6f},{ma:.1f}m"),
    ],
)
def test_times_of_day_and_suffixes(tmp_path, titles, row):
    text = rows(row)
    path = save(tmp_path, titles + (text.replace(";0.", ";0,").replace(";-0.", ";-0,")))
    capture = open_capture(path)
    assert (capture.sample_rate, capture.unit, capture.warnings) == (pytest.approx(RATE), "V", ())
    assert samples(path) == pytest.approx(FIRST, abs=1e-6)


def test_a_long_record_keeps_its_nanoseconds_into_the_next_hour(tmp_path):
    ticks = 10**9 - 20_000 + 2 * np.arange(20_000)
    stamps = (f"{'22:59:59' if n < 10**9 else '23:00:00'}.{n % 10**9:09}" for n in ticks)
    capture = open_capture(save(tmp_path, "Time,CH1\n" + "".join(f"{t},0.5\n" for t in stamps)))
    assert (len(capture), capture.sample_rate) == (20_000, pytest.approx(500e6, rel=1e-6))
    assert not capture.warnings


def test_a_channel_with_suffixes_is_not_left_out(tmp_path):
    path = save(tmp_path, "Time,L,N\n" + rows("{t:.6f},{ma:.1f}m,{b}"))
    assert open_capture(path).channels == ("L", "N")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Time (ms),CH1\n" + rows("{n}u,{a}"), "both the title of column 1 and its numbers"),
        ("Time,CH1\n" + rows("23:59:59.{n:03},{a}") + "00:00:00.000,0\n", "runs backwards"),
        ("0.000000\t0.5\n1.000000E-5\t0.7\n" * 50, "runs backwards.*title it CH1"),
        ("0,0.5\n0.001,0.7\n0.002,0.6\n" * 50, "runs backwards"),
    ],
    ids=["two prefixes", "midnight", "records of two", "records of three"],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(CaptureError, match=message):
        open_capture(save(tmp_path, text), sample_rate=RATE)


@pytest.mark.parametrize("titles", ["", "xpos,value\n"])
def test_settings_above_an_empty_first_column_are_no_samples(tmp_path, titles):
    header = f"data length,500\nfrequency,2500000\namp,1.000\nphase,0.000\n\n{titles}"
    path = save(tmp_path, header + rows(",{a}"))
    assert samples(path, sample_rate=RATE) == pytest.approx(FIRST)


@pytest.mark.parametrize(
    ("title", "unit"), [("U x10^-3 V", "FS"), ("CH1 *1e3", "FS"), ("CH1 x10 (V)", "V")]
)
def test_a_power_of_ten_in_a_title_needs_a_scale(tmp_path, title, unit):
    assert open_capture(save(tmp_path, f"Time (s),{title}\n" + rows("{t:.6f},{a}"))).unit == unit
