"""Which columns are time, which are analog inputs, and in what unit."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from detectors.capture.formats import scope_faults
from detectors.capture.formats.table.column_names import is_spice_trace, names_frequency, names_time
from detectors.capture.formats.table.settings import Settings
from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen
from detectors.text.headings import Heading, Unit, parse_unit

_INDEX_NAME = re.compile(r"(?i)index|idx|sequence|samples?|points?|n|nr\.?|no\.?|#|row")
_INPUT_NAME = re.compile(r"(?i)(c|ch|chan|channel|kanal) ?[\dA-H]\b.*|volt.*|ampl.*|[iq]|real")
_CURRENT_NAME = re.compile(
    r"(?i:i\d?|i_\w+|.*\b(current|strom|courant)\b.*|電流|[a-z]\w*#[a-z]\w*)"
    r"|[Ii]([abcLC]|in|out|load|dc|ac|cm|dm)\d*"
)
_CODES_NAME = re.compile(r"(?i).*\b(codes?|counts?|lsb)\b.*|adc")
_DIGITAL_NAME = re.compile(r"(?i)(ch\d_)?(d|dio|digital|pod|la) ?\d+(\W+d?\d+)?|digital.*")
_ENVELOPE_NAME = re.compile(r"(?i).*(peak detect|envelope|(\b|_|\d)(min|max)(imum)?\b).*")
_FFT_NAME = re.compile(r"(?i)(math\d?[ _:]*)?fft\b.*")
_LONGEST_STEP = 0.01
"""In seconds. A larger step in an untitled column is rather that of a sawtooth wave."""
_IQ_NAMES = (("i", "q"), ("re", "im"), ("real", "imag"), ("real", "imaginary"))


@frozen
class Clock:
    """A column of times, or of sample numbers."""

    column: int
    seconds: float | None
    """The length of its unit. None for sample numbers, or a unit that we do not know."""
    counts: bool = False
    unknown_unit: str = ""
    assumed: bool = False
    """Nothing states its unit."""
    guessed: bool = False
    """Only its rising values mark it as time."""


@frozen
class Input:
    name: str
    columns: tuple[int, ...]
    """One, or those of I and Q."""
    clock: Clock | None
    unit: str
    gain: float
    assumed: bool = False
    """Nothing states its unit."""


@frozen
class Candidate:
    """A numeric column, with its values in the first rows."""

    column: int
    heading: Heading
    values: Sequence[float]

    @property
    def base(self) -> str | None:
        return self.heading.unit.base if self.heading.unit else None

    @property
    def steps(self) -> list[float]:
        return [b - a for a, b in pairwise(self.values)]

    @property
    def steady(self) -> bool:
        """Whether it runs one way, as an axis does."""
        steps = self.steps
        rises, drops = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
        return min(rises, drops) <= len(steps) / 50 + 1 and abs(rises - drops) >= 2

    @property
    def restarts(self) -> bool:
        """Whether it counts seconds from zero again and again, as in a file of many records."""
        rises = [b - a for a, b in pairwise(self.values) if b]
        if len(rises) < len(self.values) / 3 or len(rises) < 2 or self.values[0]:
            return False
        alike = all(math.isclose(rise, rises[0], rel_tol=1e-3) for rise in rises)
        return alike and 0 < rises[0] <= _LONGEST_STEP

    @property
    def is_frequency(self) -> bool:
        """`F` may as well be a force or a phase."""
        lone_letter = not self.heading.unit and len(self.heading.name) == 1
        return names_frequency(self.heading) and (not lone_letter or self.steady)


def assign_roles(path: Path, columns: Sequence[Candidate], settings: Settings) -> list[Input]:
    _refuse_other_axes(path, columns, settings)
    clock: Clock | None = None
    timed: list[tuple[Candidate, Clock | None]] = []
    over_frequency = False
    for position, column in enumerate(columns):
        leads = not timed and (clock is None or clock.counts) and position < len(columns) - 1
        if found := _as_clock(column, leads, clock is not None, settings):
            clock, over_frequency = found, False
        elif column.is_frequency:
            over_frequency = column.steady  # An axis, so spectra follow it.
        elif not (over_frequency or _repeats_time(column, columns, clock)):
            timed.append((column, clock))
    # The only time column may also stand to the right of the values.
    timed = [(column, own or clock) for column, own in timed]
    inputs = [_as_input(*pair, n, len(timed), settings) for n, pair in enumerate(timed)]
    return _paired(_distinct(_analog(path, inputs)))


def _refuse_other_axes(path: Path, columns: Sequence[Candidate], settings: Settings) -> None:
    first = columns[0]
    stated = settings.unit("x unit")
    if stated and stated.base != "s":
        raise scope_faults.not_a_waveform(path, "one input plotted against another")
    swept = re.fullmatch(r"(?i)(?!index|idx)[vi][\w-]+|temp|temperature", first.heading.name)
    if swept and any(is_spice_trace(column.heading.name) for column in columns[1:]):
        raise CaptureError(f"{path}: a DC sweep, with no time axis. Run a transient analysis.")


def _as_clock(column: Candidate, leads: bool, numbered: bool, settings: Settings) -> Clock | None:
    heading = column.heading
    if heading.unit and heading.unit.base == "s":
        # Beside a time column, a measured period or delay is no second axis.
        is_axis = leads or not numbered or column.steady or len(set(column.values)) < 3
        return Clock(column.column, heading.unit.factor) if is_axis else None
    named = names_time(heading)
    if not named and (not leads or heading.unit or _INPUT_NAME.fullmatch(heading.name)):
        return None
    if named and heading.unknown_unit:
        return Clock(column.column, None, unknown_unit=heading.unknown_unit)
    steps = column.steps
    whole = all(value.is_integer() for value in column.values)
    # With a unit for the axis and no interval to count in, steps of one are times.
    may_count = "x unit" not in settings or "interval" in settings or "rate" in settings
    by_ones = may_count and steps.count(1) > 0.8 * len(steps)
    if whole and (_INDEX_NAME.fullmatch(heading.name) or by_ones):
        return Clock(column.column, None, counts=True)
    if not named and (numbered or not (column.steady or column.restarts or heading.name == "X")):
        return None
    if heading.unknown_unit:
        return Clock(column.column, None, unknown_unit=heading.unknown_unit)
    stated = settings.unit("x unit")
    seconds = stated.factor if stated else 1.0
    return Clock(column.column, seconds, assumed=not stated, guessed=not named)


def _repeats_time(column: Candidate, columns: Sequence[Candidate], clock: Clock | None) -> bool:
    """Many programs write the time, or the row's number, again in front of each trace."""
    if clock is None or column.heading.unit or _INPUT_NAME.fullmatch(column.heading.name):
        return False
    if _INDEX_NAME.fullmatch(column.heading.name) and set(column.steps) == {1}:
        return True
    steps = next(each.steps for each in columns if each.column == clock.column)
    if column is columns[-1] and len(columns) == 2:
        return False
    # The inputs of one instrument may be skewed against each other, so compare the steps.
    alike = (math.isclose(*pair, rel_tol=1e-3) for pair in zip(steps, column.steps, strict=False))
    return column.steady and all(alike)


def _as_input(
    column: Candidate, clock: Clock | None, position: int, count: int, settings: Settings
) -> Input:
    sources = settings.each("source")
    name = column.heading.name or (sources[position] if len(sources) == count else "")
    name = re.sub(r"^(CH\d)_\w+$", r"\1", name) if not _is_no_input(name) else name
    unit = _unit(column, name, position, count, settings)
    assumed = unit.base != "FS" and not (column.heading.unit or "y unit" in settings)
    name = name or str(position + 1)
    return Input(name, (column.column,), clock, unit.base, unit.factor, assumed)


def _unit(column: Candidate, name: str, position: int, count: int, settings: Settings) -> Unit:
    heading = column.heading
    stated = _stated_unit(settings.each("y unit"), name, position, count)
    whole = all(value.is_integer() for value in column.values)
    coded = "INT" in settings.text("coding").upper() or (whole and "codes follow" in settings)
    unit = heading.unit or parse_unit(stated)
    if unit and not coded:
        return unit if unit.base in ("V", "A", "FS") or unit.base[:2] == "dB" else Unit("FS")
    if coded or stated or heading.unknown_unit or _CODES_NAME.fullmatch(name):
        return Unit("FS")
    return Unit("A" if _CURRENT_NAME.fullmatch(name) else "V")


def _stated_unit(cells: Sequence[str], name: str, position: int, count: int) -> str:
    by_name = dict(re.findall(r"(\w+):\s*(\S+)", " ".join(cells)))
    if by_name:
        cells = list(by_name.values())
    if name in by_name:
        return str(by_name[name])
    if len(cells) == 1 or (len(cells) < count and len(set(cells)) == 1):
        return cells[0]
    return cells[position] if position < len(cells) else ""


def _is_no_input(name: str) -> bool:
    envelope = _ENVELOPE_NAME.fullmatch(name) and not is_spice_trace(name)
    return bool(envelope or _DIGITAL_NAME.fullmatch(name))


def _analog(path: Path, inputs: Sequence[Input]) -> list[Input]:
    """Logic lines, min/max envelopes and FFT traces are not inputs."""
    spectra = [each for each in inputs if each.unit[:2] == "dB" or _FFT_NAME.fullmatch(each.name)]
    analog = [each for each in inputs if not (_is_no_input(each.name) or each in spectra)]
    if analog:
        return analog
    if spectra:
        raise scope_faults.spectrum_export(path)
    if any(_ENVELOPE_NAME.fullmatch(each.name) for each in inputs):
        raise scope_faults.peak_detect(path)
    if inputs:
        raise scope_faults.digital_only(path)
    raise CaptureError(f"{path}: the table holds times but no values; save an analog channel.")


def _distinct(inputs: Sequence[Input]) -> list[Input]:
    """Number a repeated name, unless each has its own time column and so is a segment."""
    seen: set[tuple[str, Clock | None]] = set()
    distinct = []
    for position, each in enumerate(inputs, 1):
        repeated = (each.name, each.clock) in seen
        seen.add((each.name, each.clock))
        distinct.append(replace(each, name=f"{each.name} ({position})") if repeated else each)
    return distinct


def _paired(inputs: list[Input]) -> list[Input]:
    if tuple(each.name.lower() for each in inputs) not in _IQ_NAMES:
        return inputs
    real, imaginary = inputs
    return [replace(imaginary, name="IQ", columns=real.columns + imaginary.columns)]
