"""Captures as a hurried user makes them get no wrong verdict, and no needless doubt."""

import numpy as np
import pytest
from scipy.signal import butter, lfilter

from tests.capture import scope_files
from tests.receiver.health.digitisers import (
    LIMIT,
    codes_of,
    health_of,
    is_clipped,
    judged,
    reasons,
    ringing,
    scope,
    sine,
)


def table(folder, volts, rate, digits=".4e", head=""):
    rows = (f"{index / rate:.9e},{value:{digits}}\n" for index, value in enumerate(volts.tolist()))
    (path := folder / "scope.csv").write_text(f"{head}Time,Voltage\n" + "".join(rows))
    return path


def isf(folder, codes, step, rate, mode="Sample", dtype="i1"):
    keys = {"XINCR": f"{1 / rate:.9E}", "YMULT": f"{step:.9E}", "WFID": f'"Ch1, {mode} mode"'}
    (path := folder / "scope.isf").write_bytes(scope_files.isf(codes, dtype, **keys))
    return path


def warnings(verdict):
    return {notice.code for notice in verdict.warnings}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("shape", ["white", "band-limited", "pink"])
def test_a_scopes_noise_far_over_the_limit_cannot_fail(shape, seed, tmp_path):
    rate, (white, other) = 1e8, np.random.default_rng(seed).normal(size=(2, 300_000))
    noise = {
        "white": white,
        "band-limited": lfilter(*butter(1, 20e6, fs=rate), white) * 1.5,
        "pink": white + lfilter(*butter(1, 300e3, fs=rate), other),
    }[shape]
    path = isf(tmp_path, np.rint(1.2 * noise), 0.2, rate)
    verdict = judged(path, stop=2e6, mains="none")
    assert verdict.margin < -20
    assert reasons(verdict) == {"noise-floor"}


def test_a_radios_noise_far_over_the_limit_cannot_fail(tmp_path):
    codes_of(np.zeros(400_000), 3).astype("i1").tofile(path := tmp_path / "radio_2M_500k.cs8")
    verdict = judged(path, 2.1e6, scale=3)
    assert verdict.margin < -25
    assert reasons(verdict) == {"noise-floor"}


@pytest.mark.parametrize(("bits", "rms"), [(8, 25), (12, 400)])
def test_a_products_noise_that_fills_the_screen_fails(bits, rms, tmp_path):
    volts = (codes_of(np.zeros(200_000), rms, bits=bits) * 0.02 / rms).astype("<f4")
    waveform = scope_files.bin_waveform("1", (1, volts), interval=1e-7)
    (path := tmp_path / "scope.bin").write_bytes(scope_files.bin_file(b"AG10", waveform))
    assert judged(path, 1e6).outcome == "fail"  # 20 mV in 5 MHz: av is 56.3 dBµV


@pytest.mark.parametrize(
    ("noise", "head", "mains", "outcome"),
    [
        (0.6, "", None, "inconclusive"),
        (0.6, "", "none", "pass"),
        (0.6, "# synthetic sine\n", None, "pass"),
        (None, "", None, "pass"),
    ],
)
def test_a_plain_table_of_codes_needs_a_mains_cycle(noise, head, mains, outcome, tmp_path):
    volts = sine(40, 1.013e6, 1e7, 20_000)
    path = table(tmp_path, scope(volts, 4e-6, noise) if noise else volts, 1e7, head=head)
    verdict = judged(path, 1e6, mains=mains)
    assert verdict.outcome == outcome
    assert reasons(verdict) <= {"shorter-than-mains-cycle"}


@pytest.mark.parametrize(("peak", "clipped"), [(0.015, False), (0.04, True)])
def test_clipping_shows_through_three_decimals(peak, clipped, tmp_path):
    volts = scope(peak * ringing(2e6, 10, 1e8, 40_000), 1.6e-4, 0.7)
    found = {notice.code for notice in health_of(table(tmp_path, volts, 1e8, ".3f")).warnings}
    assert ("clipped" in found) == clipped


@pytest.mark.parametrize("bits", [8, 12])
@pytest.mark.parametrize(
    ("frequency", "times", "dc"),
    [(50, 6, 0), (50, 100, 0), (50, 50, 1), (21.3e3, 8, 0), (65.1e3, 50, 0)],
)
def test_a_trace_that_is_nearly_always_beyond_the_range_is_clipped(frequency, times, dc, bits):
    wave = np.sin(2 * np.pi * frequency / 1e7 * np.arange(200_000) + 1) + dc
    assert is_clipped(
        scope(times * wave, 2 / 2**bits, 2 ** (bits / 2 - 4), bits=bits), sample_rate=1e7
    )


@pytest.mark.parametrize(("rms", "clipped"), [(25, False), (70, True)])
def test_a_radio_that_clips_on_noise_is_found_behind_a_dc_filter(rms, clipped, tmp_path):
    pairs = (codes_of(np.zeros(200_000), rms) / 128).view(complex)
    path = tmp_path / "gqrx_20240101_120000_48000000_2400000_fc.raw"
    lfilter([1, -1], [1, -0.99999], pairs).astype("<c8").tofile(path)
    assert is_clipped(path) == clipped


@pytest.mark.parametrize("edge", [3, 50, 128, 1000])
@pytest.mark.parametrize("period", [20_000, 20_000.37])
def test_a_simulated_trapezoid_is_not_clipped(period, edge):
    triangle = np.abs(np.arange(200_000) % period - period / 2) - period / 4
    assert not is_clipped(np.clip(2 * triangle / edge, -1, 1), sample_rate=1e7)


@pytest.mark.parametrize("dc", [0, 0.15, 0.3, 0.45])
@pytest.mark.parametrize("source", ["below", "above"])
def test_coarse_codes_cannot_fail_on_their_own_distortion(source, dc):
    """The product emits almost nothing in the band; the converter's steps make the lines."""
    volts = sine(94, 65.1e3, 2.5e8) if source == "below" else 0.08 * ringing(87e6, 25, 2.5e8)
    coarse = scope(volts + 0.04 * dc, 0.04, 0.2)
    assert judged(coarse, sample_rate=2.5e8, stop=1e6, offset=6).outcome != "fail"


def test_flickers_of_one_code_are_no_sign_of_aliasing():
    health = health_of(scope(np.zeros(200_000), 0.04, 0.2), sample_rate=1e8)
    assert health.warnings == ()


@pytest.mark.parametrize("bits", [8, 12])
@pytest.mark.parametrize("second", [1, -1])
@pytest.mark.parametrize(("height", "clipped"), [(0.8, False), (3, True)])
def test_two_single_samples_at_the_last_code_are_clipping(height, clipped, second, bits):
    volts = np.zeros(50_000)
    volts[[9_000, 34_000]] = height, second * height
    assert is_clipped(scope(volts, 2 / 2**bits, 0.6, bits=bits), sample_rate=1e8) == clipped


@pytest.mark.parametrize(
    ("mode", "dtype", "outcome"), [("Hi Res", "i1", "inconclusive"), ("Sample", ">i2", "pass")]
)
def test_a_files_word_on_hi_res_counts_at_any_width(mode, dtype, outcome, tmp_path):
    path = isf(tmp_path, codes_of(sine(49, 27e6, 62.5e6) / 2e-5, 0.6), 2e-5, 62.5e6, mode, dtype)
    assert judged(path, 27e6, mains="none").outcome == outcome


@pytest.mark.parametrize("frequency", [25e6, 40.1e6], ids=["spur", "clock"])
def test_a_strong_line_does_not_hide_aliased_ringing(frequency):
    volts = 0.03 * ringing(88e6, 20, 1e8) + sine(80, frequency, 1e8)
    verdict = judged(scope(volts, 4e-4), sample_rate=1e8, start=11e6, stop=13e6, offset=10)
    assert verdict.margin < -3
    assert reasons(verdict) == {"aliasing"}


@pytest.mark.parametrize("duty", [0.25, 0.37, 0.5])
@pytest.mark.parametrize(("resonance", "outcome"), [(24e6, "fail"), (76e6, "inconclusive")])
def test_ringing_on_both_edges_is_told_from_its_alias(resonance, outcome, duty):
    repetition = 131.7e3
    rising, falling = (np.arange(200_000) / 1e8 - [[0], [duty / repetition]]) % (1 / repetition)
    edges = [
        np.exp(-np.pi * resonance * since / 8) * np.sin(2 * np.pi * resonance * since)
        for since in (rising, falling)
    ]
    volts = scope(0.2 * (edges[0] - edges[1]), 2e-3)
    verdict = judged(volts, sample_rate=1e8, start=23e6, stop=25e6)
    assert verdict.margin < -5
    assert verdict.outcome == outcome


def sparks(rate, corner, count=500_000):
    """Pulses at random times, whose spectrum falls at 20 dB a decade from `corner`."""
    rng = np.random.default_rng(1)
    starts = (rng.random(count) < 2e5 / rate) * rng.normal(0, 0.03, count)
    return scope(lfilter([1], [1, -np.exp(-2 * np.pi * corner / rate)], starts), 1e-3)


def test_fast_pulses_fail_at_the_rate_that_the_advice_names():
    slow = judged(sparks(1e8, 8e6), 1e6, sample_rate=1e8, offset=20)
    assert reasons(slow) == {"aliasing"}
    assert "at 250 MS/s" in slow.reasons[0].message
    fast = judged(sparks(2.5e8, 8e6), 1e6, sample_rate=2.5e8, offset=20)
    assert (fast.outcome, "aliasing" in warnings(fast)) == ("fail", False)


def test_the_advice_never_repeats_a_rate_that_aliased():
    volts = scope(0.2 * ringing(230e6, 20, 2.5e8, 500_000), 2e-3)
    verdict = judged(volts, sample_rate=2.5e8, start=19e6, stop=21e6, offset=10)
    assert "at 1 GS/s" in verdict.reasons[0].message
    assert "at 1 GS/s" in verdict.advice[-1]


def test_weak_edges_beside_a_strong_emission_raise_no_warning():
    volts = sine(90, 195e3, 1e8) + 0.02 * ringing(88e6, 20, 1e8)
    assert "aliasing" not in warnings(judged(scope(volts, 6e-4), 195e3, sample_rate=1e8))


def test_a_certain_fail_does_not_list_small_doubts():
    volts = sine(60, 0.97e6, 1e7) + sine(46.02, 1.03e6, 1e7)
    verdict = judged(scope(volts, 3e-4), 1e6, sample_rate=1e7)
    assert (verdict.outcome, "noise-floor" in warnings(verdict)) == ("fail", False)


def test_the_advised_tuning_fills_the_gap_at_a_dc_spike(tmp_path, cispr):
    span = ("--start", "1.96M", "--stop", "2.04M")

    def scanned(center):
        path = tmp_path / f"{center}.cs8"
        codes_of(np.full(60_000, 4.0), 1).astype("i1").tofile(path)
        flags = ("--rate", "500k", "--center", center, "--scale", 0.001, "--limit", LIMIT, *span)
        return cispr("scan", path, *flags, "-o", path.with_suffix(".h5"), "--json").json

    assert "another at 2.125 MHz" in scanned("2000k")["advice"][-1]
    scanned("2125k")
    assert cispr("merge", *tmp_path.glob("*.h5"), "-o", tmp_path / "all.h5").status == 0
    assert cispr("check", tmp_path / "all.h5", *span).status == 0
