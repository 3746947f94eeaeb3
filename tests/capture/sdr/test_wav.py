import os
import struct
import wave

import numpy as np
import pytest

from detectors import open_capture
from detectors.core.errors import CaptureError
from tests.capture.damage import assert_survives_damage

CODES = np.random.default_rng(0).integers(-30000, 30000, (400, 2)).astype("<i2")
IQ = (CODES[:, 0] + 1j * CODES[:, 1]) / 32768
NAME = "SDRSharp_20240101_120000Z_7100000Hz_IQ.wav"


def chunk(name, body, size=None):
    return (
        name
        + struct.pack("<I", len(body) if size is None else size)
        + body
        + b"\0"[: len(body) % 2]
    )


def fmt(tag=1, channels=2, bits=16, extra=b""):
    frame = channels * bits // 8
    return chunk(b"fmt ", struct.pack("<HHIIHH", tag, channels, 48000, 0, frame, bits) + extra)


def write(path, *chunks, magic=b"RIFF", size=None):
    path.write_bytes(chunk(magic, b"WAVE" + b"".join(chunks), size))
    return path


def codes_of(capture):
    return [notice.code for notice in capture.warnings]


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_pcm_from_the_standard_library_reads_at_full_scale_one(tmp_path, width):
    half = 1 << 8 * width - 1
    codes = [half // 2, -half // 4, half - 1, -half]
    with wave.open(str(tmp_path / NAME), "wb") as file:
        file.setparams((2, width, 48000, 0, "NONE", ""))
        for code in codes:
            stored = code + 128 if width == 1 else code
            file.writeframes(stored.to_bytes(width, "little", signed=width > 1))
    capture = open_capture(tmp_path / NAME)
    assert capture.read(0, 2) == pytest.approx([0.5 - 0.25j, 1 - 1 / half - 1j])
    assert (capture.center, capture.sample_rate, capture.sdr) == (7.1e6, 48000, True)
    assert (capture.clipped(), capture.quantum) == (2, 1 / half)


def test_extensible_float_and_fewer_valid_bits(tmp_path):
    floats = fmt(0xFFFE, 1, 32, struct.pack("<HHIH14x", 22, 32, 0, 3))
    capture = open_capture(write(tmp_path / "x.wav", floats, chunk(b"data", struct.pack("<f", 2))))
    assert (capture.read(0, 1)[0], capture.iq, capture.sdr) == (2, False, False)
    twelve = fmt(0xFFFE, 1, 16, struct.pack("<HHIH14x", 22, 12, 0, 1))
    data = chunk(b"data", struct.pack("<2h", 32752, 32736))
    capture = open_capture(write(tmp_path / "y.wav", twelve, data))
    capture.read(0, 2)
    assert capture.clipped() == 1


@pytest.mark.parametrize(
    "auxi",
    [
        bytes(32) + struct.pack("<I", 7_100_123) + bytes(128),
        '<?xml version="1.0"?><Definition RadioCenterFreq="7100123"/>'.encode("utf-16-le"),
    ],
)
def test_the_auxi_centre_wins_over_the_name(tmp_path, auxi):
    path = write(tmp_path / NAME, fmt(), chunk(b"data", CODES.tobytes()), chunk(b"auxi", auxi))
    capture = open_capture(path)
    assert (capture.center, len(capture), capture.warnings) == (7_100_123, 400, ())


@pytest.mark.parametrize("name", ["music.wav", "tone_10kHz.wav", "HDSDR_7468kHz_AF.wav"])
def test_two_channels_alone_are_not_iq(tmp_path, name):
    path = write(tmp_path / name, fmt(), chunk(b"data", CODES.tobytes()))
    capture = open_capture(path, channel=2)
    assert codes_of(capture) == ["stereo-not-iq"]
    np.testing.assert_array_equal(capture.read(0, 400), IQ.imag)
    np.testing.assert_array_equal(open_capture(path, center=1e6).read(0, 400), IQ)


def test_rf64_takes_its_length_from_ds64(tmp_path):
    ds64 = chunk(b"ds64", struct.pack("<QQQI", 1684, 1600, 400, 0))
    chunks = ds64, fmt(), chunk(b"data", CODES.tobytes(), 0xFFFFFFFF), chunk(b"LIST", b"INFO")
    capture = open_capture(write(tmp_path / NAME, *chunks, magic=b"RF64", size=0xFFFFFFFF))
    np.testing.assert_array_equal(capture.read(0, 999), IQ)
    assert capture.warnings == ()


@pytest.mark.parametrize(
    ("riff", "data"),
    [(0, 0), (36, 0), (836, 800), (2**32 - 1, 2**32 - 1), (2**31 + 35, 2**31 - 1), (36, 9000)],
)
def test_an_interrupted_recording_runs_to_the_end_of_the_file(tmp_path, riff, data):
    path = write(tmp_path / NAME, fmt(), chunk(b"data", CODES.tobytes() + b"ab", data), size=riff)
    capture = open_capture(path)
    np.testing.assert_array_equal(capture.read(0, 999), IQ)
    assert codes_of(capture) == ["unfinished-file"]


def test_a_finished_recording_that_lost_its_end_is_refused(tmp_path):
    path = write(tmp_path / NAME, fmt(), chunk(b"data", CODES.tobytes()))
    path.write_bytes(path.read_bytes()[:-400])
    with pytest.raises(CaptureError, match="truncated"):
        open_capture(path)


@pytest.mark.skipif(os.name == "nt", reason="the file would not be sparse on Windows")
def test_a_length_that_wrapped_round_at_4_gib(tmp_path):
    path = write(tmp_path / NAME, fmt(), chunk(b"data", CODES.tobytes()))
    os.truncate(path, path.stat().st_size + 2**32)
    capture = open_capture(path)
    assert (len(capture), capture.warnings) == (400 + 2**30, ())
    path.unlink()


def kiwi(path, lost=0):
    blocks = [
        chunk(b"kiwi", struct.pack("<BBII", 0, 0, 9, (index + lost * (index > 6)) * 833_333))
        + chunk(b"data", block.tobytes())
        for index, block in enumerate(np.split(CODES, 10))
    ]
    return write(path / "20200813T065220Z_77500_x_iq.wav", fmt(), *blocks)


def test_kiwisdr_chunks_are_joined_and_lost_ones_noticed(tmp_path):
    capture = open_capture(kiwi(tmp_path))
    np.testing.assert_array_equal(capture.read(35, 300), IQ[35:335])
    assert (capture.center, capture.warnings) == (77500, ())
    assert codes_of(open_capture(kiwi(tmp_path, lost=1))) == ["gap"]


def test_compressed_audio_is_refused(tmp_path):
    with pytest.raises(CaptureError, match="not supported"):
        open_capture(write(tmp_path / NAME, fmt(tag=7, bits=8), chunk(b"data", bytes(8))))


def test_survives_damage(tmp_path):
    path = write(tmp_path / NAME, fmt(), chunk(b"auxi", bytes(40)), chunk(b"data", CODES.tobytes()))
    assert assert_survives_damage(path, header=96)["refused"]
    assert assert_survives_damage(kiwi(tmp_path), header=260)["refused"]
