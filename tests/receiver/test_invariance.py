"""Readings depend on the signal alone, not on how the work was cut up or who did it."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import detectors
from detectors import InputError, signals
from detectors.receiver._kernel import variants
from detectors.receiver.engine import jobs
from tests.receiver.helpers import RATE, TUNED, assert_same, busy, scan, table

ROUNDING = 0.005
WAYS = {
    "repeated": (0.023457, RATE, None, {}),
    "brief": (0.000613, RATE, None, {}),
    "once": (0.100003, RATE, None, {"dwell": "once"}),
    "periodic": (0.000997, RATE, None, {"periodic": True}),
    "exact": (0.023457, RATE, None, {"frequencies": [270e3, 151e3, 269_999.5]}),
    "iq": (0.011113, 2.048e6, 100e6, {}),
    "rerun": (4.10001, 12e3, 77e3, {"dwell": "repeat"}),
    "decimated": (0.040001, 20e6, None, {"band": "A"}),
}


def scan_in(way, **settings):
    duration, rate, center, own = WAYS[way]
    return scan(busy(duration, rate, center), rate, center=center, **own, **settings)


@pytest.mark.parametrize("way", WAYS)
def test_thread_count(way):
    alone = scan_in(way, threads=1)
    for threads in (2, 7):
        assert_same(scan_in(way, threads=threads), alone, ROUNDING)


@pytest.mark.parametrize("way", WAYS)
def test_kernel_variant(way, monkeypatch):
    monkeypatch.setenv("CISPR_KERNEL", "plain")
    plain = scan_in(way)
    for name in set(variants()) - {"plain"}:
        monkeypatch.setenv("CISPR_KERNEL", name)
        spectrum = scan_in(way)
        assert (plain.settings["kernel"], spectrum.settings["kernel"]) == ("plain", name)
        assert_same(spectrum, plain, ROUNDING)


def test_an_unknown_kernel_is_refused_with_the_choices(monkeypatch):
    monkeypatch.setenv("CISPR_KERNEL", "mmx")
    with pytest.raises(InputError, match=r"CISPR_KERNEL=mmx.*plain"):
        scan(busy(0.002))


@pytest.mark.parametrize("way", ["repeated", "once", "periodic"])
def test_which_other_detectors_run(way):
    together = scan_in(way)
    for name in together.detectors:
        assert scan_in(way, detectors=[name])[name] == pytest.approx(together[name], abs=ROUNDING)


@pytest.mark.parametrize("points", [1, 2, 15, 17, 33])
def test_which_other_frequencies_are_scanned(points):
    samples = busy(0.05)
    part = scan(samples, start=TUNED, stop=TUNED + 2250 * (points - 1))
    whole = scan(samples)
    assert len(part) == points
    assert_same(part, whole.take(np.isin(whole.frequency, part.frequency)), 0.02)


@pytest.mark.parametrize("dwell", ["once", "repeat"])
def test_where_an_impulse_falls_among_the_blocks(dwell):
    """Steps of 41 µs over 8 ms are under one sigma, and cross at least two block boundaries."""
    readings = []
    for at in range(11_000, 19_000, 41):
        samples = np.zeros(30_011, np.float32)
        samples[at] = 0.158
        readings.append(table(scan(samples, start=TUNED, stop=TUNED, dwell=dwell, threads=1))[:, 0])
    assert np.array(readings)[:, 0] == pytest.approx(66.61, abs=0.05)
    assert np.ptp(readings, axis=0) == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("seed", range(24))
def test_a_brief_record_reads_as_in_a_whole_block(seed, monkeypatch):
    random = np.random.default_rng(seed)
    rate, center, width, settings = [
        (RATE, None, 9e3, {}),
        (RATE, None, 9e3, {"step": random.uniform(200, 40e3)}),
        (RATE, None, 9e3, {"frequencies": random.uniform(150e3, 480e3, 19).tolist()}),
        (2.048e6, 100e6, 120e3, {}),
        (96e3, None, 200, {"band": "A"}),
        (1e9, None, 9e3, {"start": 20e6, "stop": 21e6}),
    ][seed % 6]
    samples = busy(random.uniform(3.7, 9) / width, rate, center, seed)
    settings |= {"center": center, "dwell": ("repeat", "once")[seed // 12]}
    planned, plan = [], jobs.plan_brief
    monkeypatch.setattr(jobs, "plan_brief", lambda *given: planned.append(plan(*given)))
    whole = scan(samples, rate, **settings)
    monkeypatch.undo()
    assert planned
    assert all(planned)
    assert_same(scan(samples, rate, **settings), whole, ROUNDING)


@pytest.mark.parametrize("length", [500, 3000])
def test_many_segments_read_as_the_highest_of_them(length, tmp_path):
    segments = [busy(length / RATE, seed=seed).astype("<f4") for seed in range(9)]
    path = tmp_path / "segments.sigmf-meta"
    np.concatenate(segments).tofile(path.with_suffix(".sigmf-data"))
    starts = range(0, 9 * length, length)
    parts = [{"core:sample_start": at, "core:global_index": 2 * at} for at in starts]
    described = {"core:datatype": "rf32_le", "core:sample_rate": RATE, "core:version": "1.0.0"}
    path.write_text(json.dumps({"global": described, "captures": parts, "annotations": []}))
    each = [table(detectors.scan(path, segment=number, dwell="repeat")) for number in range(9)]
    together = detectors.scan(path, dwell="repeat", threads=2)
    np.testing.assert_array_equal(table(together), np.max(each, axis=0))
    one, two = (detectors.scan(path, threads=threads) for threads in (1, 2))
    np.testing.assert_array_equal(table(one), table(two))
    assert (one.warnings, one.sources) == (two.warnings, two.sources)


def test_the_length_of_a_sine():
    samples = signals.sine(RATE, 0.01, TUNED)
    for length in range(403, 10_000, 97):
        levels = table(scan(samples[:length], start=TUNED, stop=TUNED, threads=1))
        assert levels == pytest.approx(60, abs=0.05), length


@pytest.mark.parametrize("length", [5003, 6301, 9973, 12_345])
@pytest.mark.parametrize("at", [400, -400])
def test_an_impulse_just_inside_the_settled_part_is_read_in_full(length, at):
    samples = np.zeros(length)
    samples[at] = 0.158
    spectrum = scan(samples, dwell="once")
    assert spectrum["pk"] == pytest.approx(66.61, abs=0.05)
    assert spectrum["qp"] == pytest.approx(60.07 - 23.74, abs=0.1)


@pytest.mark.parametrize("periodic", [False, True])
def test_iq_reads_as_the_real_signal_does(periodic):
    """One signal, confined to 300 kHz about 1 MHz, as real samples and mixed down."""
    lines = np.fft.fft(busy(0.05, 400e3, center=1e6).astype(complex), norm="forward")
    lines[abs(np.fft.fftfreq(len(lines), 1 / 400e3)) > 150e3] = 0
    wide = np.zeros(10 * len(lines), complex)
    wide[50_000 - 10_000 : 50_000 + 10_000] = np.fft.fftshift(lines)
    grid = {"start": 0.88e6, "stop": 1.12e6, "periodic": periodic}
    real = scan(np.fft.ifft(wide, norm="forward").real, 4e6, **grid)
    iq = scan(np.fft.ifft(lines, norm="forward"), 400e3, center=1e6, **grid)
    assert_same(iq, real, 0.1)


def test_the_layout_and_type_of_an_array():
    samples = np.round(busy(0.01) * 1e5)
    expected = scan(samples.astype(np.float32))
    frozen = samples.astype(np.float32)
    frozen.flags.writeable = False
    strided = np.repeat(samples, 2)[::2]
    for same in (samples, frozen, strided, samples.astype(">f4"), samples.astype(np.int32)):
        before = same.copy()
        assert_same(scan(same), expected, ROUNDING)
        np.testing.assert_array_equal(same, before)


def test_scans_in_several_threads_at_once_do_not_disturb_each_other():
    records = [busy(0.05, seed=seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(scan, records))
    for samples, spectrum in zip(records, together, strict=True):
        assert_same(spectrum, scan(samples), ROUNDING)


def test_asking_for_a_result_file(tmp_path):
    """Rows can shorten the meters' step, which moves a reading a little."""
    for dwell in ("once", "repeat"):
        samples = busy(0.2)
        for interval in (None, 0.0123):
            stored = scan(samples, dwell=dwell, output=tmp_path / "r.h5", interval=interval)
            assert_same(stored, scan(samples, dwell=dwell), 0.05)
