"""Samples that went through PowerShell's `|` or `>`, modelled on its documented conversions."""

import codecs
import io
import re
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from detectors import open_capture
from detectors.capture.live import pipe
from detectors.capture.live.powershell import refuse_damaged_file, refuse_damaged_pipe
from detectors.core.errors import CaptureError

CODE_PAGES = ["cp437", "cp850", "cp932", "utf-8"]


def recording(spread=12, middle=127.5, dtype="u1", seed=0):
    return np.random.default_rng(seed).normal(middle, spread, 6000).astype(dtype).tobytes()


def through_powershell(data, console, encoding):
    lines = re.split(r"\r\n|\r|\n", data.decode(console, "replace"))
    return "".join(f"{line}\r\n" for line in lines).encode(encoding, "replace")


@pytest.mark.parametrize("console", CODE_PAGES)
@pytest.mark.parametrize("encoding", ["ascii", "utf-8"], ids=["5.1", "7.3"])
@pytest.mark.parametrize("samples", [(1,), (12,), (40,), (300, 0, "<i2"), (0.01, 0, "<f4")])
def test_a_damaged_pipe_is_refused(monkeypatch, console, encoding, samples):
    data = through_powershell(recording(*samples), console, encoding)
    stdin = io.TextIOWrapper(io.BytesIO(data))
    monkeypatch.setattr(pipe, "sys", SimpleNamespace(platform="win32", stdin=stdin))
    with pytest.raises(CaptureError, match=r"standard input: .*PowerShell.*cmd\.exe"):
        open_capture("-", format="cu8", sample_rate=1e6).read(0, 2500)


@pytest.mark.parametrize("console", CODE_PAGES)
@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-8"], ids=["5.1", "7.3"])
def test_a_damaged_file_is_refused(tmp_path, console, encoding):
    mark = codecs.BOM_UTF16_LE * (encoding != "utf-8")
    (tmp_path / "a.cu8").write_bytes(mark + through_powershell(recording(), console, encoding))
    with pytest.raises(CaptureError, match=r"a\.cu8: .*PowerShell"):
        open_capture(tmp_path / "a.cu8", sample_rate=1e6)


@pytest.mark.parametrize("dtype", ["u1", "i1", "<i2", "<f4"])
def test_sound_samples_are_accepted(monkeypatch, dtype):
    for seed, middle in enumerate([0, 10, 62.5, 63.5, 64.5, 100, 127.5]):
        for spread in (0.5, 1, 3, 30):
            data = recording(spread, middle, dtype, seed)
            refuse_damaged_pipe("a", data[:4096])
            refuse_damaged_file("a", data[:4096], b"\r\n")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(recording())))
    assert len(open_capture("-", format="cu8", sample_rate=1e6).read(0, 9000)) == 3000
