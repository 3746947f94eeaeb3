"""CISPR 14-1's judgement of the disturbances at one frequency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from detectors.analysis.clicks.click_results import Event, FrequencyClicks
from detectors.analysis.clicks.disturbances import LONGEST_CLICK, Disturbance
from detectors.analysis.tuning import LevelScale
from detectors.core.units import format_seconds

ENOUGH_CLICKS = 40
ENOUGH_TIME = 120 * 60.0
_LOW_RATE = 5.0
_LONGEST_COMBINATION = 0.6


@dataclass(frozen=True)
class Observation:
    """How the appliance was run."""

    duration: float
    programmes: int = 1
    operations: int | None = None
    """Switching operations, for an appliance whose click rate is found from them."""
    factor: float = 1.0


@dataclass(frozen=True)
class ClickRate:
    count: int
    """The clicks or switching operations that it was found from."""
    per_minute: float
    complete: bool
    frequency: float | None


def click_rate(clicks: int, frequency: float, observation: Observation) -> ClickRate:
    counted = observation.operations is None
    count = clicks if observation.operations is None else observation.operations
    per_minute = (1.0 if counted else observation.factor) * count * 60 / observation.duration
    complete = count >= ENOUGH_CLICKS or observation.duration >= ENOUGH_TIME
    return ClickRate(count, per_minute, complete, frequency if counted else None)


def relaxation(rate: float) -> float:
    """The dB by which the click limit lies above the continuous limit."""
    if rate < 0.2:
        return 44.0
    return 20 * math.log10(30 / rate) if rate < 30 else 0.0


def judge(
    frequency: float,
    limit: float,
    scale: LevelScale,
    found: Sequence[Disturbance],
    observation: Observation,
    given_rate: ClickRate | None = None,
) -> tuple[FrequencyClicks, ClickRate]:
    """The verdict, and the rate behind it: `given_rate`, or else this frequency's own."""

    def rate_of(events: Sequence[Event]) -> ClickRate:
        clicks = sum(event.clicks for event in events)
        return given_rate or click_rate(clicks, frequency, observation)

    plain = [
        Event(
            each.start, each.duration, float(scale.level(each.amplitude)), int(each.is_click),
            cut_off=each.cut_off,
        )
        for each in found
    ]  # fmt: skip
    excused = _with_exceptions(plain, found, observation.programmes, pairs=True)
    if rate_of(excused).per_minute >= _LOW_RATE:
        excused = _with_exceptions(plain, found, observation.programmes, pairs=False)
    # The exceptions rest on the rate and on a whole observation, so they wait for one.
    events = excused if rate_of(excused).complete else plain
    rate = rate_of(events)
    click_limit = limit + relaxation(rate.per_minute)
    over = sum(event.clicks for event in events if event.level > click_limit)
    if rate.complete:
        outcome, reason = _decide(events, rate, over)
    else:
        hopeless = _with_exceptions(plain, found, observation.programmes, pairs=True)
        outcome, reason = _decide_early(hopeless, rate, over, observation)
    result = FrequencyClicks(
        frequency, outcome, reason, limit, rate.per_minute, rate.frequency, click_limit, over,
        rate.count // 4, tuple(events),
    )  # fmt: skip
    return result, rate


def _with_exceptions(
    events: Sequence[Event], found: Sequence[Disturbance], programmes: int, pairs: bool
) -> list[Event]:
    excused = []
    for event, disturbance in zip(events, found, strict=True):
        if not event.clicks and disturbance.longest_part <= LONGEST_CLICK:
            if pairs and disturbance.parts == 2:
                event = replace(event, clicks=2, exception="pair")
            elif programmes and disturbance.duration < _LONGEST_COMBINATION:
                event = replace(event, clicks=1, exception="combination")
                programmes -= 1
        excused.append(event)
    return excused


def _decide(events: Sequence[Event], rate: ClickRate, over: int) -> tuple[str, str]:
    if reason := _other_disturbance(events):
        return "fail", reason
    tally = f"clicks over the click limit: {over}, allowed: {rate.count // 4}"
    if 4 * over > rate.count and not _instantaneous(events, rate):
        return "fail", tally
    if cut := next((event for event in events if event.cut_off), None):
        return "inconclusive", (
            f"the disturbance at {format_seconds(cut.start)} runs into an end of the capture, so "
            "its length is unknown; record for longer, or leave it out with --from or --to"
        )
    if 4 * over > rate.count:
        return "pass", "instantaneous switching: so few and so short that any amplitude passes"
    return "pass", tally


def _decide_early(
    events: Sequence[Event], rate: ClickRate, over: int, observation: Observation
) -> tuple[str, str]:
    """Fail only on what the rest of the observation could not excuse."""
    if reason := _other_disturbance(events):
        return "fail", reason
    if 4 * over > ENOUGH_CLICKS and not _instantaneous(events, rate):
        return "fail", (
            f"clicks over the click limit: {over}, more than the {ENOUGH_CLICKS // 4} that a "
            f"whole observation of {ENOUGH_CLICKS} allows"
        )
    counted = "clicks" if observation.operations is None else "switching operations"
    return "inconclusive", (
        f"too short an observation: {rate.count} of {ENOUGH_CLICKS} {counted}, in "
        f"{format_seconds(observation.duration)} of 120 minutes; record until either is reached"
    )


def _other_disturbance(events: Sequence[Event]) -> str | None:
    worst = max((each for each in events if not each.clicks), key=lambda e: e.level, default=None)
    if worst is None:
        return None
    if worst.duration <= LONGEST_CLICK:
        return (
            f"at {format_seconds(worst.start)} the quasi-peak exceeds the continuous limit, and no "
            "click stands out from the background there"
        )
    return (
        f"the disturbance at {format_seconds(worst.start)} lasts "
        f"{format_seconds(worst.duration)}, too long for a click, and exceeds the continuous limit"
    )


def _instantaneous(events: Sequence[Event], rate: ClickRate) -> bool:
    brief = sum(event.duration < 10e-3 for event in events)
    return (
        rate.per_minute <= _LOW_RATE
        and all(event.duration <= 20e-3 for event in events)
        and 10 * brief >= 9 * len(events)
    )
