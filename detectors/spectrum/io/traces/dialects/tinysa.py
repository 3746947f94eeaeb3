"""tinySA: untitled rows, in which a comma follows the frequency but blanks part the traces."""

import re

_ROW = re.compile(r" *\d+(\.\d+)? *[,;] *(-?\d+\.\d+(e[-+]?\d+)?( +|$)){2,}")


def as_plain_table(text: str) -> str | None:
    if not _ROW.fullmatch(text.lstrip("\n")[:200].partition("\n")[0]):
        return None
    return "\n".join(",".join(re.split(r"[,; ]+", line.strip())) for line in text.split("\n"))
