"""The prediction against a second simulation with the exported filter."""

import pytest

from tests.analysis.filters.converters import buck, flyback, prove
from tests.analysis.filters.simulation import needs_ngspice


@needs_ngspice
@pytest.mark.parametrize("converter", [buck, flyback])
def test_the_prediction_holds(tmp_path, converter):
    unknown, given, after = prove(tmp_path, converter())
    assert unknown.outcome == "fail"
    assert unknown.margin < -30
    assert given.filter == unknown.filter
    assert given.predicted.margin == pytest.approx(after, abs=3)
    low, high = unknown.predicted.margin_range
    assert 6 <= low <= after <= high
    assert not [each for each in unknown.warnings if each.code.startswith("channel")]
