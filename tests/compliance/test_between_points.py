"""The quick bound that rules out cells never drops one that the exact bound leaves open."""

from dataclasses import replace

import numpy as np
import pytest

from detectors import load_limit
from detectors.compliance.verdict import between_points
from detectors.compliance.verdict.traces import traces_of
from tests.spectrum.spectra import grid


@pytest.mark.parametrize("seed", range(40))
def test_no_open_cell_is_ruled_out(seed, monkeypatch):
    random = np.random.default_rng(seed)
    step, spread = random.choice([700, 2250, 9000, 20_000]), random.choice([0.3, 3, 8])
    spectrum = grid(
        4e5, 5.5e6, step, lambda f: 45.8 - spread * random.exponential(size=len(f)) ** 0.5
    )
    (trace,) = traces_of(spectrum)
    trace = replace(trace, merged=bool(seed % 2))
    levels = np.where(random.random(len(spectrum)) < 0.05, np.nan, trace.levels["pk"])
    line = next(each for each in load_limit("cispr32-b-mains").lines if each.detector == "av")
    region = ((4e5 - step, 2e6), (2.1e6, 5.5e6 + step))
    asked = (trace, levels, np.zeros(len(levels), bool), line, region, -random.uniform(0.5, 3))
    quick = between_points.open_cells(*asked)
    monkeypatch.setattr(
        between_points, "_ceilings", lambda _, nodes, *rest: np.full(len(nodes) + 1, np.inf)
    )
    exact = between_points.open_cells(*asked)
    assert len(exact.start)
    for name in ("start", "stop", "peak", "excess"):
        np.testing.assert_array_equal(getattr(quick, name), getattr(exact, name))
