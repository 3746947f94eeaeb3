"""Text that real instruments and simulators saved reads to the true values listed beside it."""

import json
import re

import numpy as np
import pytest

from detectors.capture.formats.spice.spice_plots import read_plots
from detectors.capture.opening import open_capture
from detectors.core.errors import CaptureError
from tests.capture.tables.helpers import RESAVINGS, codes, samples
from tests.conftest import REAL_CAPTURES


def each(listing, folder, kind="capture"):
    path = REAL_CAPTURES / listing
    entries = json.loads(path.read_text("utf-8")) if path.exists() else []
    chosen = [e for e in entries if e["file"].startswith(folder) and e["kind"] == kind]
    return pytest.mark.parametrize("entry", chosen or [{"file": "absent"}], ids=lambda e: e["file"])


def assert_true(values, true):
    assert len(values) == true["samples"]
    found = [*values[:3], values.min(), values.max()]
    assert found == pytest.approx([*true["first"], true["min"], true["max"]], abs=true["tolerance"])


@each("text-iq.json", "csv/")
def test_reads_to_its_true_values(real_captures, entry):
    capture, true = open_capture(real_captures / entry["file"]), entry["expect"]
    assert capture.sample_rate == pytest.approx(true["sample_rate"], rel=1e-6)
    found = (len(capture.channels), capture.segments, capture.unit, capture.center)
    assert found == (true["channels"], true["segments"], true["unit"], None)
    assert "resampled" not in codes(capture)
    assert_true(capture.read(0, len(capture)), true)


@each("text-iq.json", "csv/")
def test_reads_the_same_however_it_is_saved(real_captures, tmp_path, entry):
    true = entry["expect"]
    lines = (real_captures / entry["file"]).read_text("latin-1").splitlines(keepends=True)
    text = "".join(lines[:300])
    for length in (f"{true['samples']}", f"{true['samples']:e}"):  # Announce no more than is kept.
        text = re.sub(
            rf"((?:Length|Size|Samples)\W+(?:Analog:)?){re.escape(length)}", r"\g<1>200", text
        )
    (tmp_path / "clean").write_text(text, "utf-8")
    clean = open_capture(tmp_path / "clean")
    for way, resave in RESAVINGS.items():
        (tmp_path / way).write_bytes(resave(text))
        capture = open_capture(tmp_path / way)
        assert (len(capture.channels), capture.unit) == (true["channels"], true["unit"]), way
        assert capture.sample_rate == clean.sample_rate, way
        assert np.array_equal(capture.read(0, 999), clean.read(0, 999)), way


@each("text-iq.json", "csv/", "refuse")
def test_is_refused_as_listed(real_captures, entry):
    with pytest.raises(CaptureError, match="FFT" if "FFT" in entry["note"] else "`sample_rate`"):
        open_capture(real_captures / entry["file"])


def test_a_bare_column_reads_once_it_has_a_rate(real_captures):
    values = samples(real_captures / "csv/pulse_bandA_100Hz.txt", sample_rate=3e6)
    assert (len(values), values.min(), values.max()) == pytest.approx((30000, -0.649104, 6.13747))


@each("text-iq.json", "spice-text/")
def test_a_simulators_export_is_resampled(real_captures, entry):
    path, true = real_captures / entry["file"], entry["expect"]
    capture, points = open_capture(path, channel=1), np.loadtxt(path, skiprows=1)
    assert (len(capture.channels), capture.unit) == (true["channels"], true["unit"])
    assert codes(capture) == ["resampled"]
    lines = np.interp(np.arange(len(capture)) / capture.sample_rate, points[:, 0], points[:, 1])
    assert samples(path) == pytest.approx(lines, abs=0.01 * (true["max"] - true["min"]))


@each("binary.json", "spice-raw/")
def test_a_raw_file_holds_its_true_points(real_captures, entry):
    voltage = read_plots(real_captures / entry["file"])[0].columns[1]
    assert_true(voltage.read(0, entry["expect"]["samples"]), entry["expect"])
