"""Refusing once, and at once, the settings that would be an error in every row."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from detectors.bench.setup import Setup
from detectors.capture.opening import as_capture
from detectors.capture.recognition.registry import format_named
from detectors.compliance.verdict.reasons.limit_mismatch import refuse_other_rules
from detectors.core.errors import InputError
from detectors.receiver.ranges import usable_range, wanted_pieces
from detectors.receiver.sweeps import MOST_POINTS, Tuning, plan_sweeps

_FILES_TRIED = 20
_FINE_STEP = 25.0
"""In Hz. A coarser grid could be too large only for a few captures, which get error rows."""


def refuse_unusable(setup: Setup) -> None:
    if setup.read.format is not None:
        format_named(setup.read.format)
    if setup.limit is not None:
        refuse_other_rules(setup.limit, setup.rules)


def refuse_absurd_grid(setup: Setup, paths: Iterable[Path]) -> None:
    """A grid's size depends on what a capture spans, so the first that opens stands for all."""
    scan = setup.scan_for_limit
    step = scan.step or (scan.rbw / 4 if scan.rbw else _FINE_STEP)
    if scan.frequencies or step >= _FINE_STEP:
        return
    for path in islice(filter(Path.is_file, paths), _FILES_TRIED):
        try:
            capture = as_capture(path, setup.read)
            low, high = usable_range(capture, scan.rbw or 0.0)
        except InputError:
            continue
        pieces = wanted_pieces(scan, [capture.center or 0.0] if capture.iq else [])
        width = sum(max(min(each.stop, high) - max(each.start, low), 0) for each in pieces)
        if width / step > MOST_POINTS:
            plan_sweeps([Tuning(capture)], scan)  # It raises, in the words that `scan` uses.
        return
