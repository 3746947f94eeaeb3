"""Discontinuous disturbance (clicks) to CISPR 14-1."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from detectors.analysis import tuning
from detectors.analysis.clicks.background_warnings import background_warnings
from detectors.analysis.clicks.click_results import Clicks, FrequencyClicks
from detectors.analysis.clicks.click_rules import ClickRate, Observation, judge
from detectors.analysis.clicks.disturbances import Disturbance, find_disturbances
from detectors.analysis.clicks.doubtful_corrections import correction_warnings, doubtful_scales
from detectors.analysis.tuning import LevelScale, Progress
from detectors.bench.keywords import takes_options
from detectors.bench.setup import Setup
from detectors.capture.capture import Capture
from detectors.capture.opening import CaptureLike, as_capture
from detectors.compliance.limits.limit import Limit
from detectors.compliance.verdict.reasons.limit_warnings import limit_doubts, unconfirmed_warnings
from detectors.core import options
from detectors.core.errors import LimitError, SettingsError
from detectors.core.files.fingerprint import Fingerprint
from detectors.core.files.outputs import StrPath
from detectors.core.notices import Notice, unique
from detectors.core.outcome import blocking, overall
from detectors.core.units import display_unit, format_hz, parse_positive
from detectors.receiver.bands import BANDS
from detectors.receiver.envelope import stream_envelope
from detectors.receiver.health import timing
from detectors.receiver.health.checks import capture_warnings
from detectors.receiver.provenance import describe_source, sample_file
from detectors.receiver.ranges import usable_range

STANDARD_FREQUENCIES = (150e3, 500e3, 1.4e6, 30e6)
_LOWEST = 148.5e3
_RBW = BANDS["B"].rbw
_MOST_FREQUENCIES = 64
_NOT_SHOWN = "partial-coverage"


@takes_options(options.CLICKS, positional=["limit", "at"])
def count_clicks(
    source: CaptureLike,
    *,
    setup: Setup,
    programmes: int = 1,
    operations: int | None = None,
    factor: float | None = None,
    fingerprint: bool = False,
    output: StrPath | None = None,
    plot: StrPath | None = None,
    progress: Progress | None = None,
) -> Clicks:
    """Count and judge clicks to CISPR 14-1, like `cispr clicks`.

    Parameters
    ----------
    source : path, Capture or array
        The file that the instrument saved, an open capture, or an array of volts.
    limit : str, path or Limit
        The limit for continuous disturbance.
    frequencies : list of float
        By default the standard's four.
    programmes : int
        How many programme cycles were recorded.
    operations : int
        Take the click rate from this many switching operations.
    factor : float
        The standard's clicks per operation.
    fingerprint : bool
        Record the capture's SHA-256. `output` does so too.
    output : path
        Store the result as JSON, for a report.
    plot : path
        Draw the result to a .png, .svg or .pdf file.

    Examples
    --------
    >>> hiss = detectors.signals.noise(48e3, 2.0, level=30, center=500e3)
    >>> detectors.analysis.count_clicks(
    ...     hiss, "cispr14-mains", [500e3], sample_rate=48e3, center=500e3
    ... ).outcome
    'inconclusive'
    """
    if (limit := setup.limit) is None:
        raise SettingsError(
            "clicks are timed against a limit; give --limit, such as cispr14-mains."
        )
    if setup.rules.margin or setup.rules.uncertainty:
        raise SettingsError(
            "--config: clicks cannot be judged with a margin or an uncertainty; leave those keys "
            "out, and raise the levels by as much with --offset."
        )
    observation = _observation(programmes, operations, factor)
    capture = as_capture(source, setup.read)
    chosen, notices = _choose_frequencies(capture, setup.scan.frequencies)
    scales = tuning.level_scales(capture, chosen, setup.corrections)
    levels = _limit_levels(limit, chosen, capture.name, scales[0].unit)

    stream = stream_envelope(capture, chosen, band="B", progress=progress)
    cases = [scales, *doubtful_scales(chosen, scales)]
    references = [
        scale.envelope(level) for case in cases for scale, level in zip(case, levels, strict=True)
    ]
    blocks = tuning.until_ctrl_c(capture, stream)
    if len(cases) > 1:
        blocks = (np.tile(block, len(cases)) for block in blocks)
    timed = find_disturbances(blocks, stream.interval, references, stream.start)
    every = [each.disturbances for each in timed]
    observation = replace(observation, duration=capture.duration)
    results, *others = (
        _judge_all(chosen, levels, case, every[n * len(chosen) :][: len(chosen)], observation)
        for n, case in enumerate(cases)
    )

    notices += correction_warnings(scales[0], results, others)
    notices += (*limit_doubts(limit), *unconfirmed_warnings(limit))
    for frequency, own in zip(chosen, timed, strict=False):
        notices += background_warnings(frequency, own, observation.duration)
    notices += timing.first_segment_warnings(capture)
    warnings = unique([*capture_warnings([capture], chosen, _RBW, min(references)), *notices])
    results = tuple(_doubted(result, warnings) for result in results)
    hidden = ["inconclusive" for notice in warnings if notice.code == _NOT_SHOWN]
    outcome = overall([*(result.outcome for result in results), *hidden])
    result = Clicks(
        outcome=outcome,
        limit=limit.name,
        unit=scales[0].unit,
        duration=observation.duration,
        frequencies=results,
        source=describe_source(
            capture, [capture.duration], _hash(capture) if fingerprint or output else None
        ),
        corrections=scales[0].corrections,
        warnings=warnings,
    )
    if output is not None:
        result.save(output, (*capture.files, *setup.files))
    return result.drawn_to(plot)


def _observation(programmes: int, operations: int | None, factor: float | None) -> Observation:
    for flag, count, least in (("--programmes", programmes, 0), ("--operations", operations, 1)):
        if count is not None and not (isinstance(count, int | np.integer) and least <= count < 1e9):
            raise SettingsError(f"{flag} {count} is not possible; give a count from {least} up.")
    if factor is None:
        return Observation(0.0, programmes, operations)
    if operations is None:
        raise SettingsError("--factor multiplies the switching rate; give --operations too.")
    return Observation(0.0, programmes, operations, parse_positive(factor, "", "--factor"))


def _choose_frequencies(
    capture: Capture, given: Iterable[float] | None
) -> tuple[list[float], list[Notice]]:
    """The user's frequencies, or else those of the standard's that the capture can show."""
    if given is not None:
        chosen = _checked_frequencies(given)
        left_out = [each for each in STANDARD_FREQUENCIES if each not in chosen]
        message = "The verdict is for the chosen frequencies; CISPR 14-1 also asks for "
        return chosen, [Notice.of("chosen-frequencies", f"{message}{_listed(left_out)}.")] * bool(
            left_out
        )
    low, high = usable_range(capture, _RBW)
    chosen = [each for each in STANDARD_FREQUENCIES if low <= each <= high]
    hidden = [each for each in STANDARD_FREQUENCIES if each not in chosen]
    if not hidden:
        return chosen, []
    reach = f"reaches from {format_hz(low)} to {format_hz(high)}" if low < high else "is too narrow"
    message = (
        f"{capture.name}: the capture {reach}, so it cannot show {_listed(hidden)}, where "
        "CISPR 14-1 measures clicks. Record those too, or name the frequencies to judge with --at."
    )
    if not chosen:
        raise SettingsError(message)
    return chosen, [Notice.of(_NOT_SHOWN, message, spare_pass=True)]


def _checked_frequencies(given: Iterable[float]) -> list[float]:
    items = np.asarray(list(given) if hasattr(given, "__next__") else given, dtype=object).ravel()
    chosen = list(dict.fromkeys(parse_positive(item, "Hz", "--at") for item in items))
    if not 1 <= len(chosen) <= _MOST_FREQUENCIES:
        raise SettingsError(f"--at: {len(chosen)} frequencies; give 1 to {_MOST_FREQUENCIES}.")
    for frequency in chosen:
        if not _LOWEST <= frequency <= BANDS["B"].stop:
            raise SettingsError(
                f"--at {format_hz(frequency)}: clicks are limited only from 148.5 kHz to 30 MHz; "
                "choose a frequency in that range, or look at this one with `cispr zerospan`."
            )
    return chosen


def _limit_levels(limit: Limit, frequencies: Sequence[float], name: str, unit: str) -> list[float]:
    if unit != limit.unit:
        remedy = "add the --transducer that converts them, or choose another limit"
        if unit == "dBFS":
            remedy = (
                "calibrate the samples with --scale, or with a --transducer from `cispr calibrate`"
            )
        raise LimitError(
            f"{name}: its levels are in {display_unit(unit)}, but {limit.name} is in "
            f"{display_unit(limit.unit)}; {remedy}."
        )
    levels = [float(limit.at(frequency, "qp")) for frequency in frequencies]
    missing = [each for each, level in zip(frequencies, levels, strict=True) if math.isnan(level)]
    if missing:
        raise LimitError(
            f"{limit.name} has no quasi-peak limit at {_listed(missing)}; choose a limit such as "
            "cispr14-mains, or other frequencies with --at."
        )
    return levels


def _judge_all(
    frequencies: Sequence[float],
    limits: Sequence[float],
    scales: Sequence[LevelScale],
    found: Sequence[Sequence[Disturbance]],
    observation: Observation,
) -> tuple[FrequencyClicks, ...]:
    """The rate at 150 kHz holds below 500 kHz, and that at 500 kHz above, if they were measured."""
    cases = dict(zip(frequencies, zip(limits, scales, found, strict=True), strict=True))
    rates: dict[float, ClickRate] = {
        each: judge(each, *cases[each], observation)[1] for each in (150e3, 500e3) if each in cases
    }
    results = []
    for frequency, case in cases.items():
        rate = None if frequency in rates else rates.get(150e3 if frequency < 500e3 else 500e3)
        results.append(judge(frequency, *case, observation, rate)[0])
    return tuple(results)


def _doubted(result: FrequencyClicks, warnings: Sequence[Notice]) -> FrequencyClicks:
    if not (blockers := blocking(result.outcome, warnings)):
        return result
    reason = f"would {result.outcome} ({result.reason}), but see warning [{blockers[0].code}]"
    return replace(result, outcome="inconclusive", reason=reason)


def _hash(capture: Capture) -> str | None:
    path = sample_file(capture)
    return Fingerprint(path).result() if path else None


def _listed(frequencies: Iterable[float]) -> str:
    return ", ".join(map(format_hz, frequencies))
