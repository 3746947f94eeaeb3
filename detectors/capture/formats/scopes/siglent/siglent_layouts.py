"""Where each revision of Siglent's "How to Extract Data from the Binary File" keeps its fields."""

import struct
from dataclasses import dataclass


@dataclass(frozen=True)
class Input:
    """The offsets of one analog channel's fields."""

    switch: int
    per_division: int
    offset: int
    probe: int | None = None
    codes_per_division: int | None = None


@dataclass(frozen=True)
class Layout:
    revision: str
    inputs: tuple[Input, ...]
    points: int
    """The sample rate follows it."""
    data: int | None
    """None where the header says."""
    digital_switch: int | None = None
    width: int | None = None
    """Set in the revisions that have 40-byte quantities. The byte order follows it."""
    math: int | None = None


def _spread(switch: int, per_division: int, stride: int) -> tuple[Input, ...]:
    steps = range(0, 4 * stride, stride)
    return tuple(Input(switch + n, per_division + n, per_division + 16 + n) for n in steps)


def _bank(switch: int, probe: int, codes: int | None, size: int = 40) -> tuple[Input, ...]:
    return tuple(
        Input(
            switch + 4 * n,
            switch + 16 + size * n,
            switch + 16 + size * (4 + n),
            probe + 8 * n,
            None if codes is None else codes + 4 * n,
        )
        for n in range(4)
    )


V0_1 = Layout("0.1", _spread(0x44, 0x90, 124), 0xAA4, 0x8A60)
V0_2 = Layout("0.2", _spread(0x44, 0xB4, 164), 0xDD8, 0x932C)
# Its description mixes decimal and hexadecimal offsets. These are the ones that keep the stride.
V5 = Layout("5.0", _spread(0x4C, 0xBC, 164), 0x1B88, None)
V1 = Layout("1.0", _bank(0, 0x11C, None, size=16), 0xF4, 0x800, 0x90)
V2 = Layout("2.0", _bank(4, 0x240, None), 0x1E8, 0x800, 0x154, 0x260)
V3 = Layout("3.0", _bank(4, 0x240, 0x26C), 0x1E8, 0x800, 0x154, 0x260, 0x27C)
V4 = Layout(
    "4.0", _bank(8, 0x244, 0x270) + _bank(0x404, 0x554, 0x574), 0x1EC, None, 0x158, 0x264, 0x280
)


def find_layout(head: bytes) -> Layout | None:
    """There is no signature, and the first word is a version only from revision 2 on."""
    version = word(head, 0)
    if version == 4 and _fits(V4, head):
        return V4
    if version == 5 and _fits(V5, head):
        return V5
    if 0 <= version <= 3 and _fits(V2, head):
        # The word does not tell these apart; only the later has a count of divisions.
        return V3 if 1 <= word(head, 0x268) <= 20 else V2
    return next((layout for layout in (V1, V0_2, V0_1) if _fits(layout, head)), None)


def unsupported_revision(head: bytes) -> str | None:
    """The revisions whose documents do not settle the layout or the scale."""
    if word(head, 0) == 5 and quantity(head, 0x1B68) > 0 and word(head, 0x1B88) > 0:
        return "revision 5.0 in this layout"
    switches = {word(head, at) for at in range(0x100, 0x110, 4)}
    if len(head) > 0x1470 and switches in ({1}, {0, 1}) and 0 <= word(head, 0x248) <= 32:
        millivolts = struct.unpack_from("<f", head, 0xBC)[0]
        return "of the SDS1000X and SDS2000X" if 0.5 <= millivolts <= 1e4 else None
    return None


def word(head: bytes, at: int) -> int:
    """-1 beyond the end."""
    return int.from_bytes(head[at : at + 4], "little") if at + 4 <= len(head) else -1


def quantity(head: bytes, at: int) -> float:
    """A number and its SI prefix; NaN if that is not what is there."""
    if not 0 <= word(head, at + 8) <= 16:
        return float("nan")
    value, prefix = struct.unpack_from("<dI", head, at)
    return float(value * 1000.0 ** (prefix - 8))


def _fits(layout: Layout, head: bytes) -> bool:
    inputs = layout.inputs[:4]
    if any(word(head, each.switch) not in (0, 1) for each in inputs):
        return False
    scaled = any(1e-9 < quantity(head, each.per_division) < 1e9 for each in inputs)
    return scaled and 1e-3 < quantity(head, layout.points + 4) < 1e13
