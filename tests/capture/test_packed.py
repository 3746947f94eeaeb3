"""A capture in gzip or zip reads as the capture itself, and leaves nothing behind."""

import gc
import gzip
import os
import subprocess
import sys
import tempfile
import zipfile

import numpy as np
import pytest

from detectors.capture import packed
from detectors.capture.opening import open_capture
from detectors.capture.recognition.survey import find_captures
from detectors.core.errors import CaptureError
from tests.capture.damage import assert_survives_damage
from tests.capture.scope_files import RAMP, isf
from tests.capture.tables.helpers import rows

CAPTURES = {
    "line.isf": isf(RAMP),
    "line.csv": rows("{t:g},{a}").encode(),
    "dut_14.2MHz_2.4Msps.cu8": bytes(range(256)),
}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    return tmp_path / "scratch"


def left_in(scratch):
    gc.collect()
    if sys.platform == "win32":  # There a copy goes at the next chance after its file is closed.
        packed._remove()
    return list(scratch.iterdir())


def gzipped(folder, name, data):
    (folder / f"{name}.gz").write_bytes(gzip.compress(data))
    return folder / f"{name}.gz"


def zipped(folder, name, data, others=()):
    with zipfile.ZipFile(folder / f"{name}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in {f"../run/{name}": data, "__MACOSX/._x": "", **dict(others)}.items():
            archive.writestr(member, content)
    return folder / f"{name}.zip"


@pytest.mark.parametrize("pack", [gzipped, zipped])
@pytest.mark.parametrize("name", CAPTURES)
def test_reads_as_the_capture_itself(tmp_path, scratch, pack, name):
    (tmp_path / name).write_bytes(CAPTURES[name])
    path = pack(tmp_path, name, CAPTURES[name])
    plain, inside = open_capture(tmp_path / name), open_capture(path)
    for key in ("format", "sample_rate", "center"):
        assert getattr(inside, key) == getattr(plain, key)
    assert np.array_equal(inside.read(0, 999), plain.read(0, 999))
    assert inside.files == find_captures([path]).captures == (path,)
    del inside
    assert not left_in(scratch)


def test_nothing_is_left_when_python_exits(tmp_path, scratch):
    code = "import detectors, sys; capture = detectors.open_capture(sys.argv[1])"
    command = [sys.executable, "-c", code, gzipped(tmp_path, "line.isf", isf(RAMP))]
    subprocess.run(command, env=os.environ | {"TMPDIR": str(scratch)}, check=True)
    assert not list(scratch.iterdir())


def test_a_named_format_applies_to_the_content(tmp_path):
    path = gzipped(tmp_path, "x", RAMP.astype("<f4").tobytes())
    assert np.array_equal(open_capture(path, format="f32", sample_rate=1e6).read(0, 999), RAMP)


@pytest.mark.parametrize("pack", [gzipped, zipped])
def test_damage_and_the_limit_are_refused_under_the_users_name(
    tmp_path, scratch, monkeypatch, pack
):
    with pytest.raises(CaptureError, match=r"cut\.isf\.(gz|zip): truncated") as refusal:
        open_capture(pack(tmp_path, "cut.isf", isf(RAMP)[:-9]))
    assert "scratch" not in str(refusal.value)
    monkeypatch.setattr(packed, "ANY_RATIO_UP_TO", 1000)
    with pytest.raises(CaptureError, match="more than the limit"):
        open_capture(pack(tmp_path, "zeros.f32", bytes(1 << 20)))
    del refusal
    assert not left_in(scratch)
    path = pack(tmp_path, "line.isf", isf(RAMP))
    assert assert_survives_damage(path, cuts=5, flips=25)["refused"]


def test_other_archives_are_refused_for_what_they_are(tmp_path):
    several = zipped(tmp_path, "notes.txt", b"Notes.", CAPTURES.items())
    sheet = zipped(tmp_path, "sheet", b"<x/>", [("[Content_Types].xml", "")])
    assert find_captures([several]).captures == (several,)
    with pytest.raises(CaptureError, match=r"holds 4 files.*Unpack it"):
        open_capture(several)
    with pytest.raises(CaptureError, match="spreadsheet"):
        open_capture(sheet)
