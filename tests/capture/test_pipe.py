import io
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from detectors import load_spectrum, open_capture
from detectors.capture.live import pipe
from detectors.core.errors import CaptureError, SettingsError
from tests.portable import OWN_TERMINAL, press_ctrl_c

ROOT = Path(__file__).parents[2]
CODES = np.random.default_rng(0).integers(-128, 128, 20_000).astype("i1")
IQ = (CODES[::2] + 1j * CODES[1::2]) / 128


@pytest.fixture
def piped(monkeypatch):
    def open_pipe(data=CODES, **options):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(bytes(data))))
        return open_capture("-", **{"format": "cs8", "sample_rate": 1e3, **options})

    return open_pipe


def test_one_pass_gives_every_sample_and_the_clipped_count(piped, monkeypatch):
    monkeypatch.setattr(pipe, "_PIECE", 777)
    monkeypatch.setattr(pipe, "READ_AHEAD_BYTES", 5000)
    capture = piped(CODES.tobytes() + b"\x01")
    blocks = [capture.read(start, 3000) for start in range(0, 12_000, 3000)]
    np.testing.assert_array_equal(np.concatenate(blocks), IQ)
    assert (len(capture), capture.sequential, capture.files) == (10_000, True, ())
    assert capture.clipped() == np.isin(CODES, (-128, 127)).sum() > 0
    with pytest.raises(CaptureError, match="only once"):
        capture.read(0, 1)


def test_a_time_range_skips_and_stops(piped):
    np.testing.assert_array_equal(piped(from_time=2, to_time=3).read(0, 5000), IQ[2000:3000])


def test_ctrl_c_ends_the_stream_with_what_has_arrived(piped, monkeypatch):
    pieces = [CODES[:101].tobytes()]

    def take(self):
        if not pieces:
            raise KeyboardInterrupt
        return pieces.pop()

    monkeypatch.setattr(pipe._ReadAhead, "take", take)
    capture = piped()
    np.testing.assert_array_equal(capture.read(0, 5000), IQ[:50])
    assert capture.interrupted and len(capture.read(50, 5000)) == 0


def test_what_a_pipe_cannot_tell_is_asked_for(piped):
    for name in (None, "wav"):
        with pytest.raises(SettingsError, match=r"standard input.*`format`"):
            piped(format=name)
    with pytest.raises(CaptureError, match="`sample_rate`"):
        piped(sample_rate=None)
    with pytest.raises(CaptureError, match="no samples arrived"):
        piped(b"").read(0, 9)
    with pytest.raises(CaptureError, match="ended before --from"):
        piped(from_time=11).read(0, 9)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes here")
def test_a_fifo_is_a_pipe_whose_name_tells_the_tuning(tmp_path):
    path = tmp_path / "x_14M_250k.cs8"
    os.mkfifo(path)
    threading.Thread(target=path.write_bytes, args=(CODES.tobytes(),), daemon=True).start()
    capture = open_capture(path)
    assert (capture.sequential, capture.center, capture.sample_rate) == (True, 14e6, 250e3)
    np.testing.assert_array_equal(capture.read(0, 20_000), IQ)


def test_ctrl_c_during_a_piped_scan_keeps_what_was_measured(tmp_path):
    # Half of full scale, 100 kHz above the centre. It outgrows the pipe, so that writing it
    # returns only once the scan is reading.
    tone = 64 * np.exp(2j * np.pi * np.arange(2_000_000) / 10)
    command = [sys.executable, "-m", "detectors", "scan", "-", "-o", tmp_path / "out.h5"]
    command += ["--format", "cs8", "--rate", "1M", "--center", "14M"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, cwd=ROOT, **OWN_TERMINAL) as scan:
        try:
            scan.stdin.write(tone.view(float).round().astype("i1").tobytes())
            scan.stdin.flush()
            deadline = time.monotonic() + 60
            while not any(tmp_path.iterdir()) and time.monotonic() < deadline:
                time.sleep(0.05)
            time.sleep(1)
            press_ctrl_c(scan)
            assert scan.wait(60) == 0
        finally:
            scan.kill()
    spectrum = load_spectrum(tmp_path / "out.h5")
    assert "interrupted" in [notice.code for notice in spectrum.warnings]
    assert spectrum.frequency[np.nanargmax(spectrum["pk"])] == pytest.approx(14.1e6, abs=1200)
    assert np.nanmax(spectrum["pk"]) == pytest.approx(20 * np.log10(0.5), abs=0.5)
