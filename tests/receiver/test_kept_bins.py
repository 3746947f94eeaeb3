"""The final measurement takes its bins from the scan where it can, and reads the same."""

import numpy as np
import pytest

from detectors.bench.setup import make_setup
from detectors.capture.capture import Capture
from detectors.capture.opening import as_capture
from detectors.receiver.scan import scan_capture
from tests.receiver.helpers import ALL, filter_db, table

RATE, ROOM = 20e6, 16 << 20
STRONG, WEAK = (2_345_678.0, 6_001_000.0), 4_333_333.0


def record(duration, center):
    """Two steady sines of 60 dBµV in noise, and a late one that the scan does not foresee."""
    time = np.arange(round(duration * RATE)) / RATE
    noise = np.random.default_rng(0).standard_normal((2, len(time)), np.float32)
    samples = 1e-5 * (noise[0] + 1j * noise[1])
    for frequency, on in ((STRONG[0], 0), (STRONG[1], 0), (WEAK, 0.95 * duration)):
        samples += 2**0.5 * 1e-3 * np.exp(2j * np.pi * (frequency - center) * time) * (time >= on)
    return samples.astype("c8") if center else samples.real.astype("f4")


@pytest.fixture(scope="module", params=[0, 10e6], ids=["real", "iq"])
def scanned(request):
    samples = record(0.12, request.param)

    def scan(room, **given):
        setup = make_setup(rate=RATE, center=request.param or None, detectors=ALL, **given)
        return scan_capture(as_capture(samples, setup.read), setup.scan, room=room)

    return scan


@pytest.fixture
def samples_read(monkeypatch):
    counts, read = [], Capture.read

    def counted(capture, start, count):
        counts.append(count)
        return read(capture, start, count)

    monkeypatch.setattr(Capture, "read", counted)
    return counts


def final(spectrum, frequencies):
    return table(spectrum.remeasure(np.array(frequencies), np.full(len(frequencies), 9e3)))


@pytest.mark.parametrize("dwell", ["repeat", "once"])
def test_strong_emissions_are_not_read_again_and_read_the_same(scanned, samples_read, dwell):
    wanted = [STRONG[0] - 2000, *STRONG]
    spectrum = scanned(ROOM, dwell=dwell, threads=2)
    samples_read.clear()
    recalled = final(spectrum, wanted)
    assert sum(samples_read) < 0.01 * RATE
    assert recalled[0] == pytest.approx(60 + filter_db([2000, 0, 0], 9e3), abs=0.02)
    # The bins are let go after one use, so this is a second pass.
    np.testing.assert_array_equal(recalled, final(spectrum, wanted))
    assert sum(samples_read) > 0.1 * RATE


def test_a_narrow_range_is_kept_whole(scanned, samples_read):
    spectrum = scanned(ROOM, start=4.2e6, stop=4.5e6)
    samples_read.clear()
    recalled = final(spectrum, [4.21e6, WEAK, 4.49e6])
    assert sum(samples_read) < 0.01 * RATE
    np.testing.assert_array_equal(recalled, final(spectrum, [4.21e6, WEAK, 4.49e6]))


def test_an_emission_that_was_not_kept_is_read_again(scanned, samples_read):
    spectrum = scanned(ROOM)
    samples_read.clear()
    levels = final(spectrum, [STRONG[0], WEAK])
    assert sum(samples_read) > 0.1 * RATE
    assert levels[0, 1] >= 59.98
    np.testing.assert_array_equal(table(spectrum), table(scanned(0)))
