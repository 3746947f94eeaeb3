"""Real SDR and analyser recordings read to the true values listed beside them."""

import json

import numpy as np
import pytest

from detectors import open_capture
from tests.conftest import REAL_CAPTURES

_LISTING = REAL_CAPTURES / "text-iq.json"
ENTRIES = [
    entry
    for entry in (json.loads(_LISTING.read_text("utf-8")) if _LISTING.exists() else [])
    if entry["file"].partition("/")[0] in ("raw-iq", "iq-wav", "sigmf", "iq-tar")
] or [{"file": "absent"}]


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["file"])
def test_reads_to_its_true_values(real_captures, entry):
    capture, true = open_capture(real_captures / entry["file"], channel=1), entry["expect"]
    assert (capture.sample_rate, capture.center) == (true["sample_rate"], true["center"])
    assert (len(capture), len(capture.channels)) == (true["samples"], true["channels"])
    assert (capture.segments, capture.unit) == (true["segments"], true["unit"])
    assert capture.warnings == ()
    assert capture.sdr == (
        capture.iq and capture.unit == "FS" and "Kiwi" not in entry["instrument"]
    )
    values = capture.read(0, len(capture))
    first = [complex(*pair) for pair in true["first"]] if capture.iq else true["first"]
    assert values[:3] == pytest.approx(first, abs=true["tolerance"])
    levels = np.abs(values) if capture.iq else values
    extremes = (levels.min(), levels.max())
    assert extremes == pytest.approx((true["min"], true["max"]), abs=true["tolerance"])
