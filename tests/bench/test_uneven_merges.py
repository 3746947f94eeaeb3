"""Every line of a merge must cover the limit. All levels are far under it."""

from dataclasses import replace

import numpy as np
import pytest

import detectors
from detectors.spectrum.spectrum import Source
from tests.spectrum.spectra import exact, grid

RANGE = {"limit": "cispr32-b-mains", "start": "1M", "stop": "4M"}


def scan(start, stop, name="line", center=None, **fields):
    sources = (Source(name, center=center, **fields),)
    return grid(start * 1e6, stop * 1e6, 2000.0, 10, detectors=("pk", "qp", "av"), sources=sources)


def tunings(*centers):
    return [scan(center - 0.75, center + 0.75, center=center * 1e6) for center in centers]


def real(start, stop, **fields):
    return scan(start, stop, sample_rate=1e7, **fields)


def spots(*megahertz, **fields):
    points = exact(np.array(megahertz) * 1e6, 10, ("pk", "qp", "av"))
    return replace(points, sources=(Source("spots", sample_rate=1e7, **fields),))


ALL = (1.0, 1.5, 2.75, 3.5)
CASES = {
    "a short neutral": ([scan(1, 4), scan(1, 2)], False),
    "a neutral that lacks 1 %": ([scan(1, 4), scan(1, 3.96)], False),
    "a short neutral that begins lower": ([scan(1, 4), scan(0.5, 2)], False),
    "a neutral that is short outside the range": ([scan(0.5, 9), scan(1, 4)], True),
    "a neutral in two scans": ([scan(1, 4), scan(1, 2), scan(2, 4)], True),
    "a neutral with a hole": ([scan(1, 4), scan(1, 2), scan(3, 4)], False),
    "real samples that overlap in part": ([real(1, 3), real(2, 4)], False),
    "real samples with a joint": ([real(1, 2.55), real(2.45, 4)], True),
    "two lines in two scans each": ([real(1, 2), real(2, 4), real(1, 3), real(3, 4)], True),
    "one capture scanned twice": ([real(1, 3, sha256="a"), real(2, 4, sha256="a")], True),
    "traces that overlap in part": ([scan(1, 3), scan(2, 4)], True),
    "a neutral at exact frequencies": ([real(1, 4, sha256="a"), spots(2, 3, sha256="b")], False),
    "a neutral at one frequency": ([real(1, 4), spots(2)], False),
    "the line's final measurement": ([real(1, 4, sha256="a"), spots(2, 3, sha256="a")], True),
    "exact frequencies outside the range": ([real(1, 4), spots(5)], True),
    "adjoining tunings": (tunings(1.75, 3.25), True),
    "overlapping tunings": (tunings(*ALL), True),
    "tunings of both lines": (tunings(*ALL, *ALL), True),
    "half the neutral's tunings": (tunings(*ALL, *ALL[:2]), False),
}


@pytest.mark.parametrize("case", CASES)
def test_in_any_order_and_through_a_file(case, tmp_path):
    inputs, passes = CASES[case]
    for seed in range(3):
        order = np.random.default_rng(seed).permutation(len(inputs))
        detectors.merge([inputs[index] for index in order], output=tmp_path / "m.h5")
        verdict = detectors.check(tmp_path / "m.h5", **RANGE)
        expected = ("pass", set()) if passes else ("inconclusive", {"uneven-coverage"})
        assert (verdict.outcome, {reason.code for reason in verdict.reasons}) == expected


def test_a_line_need_not_cover_what_is_left_out():
    short = detectors.merge([scan(1, 4), scan(1, 3)])
    assert detectors.check(short, exclude="2.9M-4.1M", **RANGE).outcome == "pass"


def test_merges_of_merges(tmp_path):
    line, half = detectors.merge(tunings(*ALL)), detectors.merge(tunings(1.1, 1.6))
    assert detectors.check(detectors.merge([line, half]), **RANGE).outcome == "inconclusive"
    short = detectors.merge([scan(1, 4), scan(1, 2, "neutral")])
    short.save(tmp_path / "short.csv")
    assert detectors.check(tmp_path / "short.csv", **RANGE).outcome == "inconclusive"
    assert detectors.check(detectors.merge([short, scan(2, 4)]), **RANGE).outcome == "pass"
