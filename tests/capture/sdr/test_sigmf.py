import hashlib
import json

import numpy as np
import pytest

from detectors import open_capture, scan
from detectors.core.errors import CaptureError, SettingsError
from tests.capture.archives import write_tar
from tests.capture.damage import assert_survives_damage

CODES = np.random.default_rng(0).integers(-100, 100, 400).astype("<i2")
IQ = (CODES[::2] + 1j * CODES[1::2]) / 32768


def core(**fields):
    return {f"core:{key}": value for key, value in fields.items()}


def metadata(captures=None, annotations=(), **top):
    return json.dumps({
        "global": core(**{"datatype": "ci16_le", "sample_rate": 1e6, **top}),
        "captures": [core(sample_start=0, frequency=1e8)] if captures is None else captures,
        "annotations": annotations,
    })  # fmt: skip


@pytest.fixture
def pair(tmp_path):
    def write(data=CODES, data_name="x.sigmf-data", **fields):
        (tmp_path / data_name).write_bytes(bytes(data))
        (tmp_path / "x.sigmf-meta").write_text(metadata(**fields))
        return tmp_path / "x.sigmf-meta"

    return write


def test_a_pair_opens_by_either_name(pair):
    meta = pair()
    files = {meta, meta.with_suffix(".sigmf-data")}
    for path in files:
        capture = open_capture(path)
        assert (capture.center, capture.sample_rate, set(capture.files)) == (1e8, 1e6, files)
        np.testing.assert_array_equal(capture.read(0, 200), IQ)


@pytest.mark.parametrize("shape", "rc")
@pytest.mark.parametrize("order", ["le", "be"])
@pytest.mark.parametrize("kind", ["f32", "f64", "i8", "u8", "i16", "u16", "i32", "u32"])
def test_every_datatype_with_two_channels(pair, kind, order, shape):
    bits = int(kind[1:])
    levels = np.array([0.5, -0.25, 0.75, -0.5] * 2)
    codes = levels if kind[0] == "f" else (levels + (kind[0] == "u")) * 2.0 ** (bits - 1)
    data = codes.astype(f"{'<' if order == 'le' else '>'}{kind[0]}{bits // 8}")
    datatype = shape + kind + ("" if bits == 8 else f"_{order}")
    capture = open_capture(pair(data, datatype=datatype, num_channels=2), channel=2)
    expected = [0.75 - 0.5j] * 2 if shape == "c" else [-0.25, -0.5] * 2
    assert capture.read(0, 9) == pytest.approx(expected, abs=max(2.0 ** (2 - bits), 1e-7))


def test_an_archive_from_the_reference_library(tmp_path, pair):
    sigmf = pytest.importorskip("sigmf")
    sigmf.sigmffile.fromfile(str(pair(version="1.2.0"))).archive(str(tmp_path / "a.sigmf"))
    renamed = (tmp_path / "a.sigmf").rename(tmp_path / "a.unknown")
    np.testing.assert_array_equal(open_capture(renamed).read(0, 200), IQ)


@pytest.mark.parametrize("offset", [0, 5000])
def test_captures_are_segments_with_their_own_centres(pair, offset):
    captures = [core(sample_start=offset + at, frequency=1e8 + at) for at in (0, 150)]
    path = pair(captures=captures, offset=offset)
    parts = list(open_capture(path).each_segment())
    assert [(len(part), part.center) for part in parts] == [(150, 1e8), (50, 1e8 + 150)]
    np.testing.assert_array_equal(parts[1].read(0, 99), IQ[150:])
    with pytest.raises(SettingsError, match="retuned"):
        open_capture(path, center=1e8)


@pytest.mark.parametrize(("index", "segments"), [(150, 1), (151, 2)])
def test_captures_join_only_if_the_sample_counter_is_unbroken(pair, index, segments):
    captures = [core(sample_start=0, global_index=0), core(sample_start=150, global_index=index)]
    assert open_capture(pair(captures=captures)).segments == segments


def test_a_scan_places_each_segment_at_its_own_centre(pair):
    tone = (0.5 * np.exp(2j * np.pi * np.arange(20_000) / 10)).astype("<c8")
    captures = [core(sample_start=0, frequency=10e6), core(sample_start=10_000, frequency=20e6)]
    path = pair(tone, datatype="cf32_le", captures=captures)
    spectrum = scan(path, frequencies=[9.9e6, 10.1e6, 20.1e6], detectors=["pk"])
    assert spectrum["pk"][1:] == pytest.approx(20 * np.log10(0.5), abs=0.05)
    assert spectrum["pk"][0] < -60


def test_a_dataset_with_headers_and_a_name_of_its_own(pair):
    data = b"head" + CODES[:100].tobytes() + b"mid" + CODES[100:].tobytes() + b"z"
    captures = [core(sample_start=0, header_bytes=4), core(sample_start=50, header_bytes=3)]
    meta = pair(data, "x.dat", captures=captures, dataset="x.dat", trailing_bytes=1)
    capture = open_capture(meta.with_suffix(".dat"), segment=1)
    np.testing.assert_array_equal(capture.read(0, 999), IQ[50:])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_metadata_saved_by_an_editor_reads_the_same(pair, encoding):
    meta = pair()
    meta.write_text(meta.read_text(), encoding)
    assert open_capture(meta).center == 1e8


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"sample_rate": None}, "`sample_rate`"),
        ({"sample_rate": "fast"}, "must be a number"),
        ({"sample_rate": -1}, "cannot be right"),
        ({"datatype": "ci16"}, "byte order"),
        ({"num_channels": 10**9}, "from 1 to"),
        ({"dataset": "../x.sigmf-data"}, "bare name"),
        ({"dataset": "absent"}, "missing"),
        ({"data": bytes(799)}, "truncated"),
        ({"sha512": hashlib.sha512(b"other").hexdigest()}, "sha512"),
        ({"captures": [core(sample_start=0), core(sample_start=201)]}, "truncated"),
        ({"captures": [core(sample_start=9), core(sample_start=0)]}, "backwards"),
        ({"annotations": [core(sample_start=150, sample_count=100)]}, "truncated"),
    ],
)
def test_refusals(pair, fields, cause):
    with pytest.raises(CaptureError, match=cause):
        open_capture(pair(**fields))


def test_samples_without_their_metadata_are_refused(pair):
    meta = pair()
    meta.unlink()
    with pytest.raises(CaptureError, match=r"x\.sigmf-meta, is missing"):
        open_capture(meta.with_suffix(".sigmf-data"))


def test_members_with_paths_of_their_own_write_nothing(tmp_path, monkeypatch):
    (tmp_path / "inner").mkdir()
    monkeypatch.chdir(tmp_path / "inner")
    members = {"../x.sigmf-meta": metadata().encode(), "../x.sigmf-data": CODES.tobytes()}
    path = write_tar(tmp_path / "inner" / "x.sigmf", members)
    np.testing.assert_array_equal(open_capture(path).read(0, 200), IQ)
    assert set(tmp_path.rglob("*")) == {path, path.parent}


def test_recordings_in_one_archive_are_channels(tmp_path):
    members = {}
    for name, sign in (("line", 1), ("neutral", -1)):
        members[f"{name}/{name}.sigmf-meta"] = metadata().encode()
        members[f"{name}/{name}.sigmf-data"] = (sign * CODES).tobytes()
    capture = open_capture(write_tar(tmp_path / "x.sigmf", members), channel="neutral")
    np.testing.assert_array_equal(capture.read(0, 200), -IQ)


def test_survives_damage(tmp_path, pair):
    assert assert_survives_damage(pair())["refused"]
    members = {"x.sigmf-meta": metadata().encode(), "x.sigmf-data": CODES.tobytes()}
    assert assert_survives_damage(write_tar(tmp_path / "x.sigmf", members), header=1600)["refused"]
