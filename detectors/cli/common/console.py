"""How commands speak: results to stdout; progress, warnings and errors to stderr."""

import codecs
import io
import json
import math
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

from detectors.core.notices import Notice, NoticeWarning

EXIT_STATUS = {"done": 0, "pass": 0, "fail": 1, "error": 2, "inconclusive": 3}
BAD_INPUT = EXIT_STATUS["error"]
CRASH = 70
INTERRUPTED = 130

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PLAIN_SIGNS = {
    "µ": "u", "μ": "u", "Ω": "ohm", "±": "+/-", "–": "-", "−": "-", "×": "x", "·": "*", "²": "^2",
    "⁴": "^4", "°": "deg", "…": "...", "≤": "<=", "≥": ">=", "→": "->", "∞": "inf", "’": "'",
}  # fmt: skip


def allow_any_encoding() -> None:
    """Redirected output on Windows has the local code page, and Japan's has no µ."""
    codecs.register_error("cispr-plain", _spell_plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="cispr-plain")


def finish(outcome: str) -> NoReturn:
    sys.exit(EXIT_STATUS[outcome])


def say(text: str = "") -> None:
    print(_printable(text), flush=True)


def print_json(value: Any) -> None:
    """One strict JSON object: NaN and infinities become null."""
    print(json.dumps(_strict(value), indent=2, allow_nan=False), flush=True)


def print_warnings(notices: Iterable[Notice]) -> None:
    for notice in notices:
        print(_printable(f"warning [{notice.code}]: {notice.message}"), file=sys.stderr)


@contextmanager
def printing_notices() -> Iterator[None]:
    """Python warnings that hold a notice are printed like any other notice."""
    usual = warnings.showwarning

    def show(message: Warning | str, *details: Any) -> None:
        if isinstance(message, NoticeWarning):
            print_warnings(message.args)
        else:
            usual(message, *details)

    with warnings.catch_warnings(action="default", category=NoticeWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        yield


def print_error(message: str) -> None:
    print(_printable(f"error: {message}"), file=sys.stderr)


def print_table(titles: Sequence[str], rows: Iterable[Sequence[str]], align: str = "") -> None:
    """A table whose cells are never cut or read as markup; `align` has `<` or `>` per column."""
    lines = [[_printable(cell) for cell in line] for line in (titles, *rows)]
    widths = [max(_width(line[i]) for line in lines) for i in range(len(titles))]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = []
        for cell, width, side in zip(line, widths, align.ljust(len(titles), "<"), strict=True):
            padding = " " * (width - _width(cell))
            cells.append(padding + cell if side == ">" else cell + padding)
        say("  ".join(cells).rstrip())


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, float | None], None]]:
    """Yield `report(done, total)`; total is None while unknown. Drawn only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    # Rich forgets all but the last 30 s, which leaves no estimate if a step takes longer.
    with Progress(
        console=Console(stderr=True), transient=True, redirect_stdout=False,
        speed_estimate_period=3600,
    ) as bar:  # fmt: skip
        task = bar.add_task(escape(_printable(label)), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _width(text: str) -> int:
    if text.isascii() and text.isprintable():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _spell_plainly(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    return _PLAIN_SIGNS.get(sign) or ascii(sign)[1:-1], error.start + 1


def _printable(text: str) -> str:
    """Names come from files, and must not steer the terminal."""
    return _CONTROLS.sub("?", text)


def _strict(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
