"""A sweep from start to verdict: tune, look again at what is doubtful, dwell on the worst."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, nullcontext
from contextvars import copy_context
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from detectors.bench.judging_record import with_judging_record
from detectors.bench.measuring import Progress, judge
from detectors.bench.setup import Setup
from detectors.capture.live.stopping import on_stop_signals
from detectors.compliance.transducers.corrections import apply_corrections
from detectors.compliance.verdict.reasons.limit_mismatch import (
    refuse_other_rules,
    refuse_other_unit,
)
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.errors import InputError, SettingsError
from detectors.core.files.outputs import StrPath
from detectors.core.notices import Notice
from detectors.core.ranges import Floats, describe
from detectors.core.units import parse_positive, parse_quantity
from detectors.receiver.settings import DEFAULT_DETECTORS
from detectors.spectrum.correcting import corrected_unit, total_db
from detectors.spectrum.io.result_file import ResultWriter
from detectors.spectrum.spectrum import Spectrum
from detectors.sweeping.assembling import UNIT, assemble, listed
from detectors.sweeping.calibration_record import checked_calibration
from detectors.sweeping.plan import plan_sweep
from detectors.sweeping.radios.radio import Cancelled, Radio, RadioError
from detectors.sweeping.recordings import Deck, deck_for, keep, prepare_keeping
from detectors.sweeping.stitching import Stitcher
from detectors.sweeping.views import View, Viewer

SHORTEST, LONGEST = 0.01, 600.0
FINAL_FACTOR = 5
DISK_BUDGET = 1 << 30
"""Bytes of recordings that wait for the measurement at exact frequencies. The worst ones stay."""
_ROUNDS = 4

_R = TypeVar("_R")
OnTrace = Callable[[Floats, Floats], None]
"""Gets the latest tuning alone: its frequencies, and its first detector's corrected levels."""


@dataclass(frozen=True)
class Timing:
    seconds: float
    final: float
    repeat: int


def timing_of(seconds: str | float, final: str | float | None, repeat: int) -> Timing:
    each = parse_positive(seconds, "s", "--seconds")
    last = (
        min(FINAL_FACTOR * each, LONGEST)
        if final is None
        else parse_quantity(final, "s", "--final")
    )
    for flag, value in (("--seconds", each), ("--final", last or each)):
        if not SHORTEST <= value <= LONGEST:
            raise SettingsError(
                f"{flag} {value:g} is not possible; give {SHORTEST} to {LONGEST:g} s."
            )
    if not isinstance(repeat, int) or not 1 <= repeat <= 1000:
        raise SettingsError(f"--repeat {repeat} is not possible; give a count from 1 to 1000.")
    return Timing(each, last, repeat)


def run_sweep(
    radio: Radio,
    setup: Setup,
    timing: Timing,
    *,
    output: StrPath | None = None,
    folder: StrPath | None = None,
    progress: Progress | None = None,
    on_tuning: Callable[[Spectrum], None] | None = None,
    on_trace: OnTrace | None = None,
    cancel: threading.Event | None = None,
) -> Verdict:
    """All that `cispr sweep` does. Whatever can be refused is refused before the first tuning."""
    sweep = _Sweep(radio, setup, timing, progress, on_tuning, on_trace)
    cancel = cancel or threading.Event()
    storing = nullcontext() if output is None else ResultWriter(output, setup.files)
    with on_stop_signals(cancel.set), storing as writer, deck_for(radio, cancel) as deck:
        kept = None if folder is None else prepare_keeping(folder)
        verdict = until_ctrl_c(lambda: sweep.run(deck, kept), cancel)
        return replace(verdict, spectrum=writer.finish(verdict.spectrum)) if writer else verdict


def until_ctrl_c(work: Callable[[], _R], cancel: threading.Event) -> _R:
    """Ctrl-C only sets `cancel`, so that it never lands in half-done work."""
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(copy_context().run, work)
        while not working.done():
            try:
                wait([working], timeout=0.2)  # Windows delivers Ctrl-C only between waits.
            except KeyboardInterrupt:
                cancel.set()
        return working.result()


class _Sweep:
    def __init__(
        self,
        radio: Radio,
        setup: Setup,
        timing: Timing,
        progress: Progress | None,
        on_tuning: Callable[[Spectrum], None] | None,
        on_trace: OnTrace | None,
    ) -> None:
        self._radio, self._setup, self._timing = radio, setup, timing
        self._progress, self._on_tuning, self._on_trace = progress, on_tuning, on_trace
        scan = setup.scan_for_limit
        self._detectors = scan.detectors or DEFAULT_DETECTORS
        self._scan = replace(scan, detectors=self._detectors)
        stretches = plan_sweep(setup, radio)
        _refuse_before_tuning(setup, [each.frequency for each in stretches])
        ripple, self._notices = checked_calibration(setup, radio)
        self._stitchers = [Stitcher(Viewer(each, self._scan, ripple)) for each in stretches]
        self._planned = timing.repeat * sum(len(each.centers) for each in stretches)
        finals = min(setup.rules.top, self._planned // timing.repeat)
        self._done, self._total = 0.0, self._planned * timing.seconds + finals * timing.final
        self._excess: dict[View, float] = {}
        self._asked: set[tuple[Stitcher, int]] = set()

    def run(self, deck: Deck, kept: Path | None) -> Verdict:
        self._deck, self._kept = deck, kept
        try:
            self._report(0)
            for _ in range(self._timing.repeat):
                jobs = [(each, c) for each in self._stitchers for c in each.stretch.centers]
                self._measure(jobs, self._timing.seconds)
            for _ in range(_ROUNDS):
                if not self._look_again():
                    break
            self._dwell_on_the_worst()
        except (Cancelled, InputError) as ending:
            self._notices.append(self._incomplete(ending))
        if self._has_readings:
            self._notices += [*self._seen_once(), *self._set_aside()]
        return judge(self._spectrum(), self._setup)

    @property
    def _has_readings(self) -> bool:
        """Corrected ones: the first tunings may lie below a transducer's table."""
        corrections = self._setup.corrections
        seen = [s.stretch.frequency[(s.winner >= 0).any(axis=0)] for s in self._stitchers]
        return bool(np.isfinite(total_db(np.concatenate(seen), corrections.transducers, 0)).any())

    def _incomplete(self, ending: Exception) -> Notice:
        stopped = isinstance(ending, Cancelled)
        if not self._has_readings:
            raise (
                RadioError("the sweep was stopped before it had a reading.") if stopped else ending
            )
        count = sum(len(each.views) for each in self._stitchers)
        place = f"after {count} of {self._planned} tunings"
        if count >= self._planned:
            place = "before its final measurements were complete"
        cause = "It was stopped." if stopped else str(ending)
        return Notice.of("sweep-incomplete", f"The sweep ended {place}. {cause}")

    def _spectrum(self) -> Spectrum:
        spectrum = assemble(self._stitchers, self._scan, self._radio.settings)
        return replace(spectrum, warnings=(*spectrum.warnings, *self._notices))

    def _measure(self, jobs: Sequence[tuple[Stitcher, float]], seconds: float) -> list[View]:
        views = []
        with closing(self._deck.each([center for _, center in jobs], seconds)) as takes:
            for (stitcher, _), take in zip(jobs, takes, strict=True):
                views.append(view := stitcher.viewer.view(take))
                stitcher.add(view)
                if self._kept:
                    keep(take, self._kept)
                corrections = self._setup.corrections
                level = 20 * np.log10(np.maximum(view.size, 1e-20))
                level += total_db(view.frequency, corrections.transducers, corrections.offset or 0)
                self._make_room(stitcher, view, level)
                if self._on_trace:
                    self._on_trace(view.frequency, level[0])
                self._report(seconds)
                if self._on_tuning and self._has_readings:
                    running = Notice.of("sweep-incomplete", "The sweep is still running.")
                    so_far = apply_corrections(self._spectrum(), self._setup.corrections)
                    so_far = with_judging_record(so_far, self._setup)
                    warnings = (*so_far.warnings, running)
                    self._on_tuning(replace(so_far, warnings=warnings, remeasure=None))
        return views

    def _report(self, seconds: float) -> None:
        self._done += seconds
        if self._progress:
            self._progress(self._done, max(self._total, self._done))

    def _make_room(self, stitcher: Stitcher, view: View, level: Floats) -> None:
        limit, rbw = self._setup.limit, np.full(len(view.frequency), stitcher.stretch.piece.rbw)
        if limit is not None:
            level = level - [
                limit.for_readings(view.frequency, rbw, name) for name in self._detectors
            ]
        self._excess[view] = float(np.nan_to_num(level, nan=-np.inf).max())
        while len(self._excess) > 8 and sum(v.take.size for v in self._excess) > DISK_BUDGET:
            least = min(self._excess, key=self._excess.__getitem__)
            del self._excess[least]
            least.on_disk = False
            least.take.discard()

    def _worst(self) -> Iterator[tuple[Stitcher, int, int]]:
        """The stitcher, the detector's row and the point of each listed emission."""
        for emission in judge(replace(self._spectrum(), remeasure=None), self._setup).emissions:
            row = self._detectors.index(emission.detector)
            for each in self._stitchers:
                piece, point = each.stretch.piece, each.point(emission.frequency)
                inside = piece.start <= emission.frequency <= piece.stop
                if inside and piece.rbw == emission.bandwidth and each.winner[row, point] >= 0:
                    yield each, row, point
                    break

    def _look_again(self) -> bool:
        """Retune a little wherever a listed emission may be the radio's own."""
        looks: dict[tuple[Stitcher, float], list[tuple[int, int, View]]] = {}
        for each, row, point in self._worst():
            first = each.views[each.winner[row, point]]
            asked = (each, round(each.stretch.frequency[point] / each.stretch.piece.rbw))
            if asked in self._asked or not each.is_doubtful(row, point):
                continue
            self._asked.add(asked)
            if center := each.other_center(row, point):
                looks.setdefault((each, center), []).append((row, point, first))
        self._total += len(looks) * self._timing.seconds
        views = self._measure(list(looks), self._timing.seconds)
        for ((each, _), doubts), second in zip(looks.items(), views, strict=True):
            again: dict[float, list[View]] = {}
            for row, point, first in doubts:
                if each.moved_to(row, point, first, second) is None:
                    continue
                if first.center not in again:
                    self._total += 2 * self._timing.seconds
                    jobs = [(each, first.center), (each, second.center)]
                    again[first.center] = self._measure(jobs, self._timing.seconds)
                each.set_aside_if_repeated(row, point, [first, second, *again[first.center]])
        return bool(looks)

    def _dwell_on_the_worst(self) -> None:
        """With the tuning that saw each, whose images and spurs are known by now."""
        if self._timing.final:
            worst = ((s, s.views[s.winner[row, point]].center) for s, row, point in self._worst())
            jobs = list(dict.fromkeys(worst))
            self._total = self._done + len(jobs) * self._timing.final
            self._measure(jobs, self._timing.final)

    def _seen_once(self) -> list[Notice]:
        lone = [
            float(each.stretch.frequency[point])
            for each, row, point in self._worst()
            if not each.is_confirmed(row, point)
        ]
        message = (
            f"Only one tuning showed the emission at {listed(sorted(lone))}. It is kept, because "
            "it may come and go. Sweep there with more --seconds, and with the product off."
        )
        return [Notice.of("seen-once", message)] if lone else []

    def _set_aside(self) -> list[Notice]:
        """The readings over the limit without which the sweep would not pass."""
        verdict = judge(replace(self._spectrum(), remeasure=None), self._setup)
        if verdict.limit is None or verdict.outcome != "pass":
            return []
        corrections, places = self._setup.corrections, []
        for each in self._stitchers:
            frequency = each.stretch.frequency
            rbw = np.full(len(frequency), each.stretch.piece.rbw)
            level = 20 * np.log10(np.maximum(each.highest(), 1e-20)) + verdict.rules.margin
            level += total_db(frequency, corrections.transducers, corrections.offset or 0)
            level -= [verdict.limit.for_readings(frequency, rbw, n) for n in self._detectors]
            excess = np.pad(np.nan_to_num(level).clip(0).max(axis=0), 1)
            tops = (excess[1:-1] > excess[:-2]) & (excess[1:-1] >= excess[2:])
            places += frequency[tops].tolist()
        message = (
            f"One tuning read over the limit at {listed(places)}. That was set aside as the "
            "radio's own image or spur, but an emission that comes and goes could hide in it. "
            "Sweep there with --repeat."
        )
        return [Notice.of("reading-set-aside", message)] if places else []


def _refuse_before_tuning(setup: Setup, grids: Sequence[Floats]) -> None:
    tables, frequency = setup.corrections.transducers, np.concatenate(grids)
    unit = corrected_unit(UNIT, tables)
    if setup.limit is not None:
        refuse_other_unit(unit, setup.limit)
        refuse_other_rules(setup.limit, setup.rules)
    if np.isnan(total_db(frequency, tables, 0)).all():
        spans = "; ".join(f"{table.name} covers {describe((table.span,))}" for table in tables)
        raise SettingsError(
            f"{spans}. That leaves nothing of {describe(((frequency.min(), frequency.max()),))}; "
            "give tables for this range."
        )
