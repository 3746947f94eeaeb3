import sys

import numpy as np
import pytest

from detectors import open_capture
from detectors.capture.recognition.plug_ins import load_plug_ins
from detectors.core.errors import CaptureError

MODULE = """
from detectors.formats import BinaryFile, Channel, FileSamples, Format, Recording

def read(path, options):
    file = BinaryFile(path)
    return Recording([Channel("in", [FileSamples(file, 4, file.size - 4, "i1", gain=0.5)], 1e6)])

GOOD = Format("acme", "", lambda path, head: head.startswith(b"ACME"), read)
BAD_DETECT = Format("a", "", lambda path, head: 1 / 0, read)
BAD_READ = Format("b", "", lambda path, head: head.startswith(b"BOOM"), lambda *_: 1 / 0)
"""
ENTRIES = """
[detectors.formats]
absent = no_such_module:FORMAT
not_a_format = acme_plug_in:read
bad_detect = acme_plug_in:BAD_DETECT
bad_read = acme_plug_in:BAD_READ
good = acme_plug_in:GOOD
"""


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    (tmp_path / "acme_plug_in.py").write_text(MODULE)
    information = tmp_path / "acme_plug_in-1.dist-info"
    information.mkdir()
    (information / "METADATA").write_text("Name: acme-plug-in\nVersion: 1\n")
    (information / "entry_points.txt").write_text(ENTRIES)
    monkeypatch.syspath_prepend(tmp_path)
    load_plug_ins.cache_clear()
    yield
    load_plug_ins.cache_clear()
    sys.modules.pop("acme_plug_in", None)


@pytest.mark.parametrize("name", [None, "acme"])
def test_a_plug_in_reads_its_format_beside_broken_ones(tmp_path, name):
    (tmp_path / "x").write_bytes(b"ACME\x02\x04")
    capture = open_capture(tmp_path / "x", format=name)
    assert (capture.format, list(capture.read(0, 2))) == ("acme", [1, 2])


def test_a_file_with_a_signature_loads_no_plug_in(tmp_path):
    np.save(tmp_path / "x.npy", np.ones(9))
    open_capture(tmp_path / "x.npy", sample_rate=1e6)
    assert "acme_plug_in" not in sys.modules


@pytest.mark.parametrize(
    ("content", "cause"), [(b"BOOM", "plug-in 'b' failed"), (b"\x01\x02", "'absent' could not")]
)
def test_a_broken_plug_in_is_named(tmp_path, content, cause):
    (tmp_path / "x").write_bytes(content * 50)
    with pytest.raises(CaptureError, match=cause):
        open_capture(tmp_path / "x")
