"""Rounded stamps are even steps; missing rows and uneven steps are told from them."""

import numpy as np
import pytest

from detectors.capture.opening import open_capture
from detectors.core.errors import CaptureError
from tests.capture.tables.helpers import codes, save, timed


@pytest.mark.parametrize(
    ("rate", "start", "form"),
    [
        (625e3, -0.1, ".4e"),
        (48e3, 0.0, ".6f"),
        (3e6, 0.0, ".6f"),
        (2.4e6, 0.0, "g"),
        (11.8e3, -1.06, ".2E"),
        (1e8, -1e-4, ".3e"),
        (1234567.0, 0.0, ".4e"),
        (999e3, 0.0, ".6f"),
        (1e3, 1.7e9, ".4f"),
    ],
)
def test_rounded_stamps_give_the_true_rate(tmp_path, rate, start, form):
    capture = open_capture(timed(tmp_path, start + np.arange(20000) / rate, form))
    assert (len(capture), codes(capture)) == (20000, [])
    assert capture.sample_rate == pytest.approx(rate, rel=2e-6)


def test_single_precision_stamps_are_even(tmp_path):
    times = (1.0 + np.arange(20000) * 1e-7).astype(np.float32)
    capture = open_capture(timed(tmp_path, times.astype(float), ".11f"))
    assert (capture.sample_rate, codes(capture)) == (1e7, [])


@pytest.mark.parametrize("seed", range(25))
def test_any_even_record_is_even_and_any_visible_gap_is_found(tmp_path, seed):
    chance = np.random.default_rng(seed)
    step, count = 10 ** chance.uniform(-10, -3), 3000
    times = (np.arange(count) - chance.uniform(0, count)) * step
    digits = chance.integers(3, 9)
    capture = open_capture(timed(tmp_path, times, f".{digits}e"))
    assert codes(capture) == []
    assert capture.sample_rate * step == pytest.approx(1, abs=0.2 / count)

    lost = 1 + int(3 * np.abs(times).max() * 10.0**-digits / step)
    row = chance.integers(10, count - 100)
    with pytest.raises(CaptureError, match=f"line {row + 2}: there is a gap"):
        open_capture(timed(tmp_path, np.delete(times, range(row, row + lost)), f".{digits}e"))


@pytest.mark.parametrize("form", ["g", ".6f", ".9e"])
@pytest.mark.parametrize("lost", [[1], [2500], [4998], [700, 1900, 4000], range(100, 4000)])
def test_rows_lost_from_round_stamps_are_a_gap(tmp_path, form, lost):
    with pytest.raises(CaptureError, match="gap"):
        open_capture(timed(tmp_path, np.delete(np.arange(5000) * 1e-6, lost), form))


def test_uneven_steps_are_resampled_unless_an_instrument_wrote_them(tmp_path):
    times = np.cumsum(np.random.default_rng(1).uniform(0.7e-8, 1.3e-8, 3000))
    assert codes(open_capture(timed(tmp_path, times))) == ["resampled"]
    with pytest.raises(CaptureError, match=r"line \d+: time steps unevenly"):
        open_capture(timed(tmp_path, times, header="[s],CH1[V]\n"))
    times[2000:] += 1e-5
    with pytest.raises(CaptureError, match="line 2002: there is a gap"):
        open_capture(timed(tmp_path, times))


def test_one_row_lost_from_a_long_record_is_found(tmp_path):
    times = np.arange(140_000) / 2.5e9
    capture = open_capture(timed(tmp_path, times))
    assert (capture.sample_rate, len(capture)) == (2.5e9, 140_000)
    with pytest.raises(CaptureError, match="line 139002: there is a gap"):
        open_capture(timed(tmp_path, np.delete(times, 139_000)))


def resaved(folder, times):
    """A spreadsheet gives its scientific format only to cells that had an exponent."""
    stamps = (f"{t:.2E}" if "e" in f"{t:.9g}" else f"{t:.9g}" for t in times)
    return save(folder, "".join(f"{stamp},{n % 7}.5\n" for n, stamp in enumerate(stamps)))


@pytest.mark.parametrize("seed", range(6))
def test_stamps_that_a_spreadsheet_rounded_in_part_are_even(tmp_path, seed):
    chance = np.random.default_rng(seed)
    step, count = chance.choice([4e-8, 6.4e-8, 1 / 30e6, 1e-7 / 1.7]), 6000
    times = (np.arange(count) - chance.integers(0, count)) * step
    capture = open_capture(resaved(tmp_path, times))
    assert (len(capture), codes(capture)) == (count, [])
    assert capture.sample_rate * step == pytest.approx(1, abs=0.2 / count)
    with pytest.raises(CaptureError, match=r"gap|rounded"):
        open_capture(resaved(tmp_path, np.delete(times, range(2000, 2008))))


def test_the_resaved_tone_reads_as_its_original(real_captures):
    saved = real_captures.parent / "cases" / "saved"
    original, again = (open_capture(saved / f"tone-{name}.csv") for name in ("original", "resaved"))
    assert (again.sample_rate, codes(again)) == (62.5e6, [])
    assert np.array_equal(again.read(0, 60_000), original.read(0, 60_000))
