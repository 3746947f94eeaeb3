import os
import sys

import numpy as np
import pytest

from detectors import InputError, open_capture
from detectors.capture.formats.arrays import tdms
from detectors.core.errors import CaptureError
from tests.capture.damage import assert_survives_damage

nptdms = pytest.importorskip("nptdms")
CODES = np.random.default_rng(0).integers(-999, 999, 300).astype("i2")
CODES[[5, 250]] = 32767, -32768
SCALED = {
    "NI_Scaling_Status": "unscaled", "NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Linear",
    "NI_Scale[0]_Linear_Slope": 0.5, "NI_Scale[0]_Linear_Y_Intercept": 1.0,
}  # fmt: skip


def write(folder, **changes):
    properties = {"wf_increment": 1e-6, "unit_string": "mA", **SCALED, **changes}
    with nptdms.TdmsWriter(folder / "x.tdms") as writer:
        for part in np.split(CODES, 3):
            channels = [("a", part // 2), ("b", part)]
            writer.write_segment([nptdms.ChannelObject("g", *c, properties) for c in channels])
    return folder / "x.tdms"


def test_scaled_codes_read_across_segments(tmp_path, monkeypatch):
    monkeypatch.setattr(tdms, "_SHORTEST_WINDOW", 64)
    capture = open_capture(write(tmp_path), channel="b")
    assert (capture.sample_rate, capture.unit, capture.warnings) == (1e6, "A", ())
    expected = (CODES * 0.5 + 1) * 1e-3
    np.testing.assert_allclose(capture.read(30, 260), expected[30:290], rtol=1e-6)
    assert capture.clipped() == 2


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"wf_increment": 1.0}, "`sample_rate`"), ({"wf_xunit_string": "Hz"}, "FFT")],
)
def test_refusals(tmp_path, changes, cause):
    with pytest.raises(CaptureError, match=cause):
        open_capture(write(tmp_path, **changes))


@pytest.mark.skipif(os.name == "nt", reason="Windows does not let an open file shrink")
def test_truncation_is_refused_before_and_after_opening(tmp_path):
    path = write(tmp_path)
    capture = open_capture(path)
    os.truncate(path, path.stat().st_size - 20)
    with pytest.raises(CaptureError, match="shrank"):
        capture.read(0, 300)
    with pytest.raises(CaptureError, match="truncated"):
        open_capture(path)


def test_without_the_extra_the_install_command_is_named(tmp_path, monkeypatch):
    path = write(tmp_path)
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(InputError, match=r"x\.tdms.*cispr-detectors\[tdms\]"):
        open_capture(path)


def test_survives_damage(tmp_path):
    assert assert_survives_damage(write(tmp_path), header=700)["refused"]


def test_a_unit_at_the_end_of_a_name(tmp_path):
    channel = nptdms.ChannelObject("g", "U (mV)", CODES * 1.0, {"wf_increment": 1e-6})
    with nptdms.TdmsWriter(tmp_path / "x.tdms") as writer:
        writer.write_segment([channel])
    np.testing.assert_allclose(open_capture(tmp_path / "x.tdms").read(0, 9), CODES[:9] / 1e3, 1e-6)
