import numpy as np
import pytest

from detectors import open_capture
from detectors.core.errors import CaptureError
from tests.capture.archives import write_tar
from tests.capture.damage import assert_survives_damage

PAIRS = np.array([3, 4, -1, 2], "<f4")


def archive(folder, data=PAIRS, prolog="", member="d.bin", **changes):
    tags = {
        "Name": "FSW", "Samples": 2, "Clock": "3.2e+007", "Format": "complex",
        "DataType": data.dtype.name, "DataFilename": member, **changes,
    }  # fmt: skip
    body = "".join(f"<{tag}>{value}</{tag}>" for tag, value in tags.items())
    xml = f"{prolog}<RS_IQ_TAR_FileFormat>{body}</RS_IQ_TAR_FileFormat>"
    return write_tar(folder / "x.tar", {member: data.tobytes(), "any.xml": xml.encode()})


@pytest.mark.parametrize("dtype", ["i1", "<i2", "<i4", "<f4", "<f8"])
def test_rms_volts_become_peak_volts(tmp_path, dtype):
    capture = open_capture(archive(tmp_path, PAIRS.astype(dtype), ScalingFactor=0.5))
    assert capture.read(0, 2) == pytest.approx(np.array([3 + 4j, -1 + 2j]) * 0.5 * 2**0.5)
    assert (capture.unit, capture.sample_rate, capture.missing) == ("V", 32e6, ("center",))
    assert (capture.instrument, capture.sdr) == ("FSW", False)


def test_polar_and_real_samples(tmp_path):
    polar = archive(tmp_path, np.array([1, np.pi / 2, 2, np.pi]), Format="polar")
    assert open_capture(polar).read(0, 2) == pytest.approx([2**0.5 * 1j, -(8**0.5)], abs=1e-6)
    real = archive(tmp_path, Format="real", Samples=4)
    assert open_capture(real).read(0, 4) == pytest.approx(PAIRS)


def test_each_channel_has_its_own_centre_and_bandwidth(tmp_path):
    user = (
        "<CenterFrequency>1e8</CenterFrequency><CenterFrequency>2e8</CenterFrequency>"
        '<Key name="Ch2_MeasBandwidth[Hz]">2e7</Key>'
    )
    path = archive(tmp_path, Samples=1, NumberOfChannels=2, UserData=user)
    capture = open_capture(path, channel=2)
    assert (capture.center, capture.bandwidth) == (2e8, 2e7)
    assert capture.read(0, 9) == pytest.approx([(-1 + 2j) * 2**0.5])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"Samples": 10**15}, "truncated"),
        ({"DataType": "float16"}, "not supported"),
        ({"ScalingFactor": "nan"}, "ScalingFactor"),
        ({"Clock": ""}, "`sample_rate`"),
        ({"DataFilename": "other"}, "lacks the samples"),
        ({"prolog": '<!DOCTYPE a [<!ENTITY b "c">]>'}, "entities"),
    ],
)
def test_refusals(tmp_path, changes, cause):
    with pytest.raises(CaptureError, match=cause):
        open_capture(archive(tmp_path, **changes))


def test_a_member_with_a_path_of_its_own_writes_nothing(tmp_path):
    path = archive(tmp_path, member=str(tmp_path / "escaped"))
    assert len(open_capture(path).read(0, 2)) == 2
    assert list(tmp_path.iterdir()) == [path]


def test_survives_damage(tmp_path):
    assert assert_survives_damage(archive(tmp_path), header=1800)["refused"]
