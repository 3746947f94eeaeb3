"""SigMF: a metadata file beside its samples, or the two in a tar archive."""

import contextlib
from dataclasses import replace
from pathlib import Path

from detectors.capture.formats.sdr.sigmf_metadata import CaptureEntry, Metadata, parse_metadata
from detectors.capture.formats.sdr.tar_members import Member, is_tar, list_members, readable_members
from detectors.capture.full_scale import full_scale_coding
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import BinaryFile, FileSamples
from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen
from detectors.core.notices import Notice

META = ".sigmf-meta"
DATA = ".sigmf-data"
LARGEST_HASHED = 16 << 20
"""Hashing a larger file would take longer than scanning it."""
_CLOCK_JITTER = 1e-3
_COMPRESSED = (".sigmf.xz",)
_ONE_TUNING = (
    "This is one tuning of a sweep. The radio's mirror images and spurs are still in it, and look "
    "like emissions. The sweep's own result leaves them out."
)


@frozen
class _Segment:
    position: int
    length: int
    center: float | None


def metadata_beside(path: Path) -> Path | None:
    """The metadata file that describes these samples, if there is one."""
    meta = path.with_suffix(META) if path.name else path
    if meta == path or not meta.is_file():
        return None
    if path.suffix.lower() == DATA:
        return meta
    with contextlib.suppress(CaptureError, OSError):
        if _load_metadata(meta).dataset == path.name:
            return meta
    return None


def _detect(path: Path, head: bytes) -> bool:
    if path.name.lower().endswith((META, DATA, ".sigmf", *_COMPRESSED)):
        return True
    if is_tar(head):
        return any(member.name.endswith(META) for member in readable_members(path))
    is_json = head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    return (is_json and b'"core:datatype"' in head) or metadata_beside(path) is not None


def _read(path: Path, options: ReadOptions) -> Recording:
    if path.name.lower().endswith(_COMPRESSED):
        raise CaptureError(f"{path}: a compressed archive cannot be streamed; unpack it first.")
    meta_path = metadata_beside(path) or path
    if meta_path.suffix.lower() == DATA:
        raise CaptureError(
            f"{path}: its metadata, {path.stem}{META}, is missing. Put it in the same folder, or "
            "give --format (such as cs16 or cf32), --rate and --center."
        )
    file = BinaryFile(meta_path)
    if is_tar(file.read(0, min(file.size, 512))):
        return _read_archive(file)
    meta = _load_metadata(meta_path)
    data = BinaryFile(_data_path(meta_path, meta))
    channels = _channels(data, Member(data.path.name, 0, data.size), meta)
    companion = data.path if meta_path == path else meta_path
    return Recording(
        channels, meta.instrument, (companion,), sdr=meta.iq,
        warnings=(Notice.of("single-tuning", _ONE_TUNING),) if meta.radio else (),
        radio=meta.radio or None,
    )  # fmt: skip


def _load_metadata(path: Path) -> Metadata:
    file = BinaryFile(path)
    return parse_metadata(path, Member(path.name, 0, file.size).read_metadata(file))


def _data_path(meta_path: Path, meta: Metadata) -> Path:
    if any(mark in meta.dataset for mark in "/\\\0") or Path(meta.dataset).drive:
        raise CaptureError(
            f"{meta_path}: core:dataset is the path {meta.dataset!r}. It must be the bare name "
            "of a file in the same folder."
        )
    data = meta_path.parent / meta.dataset if meta.dataset else meta_path.with_suffix(DATA)
    if not data.is_file():
        raise CaptureError(
            f"{meta_path}: its samples, {data.name}, are missing. Put them in the same folder."
        )
    return data


def _read_archive(file: BinaryFile) -> Recording:
    members = {member.name: member for member in list_members(file)}
    described = [member for name, member in members.items() if name.endswith(META)]
    if not described:
        raise CaptureError(
            f"{file.path}: the archive is truncated or holds no {META} file; copy it again."
        )
    channels, sdr, instrument = [], False, None
    for member in described:
        meta = parse_metadata(file.path, member.read_metadata(file))
        stem = member.name.removesuffix(META)
        folder = member.name.removesuffix(member.base_name)
        data = members.get(folder + meta.dataset) or members.get(stem + DATA)
        if data is None:
            raise CaptureError(
                f"{file.path}: the archive is truncated or lacks {stem}{DATA}; copy it again."
            )
        for channel in _channels(file, data, meta):
            name = stem if meta.channels == 1 else f"{stem}/{channel.name}"
            channels.append(replace(channel, name=name) if len(described) > 1 else channel)
        sdr, instrument = sdr or meta.iq, instrument or meta.instrument
    return Recording(channels, instrument, sdr=sdr)


def _channels(file: BinaryFile, data: Member, meta: Metadata) -> list[Channel]:
    width = meta.dtype.itemsize * (2 if meta.iq else 1)
    stride = width * meta.channels
    segments = _segments(file.path, data, meta, stride)
    _check_whole(file, data, meta, sum(segment.length for segment in segments))
    if len(segments) * meta.channels > 1_000_000:
        raise CaptureError(f"{file.path}: over a million channels and segments; split it up.")
    coding = full_scale_coding(meta.dtype)
    channels = []
    for index in range(meta.channels):
        samples = [
            FileSamples(
                file, segment.position + index * width, segment.length, meta.dtype,
                stride=stride, iq=meta.iq, **coding,
            )
            for segment in segments
        ]  # fmt: skip
        centers = [segment.center for segment in segments]
        channels.append(
            Channel(
                f"CH{index + 1}", samples, meta.sample_rate, "FS", segment_centers=centers,
                bandwidth=meta.bandwidth,
            )
        )  # fmt: skip
    return channels


def _segments(path: Path, data: Member, meta: Metadata, stride: int) -> list[_Segment]:
    headers = sum(capture.header_bytes for capture in meta.captures)
    total, spare = divmod(data.size - headers - meta.trailing_bytes, stride)
    if spare or total < max(meta.captures[-1].start, 1):
        raise CaptureError(
            f"{path}: truncated or damaged: the {data.size} bytes of {data.base_name} are not the "
            "whole samples that its metadata describes. Copy it again, or check core:datatype."
        )
    edges = [0, *(capture.start for capture in meta.captures[1:]), total]
    segments: list[_Segment] = []
    position, previous = data.position, None
    for capture, start, end in zip(meta.captures, edges, edges[1:], strict=False):
        position += capture.header_bytes
        if previous and _continues(previous, capture, meta.sample_rate):
            segments[-1] = replace(segments[-1], length=segments[-1].length + end - start)
            previous = capture
        elif end > start:
            segments.append(_Segment(position, end - start, capture.center))
            previous = capture
        else:
            previous = None
        position += (end - start) * stride
    return segments


def _continues(previous: CaptureEntry, entry: CaptureEntry, rate: float | None) -> bool:
    """Whether the two are one unbroken run of samples, in the file and in time."""
    length = entry.start - previous.start
    if entry.header_bytes or entry.center != previous.center:
        return False
    if rate and entry.time is not None and previous.time is not None:
        # A computer's clock stamps a buffer a little late, and that is no gap.
        slack = max(entry.time_step, previous.time_step, length / rate / 2, _CLOCK_JITTER)
        if entry.time - previous.time > length / rate + slack:
            return False
    return entry.stream_index - previous.stream_index == length


def _check_whole(file: BinaryFile, data: Member, meta: Metadata, length: int) -> None:
    if meta.sha512 and data.size <= LARGEST_HASHED:
        import hashlib

        digest = hashlib.sha512(file.read_array(data.position, data.size).data).hexdigest()
        if digest != meta.sha512.lower():
            raise CaptureError(
                f"{file.path}: truncated or damaged: {data.base_name} does not match the "
                "core:sha512 of its metadata. Copy it again, or if you edited it, remove that key."
            )
    elif meta.annotated_length > length + 1:
        raise CaptureError(
            f"{file.path}: truncated: it has {length} samples, but its annotations reach to "
            f"{meta.annotated_length}. Copy it again, or if you cut it, remove the annotations."
        )


FORMATS = (Format("sigmf", "SigMF pair or archive", _detect, _read),)
