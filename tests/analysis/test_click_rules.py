"""CISPR 14-1's rules, on lists of disturbances."""

import pytest

from detectors.analysis.clicks.click_rules import Observation, judge, relaxation
from detectors.analysis.clicks.disturbances import Disturbance
from detectors.analysis.tuning import LevelScale

LIMIT = 56.0


def event(over=1.0, duration=0.05, parts=1, longest=None, cut_off=False):
    return Disturbance(
        1.0, duration, 10 ** ((LIMIT + over) / 20), parts, longest or duration, cut_off
    )


def verdict(events, minutes, **more):
    return judge(
        500e3, LIMIT, LevelScale("dBuV", 0, ()), events, Observation(60 * minutes, **more)
    )[0]


PAIR = event(duration=0.35, parts=2, longest=0.15)
COMBINATION = event(duration=0.5, parts=3, longest=0.1)


@pytest.mark.parametrize(
    ("rate", "db"), [(0, 44), (0.19, 44), (0.2, 43.52), (3, 20), (15, 6.02), (30, 0), (100, 0)]
)
def test_the_click_limit(rate, db):
    assert relaxation(rate) == pytest.approx(db, abs=0.005)


@pytest.mark.parametrize(("loud", "outcome"), [(10, "pass"), (11, "fail")])
def test_a_quarter_may_exceed_the_click_limit(loud, outcome):
    result = verdict([event(9.6)] * loud + [event(9.5)] * (40 - loud), minutes=4)
    assert (result.rate, result.over, result.outcome) == (10, loud, outcome)
    assert result.click_limit == pytest.approx(LIMIT + 9.542, abs=1e-3)


@pytest.mark.parametrize(
    ("clicks", "minutes", "outcome"),
    [(39, 119, "inconclusive"), (40, 10, "pass"), (3, 120, "pass"), (0, 120, "pass"),
     (0, 1, "inconclusive"), (1, 0.01, "inconclusive"), (11, 0.1, "fail")],
)  # fmt: skip
def test_the_observation_must_be_long_enough(clicks, minutes, outcome):
    assert verdict([event()] * clicks, minutes).outcome == outcome


@pytest.mark.parametrize("minutes", [0.1, 120])
def test_a_long_disturbance_fails_however_long_the_observation(minutes):
    result = verdict([event(0.1, duration=0.21)], minutes)
    assert (result.clicks, result.other, result.outcome) == (0, 1, "fail")


@pytest.mark.parametrize(
    ("durations", "minutes", "outcome"),
    [
        ([0.009] * 36 + [0.02] * 4, 8, "pass"),
        ([0.009] * 35 + [0.02] * 5, 8, "fail"),
        ([0.009] * 39 + [0.021], 8, "fail"),
        ([0.009] * 40, 7.9, "fail"),
    ],
)
def test_instantaneous_switching_passes_at_any_amplitude(durations, minutes, outcome):
    assert verdict([event(60, each) for each in durations], minutes).outcome == outcome


@pytest.mark.parametrize(
    ("count", "programmes", "other"), [(1, 1, 0), (2, 1, 1), (2, 2, 0), (1, 0, 1)]
)
def test_one_combination_per_programme_is_a_click(count, programmes, other):
    result = verdict([event()] * 40 + [COMBINATION] * count, 4, programmes=programmes)
    assert (result.clicks, result.other) == (40 + count - other, other)
    assert result.outcome == ("fail" if other else "pass")


@pytest.mark.parametrize(
    "long", [event(duration=0.6, parts=3, longest=0.1), event(duration=0.4, parts=2, longest=0.21)]
)
def test_what_no_exception_covers(long):
    assert verdict([event()] * 40 + [long], 60).outcome == "fail"


def test_close_pairs_are_two_clicks_at_a_low_rate_only():
    slow, fast = verdict([PAIR] * 20, 8.1), verdict([PAIR] * 20 + [event()] * 40, 15)
    assert (slow.clicks, slow.other, slow.outcome) == (40, 0, "pass")
    assert (fast.clicks, fast.other, fast.outcome) == (41, 19, "fail")


def test_an_exception_waits_for_a_whole_observation():
    result = verdict([COMBINATION], 0.1)
    assert (result.clicks, result.other, result.outcome) == (0, 1, "inconclusive")
    assert verdict([COMBINATION] * 2, 0.1).outcome == "fail"


def test_the_rate_from_switching_operations():
    result = verdict([event(30)] * 10, 10, operations=40, factor=0.5)
    assert (result.rate, result.allowed, result.outcome) == (2, 10, "pass")
    assert verdict([event(30)] * 11, 10, operations=40, factor=0.5).outcome == "fail"
    assert verdict([event()] * 50, 10, operations=39).outcome == "inconclusive"


def test_a_disturbance_of_unknown_length_cannot_pass():
    assert verdict([event()] * 40 + [event(cut_off=True)], 10).outcome == "inconclusive"
