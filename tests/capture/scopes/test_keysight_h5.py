import h5py
import numpy as np
import pytest

from detectors.capture.opening import open_capture
from detectors.core.errors import CaptureError
from tests.capture.damage import assert_survives_damage
from tests.capture.scope_checks import (
    assert_reads,
    clipped,
)
from tests.capture.scope_files import (
    RAMP,
    write_infiniium,
)

CODES = RAMP.astype("i2")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "capture.h5"


def test_scales_codes_but_not_floats(path):
    waveforms = {"Channel 2": [CODES], "Memory 1": [CODES.astype("f4")], "Digital": [CODES]}
    capture = open_capture(write_infiniium(path, waveforms, storage={"compression": "gzip"}))
    assert (capture.format, capture.instrument) == ("keysight-h5", "Keysight MSO9254A")
    assert (capture.channels, capture.sample_rate) == (("Channel 2", "Memory 1"), 1e8)
    assert_reads(capture, RAMP * 0.002 + 0.1)
    assert_reads(open_capture(path, channel="Memory 1"), RAMP)


def test_segments_are_in_the_order_of_their_numbers(path):
    write_infiniium(path, {"Channel 1": [CODES + n for n in range(12)]}, YUnits="Ampere")
    capture = open_capture(path, segment=9)
    assert (capture.segments, capture.unit) == (12, "A")
    assert_reads(capture, (RAMP + 9) * 0.002 + 0.1)


def test_the_marks_for_clipping_are_counted(path):
    codes = np.array([0, 30720, 31744, 32256, 32736, -30720], "i2")
    assert clipped(open_capture(write_infiniium(path, {"Channel 1": [codes]}))) == 3


@pytest.mark.parametrize(
    ("attributes", "bandwidth"),
    [
        ({"SavedInterpFactor": 4}, 12.5e6),
        ({"MaxBandwidth": 20e6}, 20e6),
        ({"MaxBandwidth": 1e9}, None),
    ],
)
def test_interpolation_adds_no_bandwidth(path, attributes, bandwidth):
    write_infiniium(path, {"Channel 1": [CODES]}, **attributes)
    assert open_capture(path).bandwidth == bandwidth


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [
        ({"XUnits": "Hertz"}, "FFT"),
        ({"WaveformType": 2}, "peak-detect"),
        ({"WaveformType": 6}, "digital-only"),
        ({"NumPoints": 999}, "201 of its 999"),
        ({"YInc": 0}, "scale"),
    ],
)
def test_refuses_by_name(path, attributes, cause):
    with pytest.raises(CaptureError, match=cause):
        open_capture(write_infiniium(path, {"Channel 1": [CODES]}, **attributes))


def link(group, name, other):
    group[name] = h5py.ExternalLink(str(other), f"{group.name}/{name}")


def external(group, name, other):
    group.create_dataset(name, (201,), "i2", external=[(str(other), 0, 402)])


def virtual(group, name, other):
    layout = h5py.VirtualLayout((201,), "i2")
    layout[:] = h5py.VirtualSource(str(other), f"{group.name}/{name}", (201,))
    group.create_virtual_dataset(name, layout)


def unwritten(group, name, other):
    group.create_dataset(name, (1 << 40,), "i2", chunks=(1024,))[:201] = CODES


@pytest.mark.parametrize(
    ("replace", "cause"),
    [(link, "link"), (external, "other files"), (virtual, "other files"), (unwritten, "not hold")],
)
def test_reads_only_what_the_file_itself_holds(path, replace, cause):
    other = write_infiniium(path.with_name("other.h5"), {"Channel 1": [CODES]})
    with h5py.File(write_infiniium(path, {"Channel 1": [CODES]}), "a") as file:
        del file["Waveforms/Channel 1/Channel 1Data"]
        replace(file["Waveforms/Channel 1"], "Channel 1Data", other)
    with pytest.raises(CaptureError, match=cause):
        open_capture(path)


def test_survives_damage(path):
    write_infiniium(path, {"Channel 1": [CODES]}, storage={"compression": "gzip"})
    assert assert_survives_damage(path, cuts=10, flips=60, header=8192)["refused"] >= 10
