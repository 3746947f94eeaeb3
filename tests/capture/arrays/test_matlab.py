import struct
import zlib

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from detectors import open_capture
from detectors.core.errors import CaptureError
from tests.capture.damage import assert_survives_damage

NOISE = np.random.default_rng(0).normal(size=30_000)
CODES = (NOISE[:100] * 1000).astype("i2")
VERSIONS = [{"format": "4"}, {}, {"do_compression": True}]
KEYSIGHT = {"NumPoints": 100.0, "XInc": 1e-9, "YInc": 1e-3, "YOrg": 0.5, "YUnits": "Amp"}


@pytest.fixture
def saved(tmp_path):
    def save(variables, **version):
        savemat(tmp_path / "x.mat", variables, **version)
        return tmp_path / "x.mat"

    return save


@pytest.mark.parametrize("version", VERSIONS)
def test_picoscope_channels_share_one_interval(saved, version):
    variables = {"Tinterval": 1e-6, "Length": 3e4, "A": NOISE, "B": -NOISE, "Version": "6.14"}
    capture = open_capture(saved(variables, **version), channel="B")
    assert (capture.channels, capture.sample_rate) == (("A", "B"), 1e6)
    assert capture.instrument == "PicoScope"
    np.testing.assert_allclose(capture.read(11, 29_000), -NOISE[11:29_011], rtol=1e-6)


@pytest.mark.parametrize("version", VERSIONS)
def test_tektronix_iq_uses_the_complex_rate(saved, version):
    iq = NOISE * (1 - 2j)
    variables = {"sampleInterval": 5e-7, "sampleRate": 1e6, "centerFreq": 1e8, "IQData": iq}
    capture = open_capture(saved({**variables, "recordLength": 6e4}, **version))
    assert (capture.sample_rate, capture.center, capture.channels) == (1e6, 1e8, ("IQData",))
    np.testing.assert_allclose(capture.read(0, 30_000), iq, rtol=1e-6)


@pytest.mark.parametrize("version", VERSIONS)
def test_a_matrix_of_time_and_values(saved, version):
    table = np.column_stack([np.arange(100) / 1e6, NOISE[:100]])
    capture = open_capture(saved({"m": table}, **version))
    assert capture.sample_rate == pytest.approx(1e6)
    np.testing.assert_allclose(capture.read(0, 100), NOISE[:100], rtol=1e-6)


def test_the_columns_of_a_scope_export_are_segments(saved):
    data = NOISE[:300].reshape(3, 100)
    variables = {"recordLength": 100.0, "sampleInterval": 1e-6, "data": data.T}
    capture = open_capture(saved(variables), segment=2)
    assert (capture.segments, len(capture.channels)) == (3, 1)
    np.testing.assert_allclose(capture.read(0, 999), data[2], rtol=1e-6)


def write_7_3(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["Channel_2/Data"] = CODES[None]
        for name, value in KEYSIGHT.items():
            is_text = isinstance(value, str)
            array = np.array([[ord(c)] for c in value], "u2") if is_text else [[value]]
            file[f"Channel_2/{name}"] = array
            file[f"Channel_2/{name}"].attrs["MATLAB_class"] = np.bytes_(
                "char" if is_text else "double"
            )
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return path


def test_keysight_codes_are_scaled_in_either_version(saved, tmp_path):
    version_7 = saved({"Channel_2": {**KEYSIGHT, "Data": CODES}}, do_compression=True)
    for path in (version_7, write_7_3(tmp_path / "y.mat")):
        capture = open_capture(path, channel=2)
        assert (capture.channel, capture.unit, capture.warnings) == ("Channel_2", "A", ())
        assert capture.sample_rate == pytest.approx(1e9)
        np.testing.assert_allclose(capture.read(0, 100), CODES * 1e-3 + 0.5, atol=1e-6)


def test_big_endian_doubles_stored_as_bytes_are_not_codes(tmp_path):
    body = struct.pack(">4I4I", 6, 8, 6, 0, 5, 8, 1, 8) + struct.pack(">HH4s", 1, 1, b"x")
    body += struct.pack(">II", 2, 8) + bytes([0, 255] * 4)
    header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\x01\x00MI"
    (tmp_path / "x.mat").write_bytes(header + struct.pack(">II", 14, len(body)) + body)
    capture = open_capture(tmp_path / "x.mat", sample_rate=1e6)
    assert list(capture.read(0, 8)) == [0, 255] * 4
    assert (capture.clipped(), capture.warnings) == (0, ())


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ({}, "`sample_rate`"),
        ({"sampleInterval": 1e3, "horizontalUnits": "Hz"}, "FFT"),
        ({"Finterval": 1e3}, "FFT"),
        ({"fs": 1e6, "waveformType": "Digital"}, "digital"),
        ({"XInc": 1e-6, "WaveformType": "PEAK_DETECT"}, "peak-detect"),
    ],
)
def test_refusals(saved, facts, cause):
    with pytest.raises(CaptureError, match=cause):
        open_capture(saved({"data": NOISE[:100], **facts}))


@pytest.mark.parametrize(("claim", "cause"), [(1 << 29, "claims"), (1 << 31, "limit is 1 GiB")])
def test_a_compressed_variable_cannot_claim_memory(tmp_path, claim, cause):
    packed = zlib.compress(struct.pack("<II", 14, claim) + bytes(100))
    header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\x00\x01IM"
    (tmp_path / "x.mat").write_bytes(header + struct.pack("<II", 15, len(packed)) + packed)
    with pytest.raises(CaptureError, match=cause):
        open_capture(tmp_path / "x.mat")


@pytest.mark.parametrize("version", VERSIONS)
def test_survives_damage(saved, version):
    variables = {"dt": 1e-6, "unit": "V", "y": NOISE[:20] * 1j}
    if "format" not in version:
        variables["Channel_1"] = {**KEYSIGHT, "Data": CODES[:20]}
    assert assert_survives_damage(saved(variables, **version), header=1400)["refused"]
