"""Clicks from samples to verdict."""

import json
from pathlib import Path

import numpy as np
import pytest

from detectors import InputError
from detectors.analysis import count_clicks
from detectors.analysis.clicks.click_tests import click_checks
from detectors.analysis.clicks.disturbances import find_disturbances
from detectors.stored_json import read_stored
from tests.analysis.recordings import CENTER, IQ, IQ_FLAGS, RATE, bursts, saved

LIMIT = "cispr14-mains"
SAMPLE = Path(__file__).parent / "samples" / "clicks-v1.json"


def clicks_of(signal, frequencies=(CENTER,), **more):
    return count_clicks(signal, LIMIT, frequencies, **IQ, **more)


def burst_reading(length):
    """The meter's highest response to a burst, in dB, for a capacitor that charges at once."""
    time = np.arange(0, 1.5, 1e-3) + 5e-4
    capacitor = np.exp(-np.maximum(time - length, 0) / 0.16)
    return 20 * np.log10(np.convolve(capacitor, time * np.exp(-time / 0.16)).max() * 1e-3 / 0.16**2)


@pytest.fixture(scope="module")
def slow_clicks():
    """40 clicks in 100 s: N = 24, so Lq = L + 1.94 dB. They read L + 1 dB, but ten L + 5 dB."""
    level = 56 - burst_reading(0.1)
    return bursts(100, [(1 + 2.4 * k, 0.1, level + (5 if k < 10 else 1)) for k in range(40)])


def test_the_analyser_tests():
    checks = list(click_checks())
    assert len(checks) == 12
    assert not any(check.confirmed for check in checks)
    assert [n for n, check in enumerate(checks, 1) if not check.passed] == []


def on_pulses(signal, level):
    """With 100 Hz pulses that read `level`. By CISPR 16-1-1, 0.158 µVs reads 60 dBµV."""
    signal = signal.copy()
    signal[:: round(RATE / 100)] += 2 * 0.158e-6 * RATE * 10 ** ((level - 60) / 20)
    return signal


class TestOnABackground:
    def test_clicks_are_timed_above_its_peaks(self):
        result = clicks_of(on_pulses(bursts(9, [(2, 0.05, 75), (6, 0.19, 100)]), 53.5))
        events = result.frequencies[0].events
        assert [event.kind for event in events] == ["click", "click"]
        assert [event.duration for event in events] == pytest.approx([0.05, 0.19], abs=1e-3)
        assert "timing-level-raised" in [notice.code for notice in result.warnings]

    def test_alone_it_is_no_disturbance(self):
        assert clicks_of(on_pulses(bursts(5, []), 55.5)).frequencies[0].events == ()

    def test_over_the_limit_it_fails(self):
        assert clicks_of(on_pulses(bursts(5, []), 56.5)).outcome == "fail"

    def test_a_long_disturbance_under_the_raised_level_still_fails(self):
        signal = on_pulses(bursts(8, []), 55)
        signal[round(3 * RATE) : round(4.2 * RATE)] = bursts(8, [(3, 1.2, 58)])[round(3.5 * RATE)]
        result = clicks_of(signal)
        assert (result.outcome, result.frequencies[0].other) == ("fail", 1)

    def test_a_run_of_clicks_is_no_background(self):
        result = clicks_of(bursts(8, [(1 + 0.25 * k, 0.001, 62) for k in range(24)]))
        assert result.frequencies[0].other == 0
        assert "timing-level-raised" not in [notice.code for notice in result.warnings]


def test_events_have_their_time_length_and_reading():
    result = clicks_of(bursts(6, [(0.5, 0.1, 66), (2.5, 0.4, 66), (5, 0.1, 57)]))
    click, other = result.frequencies[0].events
    assert (click.kind, other.kind) == ("click", "other")
    assert (click.start, click.duration) == pytest.approx((0.5, 0.1), abs=1e-4)
    assert (other.start, other.duration) == pytest.approx((2.5, 0.4), abs=1e-4)
    assert click.level == pytest.approx(66 + burst_reading(0.1), abs=0.1)
    assert other.level == pytest.approx(66 + burst_reading(0.4), abs=0.1)
    assert result.outcome == "fail"


@pytest.mark.parametrize("seed", range(5))
def test_blocks_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    envelope = np.zeros((100_000, 2), np.float32)
    for start in rng.integers(0, len(envelope), 30):
        envelope[start : start + rng.integers(1, 3000), rng.integers(2)] = rng.uniform(0.5, 9)
    whole = [each.disturbances for each in find_disturbances([envelope], 1e-4, [1, 2])]
    blocks = np.split(envelope, np.unique(rng.integers(1, len(envelope), 300)))
    assert all(whole)
    parts = [each.disturbances for each in find_disturbances(blocks, 1e-4, [1, 2])]
    for one, other in zip(whole, parts, strict=True):
        assert [(e.start, e.duration, e.parts) for e in one] == [
            (e.start, e.duration, e.parts) for e in other
        ]
        assert [e.amplitude for e in one] == pytest.approx([e.amplitude for e in other], rel=1e-4)


def test_the_upper_quartile_decides(slow_clicks):
    passing = clicks_of(slow_clicks)
    (each,) = passing.frequencies
    assert (passing.outcome, each.clicks, each.rate, each.over) == ("pass", 40, 24, 10)
    assert each.click_limit == pytest.approx(56 + 20 * np.log10(30 / 24))
    assert clicks_of(slow_clicks, offset=1.5).outcome == "fail"


def test_frequencies_that_the_capture_cannot_show_cannot_pass(slow_clicks):
    result = clicks_of(slow_clicks, None)
    assert [each.outcome for each in result.frequencies] == ["pass"]
    assert result.outcome == "inconclusive"
    assert "150 kHz, 1.4 MHz, 30 MHz" in result.warnings[0].message


def test_a_clipped_capture_cannot_pass(cispr, tmp_path, slow_clicks):
    codes = np.round(slow_clicks.view(np.float32) * 32768 / 0.01).astype("<i2")
    path = tmp_path / "a.cs16"
    command = ("clicks", path, "--limit", LIMIT, "--at", "500k", "--scale", 0.01, *IQ_FLAGS)
    codes.tofile(path)
    assert cispr(*command).status == 0
    codes[round(2 * 1.05 * RATE) :][:40:2] = 32767
    codes.tofile(path)
    done = cispr(*command)
    assert done.status == 3
    assert "[clipped]" in done.err


def test_the_rate_at_500_khz_holds_above_it():
    rate, events = 96e3, [(0.5 + k, 0.05, 75) for k in range(4)]
    signal = bursts(6, events[:1], -15e3, rate) + bursts(6, events, 15e3, rate)
    result = count_clicks(signal, LIMIT, [500e3, 530e3], sample_rate=rate, center=515e3)
    assert [(each.clicks, each.rate) for each in result.frequencies] == [(1, 10), (4, 10)]


def test_a_click_at_the_very_end_is_still_read():
    (event,) = clicks_of(bursts(1, [(0.9, 0.2, 66)])).frequencies[0].events
    assert event.cut_off
    assert event.level == pytest.approx(66 + burst_reading(0.1), abs=0.1)


def test_a_transducer_moves_the_timing_level_too(tmp_path):
    table = tmp_path / "lisn.csv"
    table.write_text("Frequency (Hz),Correction (dB)\n100000,20\n1000000,20\n")
    signal = bursts(1, [(0.2, 0.1, 45)])
    assert clicks_of(signal).frequencies[0].clicks == 0
    assert clicks_of(signal, transducers=[table]).frequencies[0].clicks == 1


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--at", "500k"), "--limit"),
        (("--limit", LIMIT, "--at", "1.4M"), "1.4 MHz"),
        (("--limit", LIMIT, "--at", "100k"), "148.5 kHz"),
        (("--limit", "mil461-ce102"), "no quasi-peak limit"),
        (("--limit", "cispr32-b-telecom-current"), "dBµA"),
        (("--limit", LIMIT, "--factor", "0.5"), "--operations"),
        (("--limit", LIMIT, "--operations", "0"), "--operations"),
        (("--limit", LIMIT, "-o", "a.npy"), "would replace the input"),
    ],
)
def test_bad_requests_are_refused(cispr, tmp_path, monkeypatch, flags, cause):
    monkeypatch.chdir(tmp_path)
    done = cispr("clicks", saved("a.npy", bursts(0.1, [])), *IQ_FLAGS, *flags)
    assert done.status == 2
    assert cause in done.err


def test_a_capture_that_shows_none_of_the_four_frequencies():
    with pytest.raises(InputError, match="`frequencies`"):
        count_clicks(bursts(0.1, []), LIMIT, sample_rate=RATE, center=2e6)


def test_the_command_prints_and_stores_the_same(cispr, tmp_path):
    path, stored = saved(tmp_path / "a.npy", bursts(3, [(1, 0.05, 70)])), tmp_path / "clicks.json"
    done = cispr(
        "clicks", path, "--limit", LIMIT, "--at", "500k", *IQ_FLAGS, "--json", "-o", stored
    )
    assert (done.status, done.json["outcome"]) == (3, "inconclusive")
    (each,) = done.json["frequencies"]
    expected = {"frequency_hz": 500e3, "clicks": 1, "other": 0, "rate_per_minute": 20}
    assert expected.items() <= each.items()
    assert each["click_limit"] == pytest.approx(56 + 20 * np.log10(1.5))
    assert done.json.items() <= read_stored(stored).items()
    assert len(done.json["sources"][0]["sha256"]) == 64

    old = json.loads(SAMPLE.read_text())
    assert read_stored(SAMPLE)["kind"] == "clicks"
    assert old.keys() <= read_stored(stored).keys()
    assert old["frequencies"][0].keys() <= each.keys()
    assert old["frequencies"][0]["events"][0].keys() <= each["events"][0].keys()
