"""Files that real instruments saved read to the true values listed beside them."""

import json

import numpy as np
import pytest

from detectors.capture.opening import open_capture
from detectors.core.errors import CaptureError
from tests.conftest import REAL_CAPTURES

_LISTING = REAL_CAPTURES / "binary.json"
ENTRIES = json.loads(_LISTING.read_text("utf-8")) if _LISTING.exists() else []
_MORE = REAL_CAPTURES / "more" / "captures.json"
if _MORE.exists():
    ENTRIES += [{**e, "file": f"more/{e['file']}"} for e in json.loads(_MORE.read_text("utf-8"))]
CAUSES = {
    "tek-wfm/digital_waveform.wfm": "digital-only",
    "tek-isf/data1.isf": "peak-detect",
    "spice-raw/ac.raw": "(?i)AC analysis|frequency",
}


def each(wanted):
    chosen = [entry for entry in ENTRIES if wanted(entry)] or [{"file": "absent"}]
    return pytest.mark.parametrize("entry", chosen, ids=lambda entry: entry["file"])


@each(lambda entry: entry["kind"] == "capture" and entry["expect"]["sample_rate"])
def test_reads_to_its_true_values(real_captures, entry):
    capture, true = open_capture(real_captures / entry["file"]), entry["expect"]
    assert capture.sample_rate == pytest.approx(true["sample_rate"], rel=1e-6)
    assert (len(capture), len(capture.channels)) == (true["samples"], true["channels"])
    assert (capture.segments, capture.unit) == (true["segments"], true["unit"])
    assert capture.center == true["center"]
    values = capture.read(0, len(capture))
    first = [complex(*pair) for pair in true["first"]] if capture.iq else true["first"]
    assert values[:3] == pytest.approx(first, abs=true["tolerance"])
    levels = np.abs(values) if capture.iq else values
    extremes = (levels.min(), levels.max())
    assert extremes == pytest.approx((true["min"], true["max"]), abs=true["tolerance"])


@each(lambda entry: entry["kind"] == "capture" and not entry["expect"]["sample_rate"])
def test_a_simulation_has_its_true_traces_and_runs(real_captures, entry):
    # The listed values are the stored, uneven points, which resampling replaces.
    capture, true = open_capture(real_captures / entry["file"]), entry["expect"]
    found = (len(capture.channels), capture.segments, capture.unit)
    assert found == (true["channels"], true["segments"], true["unit"])


@each(lambda entry: entry["kind"] == "refuse")
def test_is_refused_for_its_cause(real_captures, entry):
    with pytest.raises(CaptureError, match=CAUSES.get(entry["file"], entry["file"][-8:])):
        open_capture(real_captures / entry["file"])
