"""How to capture so that a limit can be judged: the range, the sample rate and the length."""

import math
from collections.abc import Callable, Iterator, Set

import numpy as np

from detectors.compliance.limits.limit import Limit
from detectors.compliance.verdict.plan.judged_ranges import asked_ranges
from detectors.compliance.verdict.plan.rules import Rules
from detectors.core.bounds import TRUE_STEP, Bound
from detectors.core.frozen import frozen
from detectors.core.mains import LONGEST_CYCLE, length_for_periods
from detectors.core.ranges import Floats, Ranges, describe, intersect
from detectors.core.units import (
    LEVEL_UNITS,
    faster_rate,
    format_hz,
    format_quantity,
    format_seconds,
    rounded_up,
    scope_rate,
)
from detectors.spectrum.bounding import bound_correction
from detectors.spectrum.spectrum import Source, Spectrum

CLEARANCE = 10.0
"""The dB by which the noise floor should stay under the limit."""

_SHORTEST = 0.04
"""Two mains cycles."""
_SHORTEST_IN_BAND_A = 0.2
_SHORTEST_ON_A_RADIO = 2.0
_RATE_AGAINST_ALIASING, _RATE_BEHIND_FILTER = 8.0, 3.0
"""In multiples of the highest frequency."""
_FILLED_DIVISIONS = 6.4
_SCOPE_NOISE = 0.7 * 10 / 256
"""RMS, in divisions: 0.7 code of an 8-bit converter that spans ten divisions."""
_FINEST_RANGE = 1e-3
_TUNING_SHARE = 0.7
_POINTS = 200


@frozen
class Task:
    """What is to be judged."""

    limit: Limit
    ranges: Ranges
    unit: str
    """As measured."""
    correction: Callable[[Floats], Floats]
    margin: float = 0.0
    bounds_corrected: bool = False
    """The sources' bounds have the correction in them already, as after a mixed merge."""

    @classmethod
    def of(cls, spectrum: Spectrum, limit: Limit, rules: Rules) -> "Task":
        applied, order = spectrum.correction, np.argsort(spectrum.frequency)

        def correction(where: Floats) -> Floats:
            if applied is None or applied.measured is not None:
                return bound_correction(spectrum, where)
            return np.asarray(np.interp(where, spectrum.frequency[order], applied.db[order]))

        ranges = intersect(limit.ranges, asked_ranges(spectrum, rules))
        mixed = applied is not None and applied.measured is None
        return cls(limit, ranges, spectrum.measured_unit, correction, rules.margin, mixed)

    def noise_headroom(self, source: Source) -> tuple[float, float]:
        floors = (bound for bound in source.bounds if bound.effect == "noise")
        rooms = (self.headroom(floor, self.bounds_corrected) for floor in floors)
        return min(rooms, default=(math.inf, math.nan))

    def headroom(self, noise: Bound, corrected: bool = False) -> tuple[float, float]:
        """The least dB by which a noise floor stays under the limit, and the frequency."""
        least = (math.inf, math.nan)
        for line in self.limit.lines if self.ranges else ():
            parts = [np.geomspace(max(low, 1), high, _POINTS) for low, high in self.ranges]
            where = np.concatenate(parts)
            where = where[(where >= noise.frequency[0]) & (where <= noise.frequency[-1])]
            reading = noise.reading(where, line.detector, line.bandwidth, highest=False)
            room = (
                line.at(where)
                - self.margin
                - reading
                - (0 if corrected else self.correction(where))
            )
            if np.isfinite(room).any():
                least = min(least, (float(np.nanmin(room)), float(where[np.nanargmin(room)])))
        return least


def advice_for(
    spectrum: Spectrum, limit: Limit, rules: Rules, reasons: Set[str]
) -> tuple[str, ...]:
    """Of merged inputs, for the one whose noise is nearest to the limit."""
    task = Task.of(spectrum, limit, rules)
    faults = {*reasons, *{"dc-spike"} & {notice.code for notice in spectrum.warnings}}
    faults |= {"clipped"} if "tuning-clipped" in faults else set()
    sources = spectrum.sources or (Source("spectrum"),)
    if "clipped" in faults:
        return capture_advice(max(sources, key=lambda each: each.swing or 0.0), task, faults)
    return capture_advice(min(sources, key=lambda each: task.noise_headroom(each)[0]), task, faults)


def capture_advice(source: Source, task: Task, faults: Set[str]) -> tuple[str, ...]:
    """Sentences with numbers, given the codes of what was wrong with this capture.

    A source without a sample rate is a table of readings.
    """
    if not task.ranges:
        return ()
    if source.sample_rate is None:
        return (
            _for_receiver(task),
            f"With an oscilloscope: {_rate_and_length(source, task, faults)}",
        )
    if source.format == "spice" or any(bound.code == "long-steps" for bound in source.bounds):
        return (_for_simulator(task, faults),)
    clipped = "clipped" in faults
    room, where = task.noise_headroom(source)
    lines = []
    if room < CLEARANCE and not clipped:
        lines.append(f"{floor_against_limit(room, where)} It should be {CLEARANCE:g} dB under it.")
    if source.center is not None or task.unit == "dBFS":
        return (*lines, *_for_radio(source, source.sample_rate, task, faults))
    if source.swing is not None or source.code_step is not None:
        lines += _vertical_range(source, task, clipped)
    return (*lines, _rate_and_length(source, task, faults))


def floor_against_limit(room: float, where: float) -> str:
    return (
        f"The noise floor is {abs(room):.0f} dB {'under' if room > 0 else 'over'} the limit at "
        f"{format_hz(float(f'{where:.3g}'))}."
    )


def _scope_rate(task: Task) -> float:
    return scope_rate(_RATE_AGAINST_ALIASING * task.ranges[-1][1])


def _length(source: Source, least: float, faults: Set[str]) -> float:
    duration = source.duration or 0.0
    return max(least, length_for_periods(duration) if "period-unknown" in faults else duration)


def _rate_and_length(source: Source, task: Task, faults: Set[str]) -> str:
    rate, top = _scope_rate(task), task.ranges[-1][1]
    length = _length(
        source, _SHORTEST_IN_BAND_A if task.ranges[0][0] < 150e3 else _SHORTEST, faults
    )
    if source.sample_rate and faults & {"aliasing", "hi-res-droop"}:
        rate = max(rate, faster_rate(source.sample_rate))
    slower = scope_rate(_RATE_BEHIND_FILTER * top)
    record = (
        f"Record {format_seconds(length)} or more at {format_quantity(rate, 'S/s')} "
        f"({rate * length / 1e6:.3g} million points)."
    )
    if "hi-res-droop" in faults:
        return record
    return (
        f"{record} Behind a low-pass filter that passes {format_hz(top)}, "
        f"{format_quantity(slower, 'S/s')} is enough."
    )


def _vertical_range(source: Source, task: Task, clipped: bool) -> Iterator[str]:
    unit = "A" if task.unit == "dBuA" else "V"
    reference = LEVEL_UNITS[unit][1]

    def per_division(value: float) -> str:
        return f"{format_quantity(value, unit, 3)}/div"

    density = reference + 20 * math.log10(_SCOPE_NOISE * math.sqrt(2 / _scope_rate(task)))
    room = task.headroom(Bound.of("noise-floor", "", "noise", level=density))[0]
    widest = rounded_up(10 ** (min(room - CLEARANCE, 60) / 20) / 2.5)
    if source.swing is None:
        yield f"Set {per_division(widest)} or less, and check that the trace shows noise."
        return
    # A clipped trace is taken to be twice as high as it shows.
    needed = 2 * source.swing * (2 if clipped else 1) / _FILLED_DIVISIONS
    needed = rounded_up(max(needed, _FINEST_RANGE))
    unseen = clipped or (source.duration or 0.0) < 0.999 * LONGEST_CYCLE
    if unseen:  # The widest range that the limit allows is then the safest.
        needed = max(needed, widest)
    wider = ", or more if the trace then reaches the edge" if unseen else ""
    yield f"Set {per_division(needed)} and centre the trace{wider}."
    if 20 * math.log10(needed) > room - CLEARANCE:
        yield (
            f"For this limit, an 8-bit oscilloscope needs {per_division(widest)} or less. If the "
            "trace does not fit, use 12 bits, or remove hum and other signals below "
            f"{format_hz(task.ranges[0][0])} with a high-pass filter."
        )


def _for_radio(source: Source, rate: float, task: Task, faults: Set[str]) -> Iterator[str]:
    if "clipped" in faults:
        yield "Lower the gain by 10 dB, and calibrate again."
    elif source.swing and source.full_scale and source.swing < source.full_scale / 3:
        gain = 20 * math.log10(source.full_scale / source.swing / 2)
        yield f"Raise the gain by up to {gain:.0f} dB, and calibrate again."
    step = _TUNING_SHARE * rate
    count = sum(max(math.ceil((high - low) / step), 1) for low, high in task.ranges)
    length = format_seconds(_length(source, _SHORTEST_ON_A_RADIO, faults))
    if source.radio and source.center is None:  # A sweep plans its own tunings.
        yield f"Sweep {describe(task.ranges)} with --seconds {length.replace(' ', '')} or more."
        return
    tunings = f", in {count} tunings that are {format_hz(step)} apart" if count > 1 else ""
    yield (
        f"Record {length} or more at {format_quantity(rate, 'S/s')}{tunings}, to cover "
        f"{describe(task.ranges)}."
    )
    if source.center and faults >= {"dc-spike", "partial-coverage"}:
        yield (
            "Each tuning leaves a gap at its centre. Record another at "
            f"{format_hz(source.center + rate / 4)}, and join the results with `cispr merge`."
        )


def _for_simulator(task: Task, faults: Set[str]) -> str:
    step = format_seconds(float(f"{TRUE_STEP / task.ranges[-1][1]:.1g}"))
    length = "whole mains cycles" if "shorter-than-mains-cycle" in faults else "whole periods"
    return f"Simulate with a maximum step of {step}. Save {length}, and add --periodic."


def _for_receiver(task: Task) -> str:
    widths = " and ".join(map(format_hz, sorted({line.bandwidth for line in task.limit.lines})))
    return (
        f"Measure {describe(task.ranges)} with {' and '.join(task.limit.detectors)} in a "
        f"bandwidth of {widths}, in steps of a quarter of the bandwidth or less."
    )
