"""Pipes and segments read as files do."""

import io
import json
import sys

import numpy as np
import pytest

import detectors
from detectors import signals
from detectors.capture.opening import as_capture, read_options
from detectors.receiver import records
from tests.receiver.helpers import ALL, assert_same, busy, scan, table, warned


@pytest.fixture
def both_ways(tmp_path, monkeypatch):
    """Scans of the same bytes, through a pipe and from a file."""

    def run(samples, rate, center=None, **settings):
        path = tmp_path / "samples.bin"
        samples.tofile(path)
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
        options = {"format": "cf32" if center else "f32", "sample_rate": rate, "center": center}
        return [
            detectors.scan(detectors.open_capture(source, **options), detectors=ALL, **settings)
            for source in ("-", path)
        ]

    return run


@pytest.mark.parametrize(
    ("length", "rate", "center", "settings"),
    [
        (10_007, 1e6, None, {}),
        (10_007, 1e6, None, {"dwell": "once"}),
        (10_007, 1e6, None, {"periodic": True}),
        (2**18, 1e6, None, {"dwell": "once"}),
        (2**19 + 1, 1e6, None, {"dwell": "once"}),
        (600_001, 500e3, None, {"start": 149e3}),
        (600_001, 20e6, None, {"band": "A", "dwell": "once"}),
        (800_003, 100e3, 7e6, {}),
        (450_003, 100e3, 7e6, {"dwell": "repeat"}),
        (300_003, 100e3, 7e6, {"frequencies": [7.027e6, 6.98e6]}),
    ],
)
def test_a_pipe_reads_as_the_file_does(both_ways, length, rate, center, settings):
    piped, filed = both_ways(busy(length / rate, rate, center), rate, center, **settings)
    assert_same(piped, filed, 0.05)
    assert piped.warnings == filed.warnings
    assert piped.sources[0].duration == pytest.approx(length / rate)


def test_a_pipe_too_long_for_memory_is_spooled(both_ways):
    samples = np.tile(busy(0.01, 100e6), 30)
    samples[28_500_000] += 10
    piped, filed = both_ways(samples, 100e6, start=1e6, stop=1.1e6)
    assert_same(piped, filed, 0.01)


@pytest.mark.parametrize(
    ("name", "dtype", "center"), [("cs8", "i1", 7e6), ("cu8", "u1", 7e6), ("s16", "<i2", None)]
)
def test_a_pipe_of_codes_reads_as_the_file_does(name, dtype, center, tmp_path, monkeypatch):
    """The codes are kept, and spooled, as they came. The highest of them comes late."""
    monkeypatch.setattr(records, "_PIECE", 1 << 14)
    monkeypatch.setattr(records, "_PIECES_IN_MEMORY", 1)
    codes = np.random.default_rng(0).normal(128 * (dtype == "u1"), 6, 300_002).round()
    codes[200_001] += 90
    path = tmp_path / "samples.bin"
    codes.astype(dtype).tofile(path)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
    options = {"format": name, "sample_rate": 1e6, "center": center, "scale": 0.3}
    piped, filed = (detectors.scan(detectors.open_capture(s, **options)) for s in ("-", path))
    np.testing.assert_array_equal(table(piped), table(filed))
    assert piped.sources[0].swing == filed.sources[0].swing


@pytest.mark.parametrize("dwell", ["auto", "once"])
def test_a_pipe_too_short_for_the_filter_is_refused(both_ways, dwell):
    with pytest.raises(detectors.InputError, match=r"standard input.*too short"):
        both_ways(np.zeros(300, np.float32), 1e6, dwell=dwell)


@pytest.mark.parametrize("at", [3, -3])
def test_an_event_at_the_end_of_a_short_pipe_cannot_pass(both_ways, at):
    samples = signals.noise(1e6, 0.01, level=20)
    samples[at] = 1
    piped, _ = both_ways(samples, 1e6)
    assert warned(piped)["edge-event"].blocks_pass


@pytest.fixture
def segmented(tmp_path):
    """A SigMF recording with a gap after each part."""

    def write(parts, centers):
        starts = np.cumsum([0, *map(len, parts)]).tolist()
        captures = [
            {"core:sample_start": start, "core:global_index": 2 * start, "core:frequency": center}
            for start, center in zip(starts, centers, strict=False)
        ]
        facts = {"core:datatype": "cf32_le", "core:sample_rate": 100e3, "core:version": "1.0.0"}
        path = tmp_path / "parts.sigmf-meta"
        path.write_text(json.dumps({"global": facts, "captures": captures, "annotations": []}))
        np.concatenate(parts).astype("<c8").tofile(path.with_suffix(".sigmf-data"))
        return path

    return write


def test_segments_give_the_highest_of_their_own_readings(segmented):
    parts = [busy(duration, 100e3, 7e6, seed) for seed, duration in enumerate([0.05, 1.2, 0.011])]
    path = segmented(parts, [7e6] * 3)
    each = [
        table(detectors.scan(detectors.open_capture(path, segment=n, scale=1), detectors=ALL))
        for n in range(3)
    ]
    for levels, part in zip(each, parts, strict=True):
        assert levels == pytest.approx(table(scan(part, 100e3, center=7e6)), abs=0.005)
    whole = detectors.scan(detectors.open_capture(path, scale=1), detectors=ALL)
    assert table(whole) == pytest.approx(np.max(each, axis=0), abs=0.005)
    assert "11 ms" in warned(whole)["repetition-assumed"].message


def test_the_jump_between_segments_is_no_click(segmented):
    tone = signals.sine(100e3, 0.01, 7.03e6, level=120, center=7e6)
    spectrum = detectors.scan(segmented([tone, -tone], [7e6] * 2), frequencies=[6.97e6, 7.03e6])
    assert spectrum["pk"][0] < spectrum["pk"][1] - 100


def test_retuned_segments_share_one_grid_with_a_gap_that_cannot_pass(segmented):
    centers = [7e6, 7.05e6, 7.3e6]
    parts = [signals.sine(100e3, 0.01, c + 20e3, level=30, center=c) for c in centers]
    capture = detectors.open_capture(segmented(parts, centers), scale=1)
    spectrum = detectors.scan(capture, start=6.97e6, stop=7.33e6)
    assert (spectrum.frequency - 6.97e6) % 2250 == pytest.approx(0)
    assert np.array(spectrum.coverage) == pytest.approx(
        np.array([[6.97, 7.09], [7.26, 7.33]]) * 1e6
    )
    for center in centers:
        assert 29.6 < spectrum["qp"][abs(spectrum.frequency - center - 20e3).argmin()] < 30.05
    verdict = detectors.check(spectrum, detectors.load_limit("cispr32-b-mains"))
    assert verdict.outcome == "inconclusive"


def test_a_segment_too_short_for_the_filter_is_refused(segmented):
    path = segmented([np.zeros(1000), np.zeros(10)], [7e6] * 2)
    with pytest.raises(detectors.InputError, match="too short"):
        detectors.scan(path)


def test_a_pipe_that_cannot_be_kept_names_the_remedy(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "_PIECES_IN_MEMORY", 1)
    monkeypatch.setattr(records.tempfile, "tempdir", str(tmp_path / "gone"))
    capture = as_capture(np.ones(600_000, np.float32), read_options(sample_rate=1e6))
    with pytest.raises(detectors.InputError, match="Point TMPDIR at a disk with room"):
        records.PipeRecord(capture).reach(np.inf)
