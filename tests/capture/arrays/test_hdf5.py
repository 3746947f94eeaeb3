import h5py
import numpy as np
import pytest

from detectors import open_capture
from detectors.capture.containers import NotACaptureError
from detectors.core.errors import CaptureError
from tests.capture.damage import assert_survives_damage

NOISE = np.random.default_rng(0).normal(size=300)


@pytest.fixture
def file(tmp_path):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        yield file


def opened(file, **options):
    name = file.filename
    file.close()
    return open_capture(name, **options)


@pytest.mark.parametrize("storage", [{}, {"chunks": (64,), "compression": "gzip"}])
def test_a_dataset_takes_the_nearest_rate_and_unit(file, storage):
    file.attrs["sample_rate"] = 1e6
    file.create_dataset("first/volts", data=NOISE, **storage)
    amps = file.create_dataset("second/current", data=-NOISE, **storage)
    amps.attrs.update({"dt": 1e-7, "units": "mA"})
    capture = opened(file, channel="current")
    assert capture.channels == ("first/volts", "second/current")
    assert (capture.sample_rate, capture.unit) == (pytest.approx(1e7), "A")
    np.testing.assert_allclose(capture.read(50, 200), -NOISE[50:250] * 1e-3, rtol=1e-6)
    assert open_capture(capture.path).sample_rate == 1e6


@pytest.mark.parametrize("fields", [("r", "i"), ("real", "imag"), ("I", "Q")])
def test_compound_values_are_iq(file, fields):
    file["iq"] = np.rec.fromarrays([NOISE, -NOISE], names=fields)
    file["fs"], file["center_frequency"] = 2e6, 1e8
    capture = opened(file)
    assert (capture.channels, capture.center, capture.sample_rate) == (("iq",), 1e8, 2e6)
    np.testing.assert_allclose(capture.read(0, 300), NOISE * (1 - 1j), rtol=1e-6)


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("chunks", [None, True])
def test_columns_are_channels_beside_a_time_vector(file, axis, chunks):
    file.create_dataset("data", data=np.stack([NOISE, -NOISE], axis), chunks=chunks)
    file["time"] = np.arange(300)
    file["time"].attrs["units"] = "ns"
    capture = opened(file, channel=2)
    assert capture.sample_rate == pytest.approx(1e9)
    np.testing.assert_allclose(capture.read(9, 99), -NOISE[9:108], rtol=1e-6)


def test_samples_that_were_never_written_are_refused(file):
    file.create_dataset("data", (10**12,), "f4", chunks=(1024,))[:10] = 1
    with pytest.raises(CaptureError, match=r"x\.h5"):
        opened(file, sample_rate=1e6)


def test_other_files_are_never_followed(file, tmp_path):
    (tmp_path / "other").write_bytes(bytes(400))
    file["link"] = h5py.ExternalLink("absent.h5", "/data")
    file.create_dataset("data", (100,), "f4", external=[(str(tmp_path / "other"), 0, 400)])
    with pytest.raises(CaptureError, match=r"x\.h5"):
        opened(file, sample_rate=1e6)


def test_our_own_result_is_named_as_one(file):
    file.attrs["format"] = "cispr-detectors"
    file["frequency"] = file["levels/pk"] = NOISE
    with pytest.raises(NotACaptureError, match=r"result.*cispr check"):
        opened(file, sample_rate=1e6)


def test_survives_damage(file):
    file["data"] = NOISE
    file["data"].attrs["fs"] = 1e6
    assert assert_survives_damage(opened(file).path, header=2048)["refused"]
