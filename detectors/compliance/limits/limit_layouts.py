"""Limit tables as Keysight and Rohde & Schwarz save them, and as standards print them."""

import re

from detectors.text.rows import detect_separator, split_line
from detectors.text.tables.block import Block

_NUMBER = r"[-+]?\d[\d.,]*"
_RANGE = re.compile(rf"({_NUMBER}) ?([kMG]?Hz)? ?(?:[-–—~〜]|to|bis|\.\.\.?) ?({_NUMBER}) ?(.*)")
_SEGMENT_TITLES = ("Start frequency", "Start level", "Stop frequency", "Stop level")
_OTHER_MEANINGS = {
    r"type|mode|limit type": ("lower", "a lower limit"),
    r"mode|[xy] control|[xy]axisscalemode": ("relative", "relative to the instrument's settings"),
    r"domain": ("time", "a limit over time"),
    r"amplitude interpolation": ("lin.*", "interpolated in volts"),
    r"[xy] offset|[xy]axisoffset": (r"[-+]?[0.,]*[1-9].*", "shifted by an offset"),
}


def refuse_other_meanings(block: Block) -> None:
    for row in block.header:
        line = " ".join(row.cells)
        for key, (value, meaning) in _OTHER_MEANINGS.items():
            if re.fullmatch(rf"(?i)(?:{key})[\s=:,;]+{value}", line):
                raise block.fault(
                    f"this is {meaning}; save an absolute upper limit without offsets, "
                    "interpolated in dB.",
                    row,
                )


def is_linear(block: Block) -> bool:
    """Whether its slopes are straight against linear frequency."""
    return block.setting(r"(freq\w* )?interpolation|xaxisscaling").lower().startswith("lin")


def _keysight_segments(text: str) -> str | None:
    """A .lim file has both ends of a segment in each row."""
    data = re.search(r"(?im)^\[DATA\].*\n+(?=(.*))", text)
    if not data or not re.search(r"(?im)^Limit Line Name", text):
        return None
    mark = detect_separator(text[data.end() :].split("\n"))
    if len(split_line(data[1], mark)) != len(_SEGMENT_TITLES):
        return None
    titles = mark.replace(" ", "  ").join(_SEGMENT_TITLES)
    return f"{text[: data.start()]}{titles}\n{text[data.end() :]}"


def _ranges_in_cells(text: str) -> str | None:
    """`0.15 - 0.5, 66 to 56` becomes a start and a stop of each."""
    lines = text.split("\n")
    for mark in "\t;,":
        rows = [split_line(line, mark) for line in lines]
        ranged = [i for i, cells in enumerate(rows) if any(map(_RANGE.fullmatch, cells[:-1][:2]))]
        titles = [i for i in range(ranged[0]) if len(rows[i]) > 1] if ranged else []
        if not titles or not re.search(r"(?i)hz|freq", lines[titles[-1]]):
            continue
        # A table of corners may have such a cell as a remark.
        if any(len(cells) > 1 and i not in ranged for i, cells in enumerate(rows) if i > ranged[0]):
            continue
        for index in (titles[-1], *ranged):
            ends = (_ends(cell, index == titles[-1]) for cell in rows[index])
            lines[index] = mark.join(f'"{end}"' for pair in ends for end in pair)
        return "\n".join(lines)
    return None


def _ends(cell: str, is_title: bool) -> tuple[str, str]:
    if is_title:
        return f"Start {cell}", f"Stop {cell}"
    cell = cell.rstrip("*¹²³ ")  # The standards mark a slope with a footnote.
    found = _RANGE.fullmatch(cell)
    if not found:
        return cell, cell
    return f"{found[1]} {found[2] or found[4]}".strip(), f"{found[3]} {found[4]}".strip()


DIALECTS = (_keysight_segments, _ranges_in_cells)
