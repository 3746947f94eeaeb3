"""Siglent .bin of revision 6: a file header, then a header and the codes for each waveform."""

from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.scopes.scope_parts import (
    Fields,
    rate_from_interval,
    scaling,
    vertical_unit,
    with_true_quantum,
)
from detectors.capture.recording import Channel, Recording
from detectors.capture.samples import BinaryFile, FileSamples, Samples

_WAVEFORM_HEADER = 264
_MOST_WAVEFORMS = 100_000
UNCHECKED = faults.uncertain_scale(
    "This revision of the Siglent .bin format is read from its description alone. Whether its "
    "scale includes the probe is not established."
)


def is_revision_6(head: bytes) -> bool:
    return head[:4] == b"\6\0\0\0" and head[8:11] in (b"SDS", b"SHS")


def read_revision_6(file: BinaryFile) -> Recording:
    header = Fields(file)
    position, count = header.integer(4, "H"), header.integer(104)
    if count > _MOST_WAVEFORMS:
        raise faults.damaged(file.path, f"the header announces {count} waveforms")
    found: dict[tuple[str, float, str], list[Samples]] = {}
    for _ in range(count):
        waveform = header.at(position)
        own_bytes, (notes, _, length, size) = waveform.integer(4), waveform.unpack(240, "IIQQ")
        if own_bytes < _WAVEFORM_HEADER or not length or size not in (length, 2 * length):
            raise faults.unsupported(file.path, f"a Siglent waveform of {size} bytes at {position}")
        position += own_bytes + notes
        if waveform.text(144, 16).lower() in ("s", ""):
            zero, gain = waveform.unpack(176, "dd")
            coding = scaling(file.path, gain, -zero * gain)
            samples = FileSamples(file, position, length, f"<u{size // length}", **coding)
            name = waveform.text(16, 16) or f"CH{waveform.integer(14, 'H')}"
            rate = rate_from_interval(file.path, waveform.double(104))
            unit = vertical_unit(file.path, waveform.text(224, 16) or "V")
            found.setdefault((name, rate, unit), []).append(with_true_quantum(samples))
        position += size
    if count and not found:
        raise faults.spectrum_export(file.path)
    channels = [Channel(name, parts, rate, unit) for (name, rate, unit), parts in found.items()]
    return Recording(channels, f"Siglent {header.text(8, 32)}", warnings=(UNCHECKED,))
