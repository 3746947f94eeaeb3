"""HSPICE .tr0, written here from its description."""

import struct

import numpy as np
import pytest

from detectors.capture.formats.spice import hspice
from detectors.capture.opening import open_capture
from detectors.core.errors import CaptureError
from tests.capture.damage import assert_survives_damage

TIMES = np.arange(60) * 1e-8
VOLTS = np.round(np.sin(np.arange(60)), 3)


def tr0(folder, dtype, axis=1, end=1e30):
    """Two runs of a swept parameter; the second has twice the voltage."""
    names = "".join(f"{name:16}" for name in ("TIME", "0", "v(out", "i1(r1", "load", "$&%#"))
    version = "00002001" if dtype.endswith("8") else "9601"
    text = f"{'0002000200010000' + version:256}{axis:8}{1:8}{1:8}{15:8} {names}"
    tables = (np.c_[TIMES, 0 * VOLTS, run * VOLTS, -VOLTS].ravel() for run in (1, 2))
    numbers = np.concatenate([np.r_[50.0, table, end] for table in tables])
    if dtype == "text":
        lines = [text[at : at + 80] for at in range(0, len(text), 80)]
        lines += ["".join(f"{x:11.4E}" for x in row) for row in np.array_split(numbers, 70)]
        data = "\n".join(lines).encode() + b"\n"
    else:
        blocks = [
            text.encode(),
            *(part.astype(dtype).tobytes() for part in np.array_split(numbers, 9)),
        ]
        data = b"".join(
            struct.pack(f"{dtype[0]}4I{len(b)}sI", 4, 0, 4, len(b), b, len(b)) for b in blocks
        )
    (folder / "run.tr0").write_bytes(data)
    return folder / "run.tr0"


@pytest.mark.parametrize("dtype", [">f4", "<f4", "<f8", "text"])
def test_reads_each_run(tmp_path, monkeypatch, dtype):
    monkeypatch.setattr(hspice, "_BATCH_BYTES", 100)
    capture = open_capture(tr0(tmp_path, dtype), segment=1)
    assert (capture.channels, capture.segments) == (("v(out)", "i1(r1)"), 2)
    assert capture.sample_rate == pytest.approx(1e8)
    assert capture.read(0, 99) == pytest.approx(2 * VOLTS, abs=1e-6)
    assert open_capture(tmp_path / "run.tr0", channel="i1(r1)").unit == "A"


def test_refuses_other_analyses_and_unfinished_runs(tmp_path):
    with pytest.raises(CaptureError, match="DC sweep"):
        open_capture(tr0(tmp_path, "<f4", axis=3))
    with pytest.raises(CaptureError, match="no end mark"):
        open_capture(tr0(tmp_path, "<f4", end=1.0))
    assert assert_survives_damage(tr0(tmp_path, "<f4"), cuts=5, flips=15, header=400)["refused"]
