"""Transient analyses in the .raw files of LTspice, ngspice and their kin."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from detectors.capture.formats.scope_faults import damaged
from detectors.capture.formats.scopes.scope_parts import Segments, rate_from_interval
from detectors.capture.formats.spice.spice_plots import Plot, read_plots
from detectors.capture.formats.timed.columns import Column, ColumnSamples
from detectors.capture.formats.timed.resampling import (
    ResampledSamples,
    Resampling,
    plan_resampling,
)
from detectors.capture.formats.timed.spacing import LATEST_TIME, Kind, examine, falls
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import Samples
from detectors.core.errors import CaptureError
from detectors.text.decoding import decode


@dataclass(frozen=True)
class _Run:
    plot: Plot
    start: int
    stop: int

    def column(self, variable: int) -> Column:
        return self.plot.columns[variable].part(self.start, self.stop)


def detect(path: Path, head: bytes) -> bool:
    if not head[:32].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").startswith(b"Title:"):
        return False
    wide = b"\0" in head[:8]
    text = head.replace(b"\0", b"").decode("latin-1") if wide else decode(head[:4096])
    return bool(re.search(r"[\r\n]Plotname:", text))


def read(path: Path, options: ReadOptions) -> Recording:
    return recording_of(path, read_plots(path), options)


def recording_of(path: Path, plots: list[Plot], options: ReadOptions) -> Recording:
    if not plots:
        raise damaged(path, "no points follow its header")
    transients = [plot for plot in plots if plot.header.transient]
    if not transients:
        raise CaptureError(
            f"{path}: it holds {plots[0].header.analysis[:60]!r} over "
            f"{plots[0].header.variables[0][0][:40]}, with no time axis. "
            "Run a transient analysis (.tran)."
        )
    runs = [run for plot in transients for run in _runs(path, plot)]
    times = [run.column(0) for run in runs]
    interval = _even_interval(times)
    resampling = None if interval else plan_resampling(path, times, 1.0, options.sample_rate)
    rate = resampling.rate if resampling else rate_from_interval(path, interval or 0)
    traces: dict[tuple[str, str], list[tuple[_Run, int]]] = {}
    for run in runs:
        for variable, (name, kind) in enumerate(run.plot.header.variables):
            if unit := _unit(kind):
                traces.setdefault((name, unit), []).append((run, variable))
    if not traces:
        raise CaptureError(f"{path}: it holds no voltage or current; save one with .save.")
    channels = [_channel(*key, places, rate, resampling) for key, places in traces.items()]
    return Recording(channels, transients[0].header.program)


def _runs(path: Path, plot: Plot) -> Iterator[_Run]:
    """LTspice writes stepped runs end to end, and time starting again is their only mark."""
    times = plot.columns[0]
    if len(times) < 2:
        raise damaged(path, f"a plot has {len(times)} points; the simulation may not have ended")
    starts = [0]
    for row in falls(times):
        before, now = times.at(row - 1), times.at(row)
        restarts = "stepped" in plot.header.flags and now <= times.at(starts[-1] + 1)
        if not (restarts and before < LATEST_TIME and starts[-1] + 1 < row < len(times) - 1):
            raise damaged(path, f"time runs backwards at point {row}, from {before:g} to {now:g} s")
        starts.append(row)
    for start, stop in pairwise([*starts, len(times)]):
        yield _Run(plot, start, stop)


def _even_interval(runs: list[Column]) -> float | None:
    """The step that all runs keep, as after ngspice's `linearize`; else None."""
    first = examine(runs[0])
    if first.kind is not Kind.EVEN or any(examine(times) != first for times in runs[1:]):
        return None
    return first.step


def _unit(kind: str) -> str | None:
    kind = kind.lower()
    return "V" if kind.endswith("voltage") else "A" if kind.endswith("current") else None


def _channel(
    name: str, unit: str, places: list[tuple[_Run, int]], rate: float, resampling: Resampling | None
) -> Channel:
    def segment(index: int) -> Samples:
        run, variable = places[index]
        if resampling:
            return ResampledSamples(run.column(0), run.column(variable), rate)
        return ColumnSamples(run.column(variable))

    return Channel(
        name,
        Segments(len(places), segment),
        rate,
        unit,
        bandwidth=resampling.bandwidth if resampling else None,
        warnings=(resampling.notice,) if resampling else (),
    )


FORMATS = (Format("spice", "an LTspice or ngspice .raw file", detect, read),)
