"""SDRangel's and GNU Radio's own recordings, written here from their descriptions."""

import struct
import zlib

import numpy as np
import pytest

from detectors.capture.opening import open_capture
from detectors.capture.recognition.survey import find_captures
from detectors.core.errors import CaptureError
from tests.capture.damage import assert_survives_damage

TONE = (0.5 * np.exp(0.3j * np.arange(300))).astype(np.complex64)


@pytest.mark.parametrize(("bits", "dtype"), [(16, "<i2"), (24, "<i4")])
def test_sdriq(tmp_path, bits, dtype):
    head = struct.pack("<IQQII", 768_000, 14_200_000, 0, bits, 0)
    codes = np.round(TONE.view(np.float32) * 2 ** (bits - 1)).astype(dtype).tobytes()
    path = tmp_path / "tone.sdriq"
    path.write_bytes(head + struct.pack("<I", zlib.crc32(head)) + codes)
    capture = open_capture(path)
    assert (capture.sample_rate, capture.center, capture.unit) == (768e3, 14.2e6, "FS")
    assert capture.read(0, 999) == pytest.approx(TONE, abs=2.0 ** (1 - bits))
    path.write_bytes(head + bytes(4) + codes)
    with pytest.raises(CaptureError, match="checksum"):
        open_capture(path)


def dictionary(link, **entries):
    pairs = (
        link + b"\7\2" + struct.pack(">H", len(key)) + key.encode() + value
        for key, value in entries.items()
    )
    return b"".join(pairs) + b"\6"


def meta_header(count, time, center, link):
    extras = dictionary(link, rx_freq=struct.pack(">Bd", 4, center))
    fixed = dictionary(
        link,
        strt=struct.pack(">BQ", 11, 149 + len(extras)),
        bytes=struct.pack(">BQ", 11, 8 * count),
        rx_rate=struct.pack(">Bd", 4, 1e6),
        rx_time=struct.pack(">BIBQBd", 12, 2, 11, 1_700_000_000, 4, time),
        cplx=b"\0",
        type=struct.pack(">Bi", 3, 5),
        size=struct.pack(">Bi", 3, 8),
        version=struct.pack(">Bi", 3, 0),
    )
    assert len(fixed) == 149
    return fixed + extras


def recorded(folder, times, centers=(14e6,) * 3, *, detached=False, link=b"\7", last=100):
    counts = (100, 100, last)
    headers = [meta_header(*each, link) for each in zip(counts, times, centers, strict=True)]
    parts = [part.tobytes() for part in np.split(TONE, 3)]
    path = folder / "tone.dat"
    if detached:
        (folder / "tone.dat.hdr").write_bytes(b"".join(headers))
    path.write_bytes(b"".join(h * (not detached) + p for h, p in zip(headers, parts, strict=True)))
    return path


@pytest.mark.parametrize("link", [b"\7", b"\x09"], ids=["pairs", "dictionary"])
@pytest.mark.parametrize("detached", [False, True])
def test_gnuradio_pieces_that_continue_are_one_record(tmp_path, detached, link):
    path = recorded(tmp_path, (0, 1e-4, 2e-4), detached=detached, link=link)
    for name in sorted(tmp_path.iterdir()):
        capture = open_capture(name)
        assert (capture.sample_rate, capture.center, capture.segments) == (1e6, 14e6, 1)
        assert np.array_equal(capture.read(50, 999), TONE[50:])
        assert len(capture.files) == 1 + detached
    assert len(find_captures(tmp_path.iterdir()).captures) == 1
    assert_survives_damage(path, target=name, cuts=5, flips=20, header=170)


def test_gnuradio_overflows_and_retuning_start_segments(tmp_path):
    assert open_capture(recorded(tmp_path, (0, 1e-4, 2.01e-4))).segments == 2
    assert open_capture(recorded(tmp_path, (0, 1e-4, 2e-4), (7e6, 9e6, 9e6))).centers == (7e6, 9e6)


def test_an_interrupted_gnuradio_recording_is_read_to_its_end(tmp_path):
    capture = open_capture(recorded(tmp_path, (0, 1e-4, 2e-4), last=0))
    assert (len(capture), [each.code for each in capture.warnings]) == (300, ["unfinished-file"])
