"""Clicks are also timed as if each doubt about the transducers had come true."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from detectors.analysis.clicks.click_results import FrequencyClicks
from detectors.analysis.tuning import LevelScale
from detectors.core.notices import Notice
from detectors.core.outcome import overall


def doubtful_scales(
    frequencies: Sequence[float], scales: Sequence[LevelScale]
) -> list[list[LevelScale]]:
    """The highest and the lowest that the levels may be, where those differ from the readings."""
    bounds = [bound for doubt in scales[0].doubts for bound in doubt.bounds]
    where, cases = np.array(frequencies, float), []
    for effect, sign in (("low", 1), ("high", -1)):
        errors = [bound.at(where, bound.db, 0.0) for bound in bounds if bound.effect == effect]
        if np.any(errors):
            shifts = zip(scales, sign * np.sum(errors, axis=0), strict=True)
            cases.append([replace(scale, db=scale.db + float(db)) for scale, db in shifts])
    return cases


def correction_warnings(
    scale: LevelScale,
    results: Sequence[FrequencyClicks],
    others: Sequence[Sequence[FrequencyClicks]],
) -> list[Notice]:
    """They block the outcome only if one of the `others` differs from it."""
    outcomes = {overall([each.outcome for each in case]) for case in (results, *others)}
    return [
        Notice.of(doubt.notice.code, doubt.notice.message)
        if doubt.bounds and len(outcomes) > 1
        else doubt.notice
        for doubt in scale.doubts
    ]
