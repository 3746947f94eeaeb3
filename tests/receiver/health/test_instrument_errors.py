"""What an instrument adds or loses gives no false verdict, and leaves a clear one standing."""

import shutil
import subprocess

import numpy as np
import pytest

from tests.receiver.health.digitisers import (
    codes_of,
    health_of,
    iq_sine,
    judged,
    peak_of,
    reasons,
    ringing,
    scope,
    sine,
)


@pytest.mark.parametrize(("noise", "step"), [(0.5, 1e-3), (0.9, 8e-3), (4.0, 3.3e-5)])
def test_the_step_and_the_floor_are_found_beside_a_strong_signal(noise, step):
    rate = 1e8
    signal = 40 * step * ringing(5e6, 8, rate) + 60 * step * np.sin(np.arange(200_000) * 0.0123)
    health = health_of(scope(signal, step, noise), sample_rate=rate)
    assert health.code_step == pytest.approx(step, rel=1e-3)
    (floor,) = (bound for bound in health.bounds if bound.effect == "noise")
    density = 120 + 10 * np.log10((noise**2 + 1 / 12) * step**2 / (rate / 2))
    assert np.median(floor.level) == pytest.approx(density, abs=1.0)


def test_an_array_without_codes_has_no_instrument():
    noise = np.random.default_rng(0).normal(0, 0.01, 200_000)
    assert health_of(noise, sample_rate=1e7).bounds == ()
    assert judged(noise, 1e6, sample_rate=1e7).outcome == "fail"


def test_a_sine_that_is_lost_between_the_codes_cannot_pass():
    verdict = judged(scope(sine(52, 1e6, 1e8, 2_000_000), 0.04, 0.2), 1e6, sample_rate=1e8)
    assert verdict.margin > 3
    assert "coarse-codes" in reasons(verdict)


@pytest.mark.parametrize("seed", range(12))
def test_coarse_codes_give_no_false_verdict_at_any_dc_level(seed):
    rng = np.random.default_rng(seed)
    margin, step = rng.choice([-1, 1]) * rng.uniform(1, 4), 10 ** rng.uniform(-3.3, -2)
    volts = sine(46 - margin, 1.013e6, 1e7) + step * rng.uniform(-0.5, 0.5)
    verdict = judged(scope(volts, step, rng.uniform(0.18, 0.4), seed), 1.013e6, sample_rate=1e7)
    assert verdict.outcome != ("fail" if margin > 0 else "pass")


@pytest.mark.parametrize("seed", range(3))
def test_scope_noise_alone_cannot_fail(seed):
    verdict = judged(scope(np.zeros(250_000), 8e-3, 0.9, seed), sample_rate=1.25e7, offset=10)
    assert verdict.margin < -3
    assert "noise-floor" in reasons(verdict)


@pytest.mark.parametrize(("level", "outcome"), [(43, "pass"), (49, "fail")])
def test_noise_8_db_under_the_limit_leaves_3_db_decided(level, outcome):
    volts = scope(sine(level, 1.013e6, 1e7), 3.2e-3, 0.7)  # 39 dBµV RMS in 9 kHz
    assert judged(volts, 1.013e6, sample_rate=1e7).outcome == outcome


@pytest.mark.parametrize(("level", "outcome"), [(52, "inconclusive"), (46, "pass"), (55, "fail")])
def test_hi_res_droop(level, outcome):
    fast = scope(sine(level, 27e6, 5e8, 1_000_000), 2e-4, 0.6)
    verdict = judged(fast.reshape(-1, 8).mean(axis=1), 27e6, sample_rate=62.5e6)
    assert verdict.margin == pytest.approx(50 - level + 2.8, abs=0.2)
    assert verdict.outcome == outcome


def test_plain_8_bit_samples_have_no_droop():
    codes = codes_of(sine(49, 27e6, 62.5e6) / 2e-5, 0.6).astype(np.int8)
    assert judged(codes, 27e6, sample_rate=62.5e6, scale=2e-5).outcome == "pass"


def test_an_interleave_spur_cannot_fail_but_a_clock_beside_it_can():
    offsets = np.resize([1, 0, -1, 0], 200_000) * peak_of(59)
    spur = judged(scope(offsets, 2e-3), 25e6, sample_rate=1e8)
    assert spur.margin == pytest.approx(-9, abs=0.3)
    assert "instrument-spur" in reasons(spur)
    clock = scope(sine(59, 25.0012e6, 1e8), 2e-3)
    assert judged(clock, 25e6, sample_rate=1e8).outcome == "fail"


def test_unequal_gains_copy_a_strong_signal_from_below_the_band():
    volts = sine(100, 65e3, 1e8) * np.resize([1.01, 1, 0.99, 1], 200_000)
    verdict = judged(scope(volts, 1.5e-3), 25.065e6, sample_rate=1e8)
    assert verdict.margin == pytest.approx(-4, abs=0.3)
    assert "instrument-spur" in reasons(verdict)


@pytest.mark.parametrize(("mirrored", "outcome"), [(True, "inconclusive"), (False, "fail")])
def test_a_radios_image_cannot_fail_but_a_line_in_its_place_can(tmp_path, mirrored, outcome):
    strong = iq_sine(1000, -71e3)
    weak = 0.03 * (strong.conj() if mirrored else iq_sine(1000, 71.013e3))
    path = tmp_path / "radio_1M_250k.cs16"
    codes_of((strong + weak).view(float), 1, bits=12).astype("<i2").tofile(path)
    verdict = judged(path, start=1.02e6, stop=1.09e6, scale=peak_of(49) / 30 * 32768)
    assert verdict.margin == pytest.approx(-3, abs=0.2)
    assert verdict.outcome == outcome


@pytest.mark.parametrize("codes", [100, 16])
@pytest.mark.parametrize(("resonance", "outcome"), [(88e6, "inconclusive"), (12e6, "fail")])
def test_aliased_ringing_cannot_fail_but_true_ringing_can(resonance, outcome, codes):
    volts = scope(0.2 * ringing(resonance, 20, 1e8), 0.2 / codes)
    verdict = judged(volts, sample_rate=1e8, start=11e6, stop=13e6)
    assert verdict.margin < -5
    assert verdict.outcome == outcome
    assert ("aliasing" in {notice.code for notice in verdict.warnings}) == (resonance > 50e6)


def test_aliased_lines_that_land_on_true_harmonics_cannot_fail():
    volts = scope(0.2 * ringing(88e6, 20, 1e8, repetition=125e3), 2e-3)
    assert reasons(judged(volts, sample_rate=1e8, start=11e6, stop=13e6)) == {"aliasing"}


_RESONANT_CIRCUIT = """* rings at 3 MHz
V1 sw 0 PULSE(0 0.2 0 20n 20n 4u 10u)
R1 sw a 5
L1 a b 2.8u
C1 b 0 1n
C2 b out 10p
R2 out 0 50
.save v(out)
.tran {step} 100u
.end
"""


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
def test_a_simulation_with_long_steps_cannot_pass(tmp_path):
    def simulated(step):
        (netlist := tmp_path / "ring.cir").write_text(_RESONANT_CIRCUIT.format(step=step))
        raw = tmp_path / f"{step}.raw"
        subprocess.run(["ngspice", "-b", "-r", raw, netlist], check=True, capture_output=True)
        return judged(raw, at=3.1e6, periodic=True, sample_rate=1e8, offset=1)

    fine, coarse = simulated("2n"), simulated("1u")
    assert (fine.outcome, fine.margin < -1, coarse.margin > 1) == ("fail", True, True)
    assert "long-steps" in reasons(coarse)
    assert "maximum step of 10 ns" in coarse.advice[0]


def test_a_few_fine_steps_do_not_vouch_for_the_long_ones(tmp_path):
    times = (np.arange(400)[:, None] * 1e-7 + np.arange(4) * 1e-9).ravel()
    volts = peak_of(47) * np.sin(2 * np.pi * 3e6 * times)
    rows = (f"{time:.9e}\t{value:.6e}\n" for time, value in zip(times, volts, strict=True))
    (path := tmp_path / "run.txt").write_text("time\tV(out)\n" + "".join(rows))
    verdict = judged(path, at=3e6, periodic=True, sample_rate=1e8)
    assert verdict.margin > 1
    assert "long-steps" in reasons(verdict)
    (resampled,) = (each for each in verdict.warnings if each.code == "resampled")
    assert "Above 1.9 MHz" in resampled.message


def test_a_batch_that_reuses_a_result_keeps_its_bounds(tmp_path, cispr):
    fast = scope(sine(52, 27e6, 5e8, 400_000), 2e-4, 0.6)
    np.savez(path := tmp_path / "a.npz", samples=fast.reshape(-1, 8).mean(axis=1), fs=62.5e6)
    flags = ("-o", tmp_path / "out", "--start", "26.9M", "--stop", "27.1M")
    assert cispr("batch", path, *flags, "--limit", "cispr32-a-mains").status == 0
    again = cispr("batch", path, *flags, "--limit", "cispr32-b-mains")
    assert again.status == cispr("scan", path, *flags[2:], "--limit", "cispr32-b-mains").status != 0
    assert "hi-res-droop" in (tmp_path / "out" / "summary.csv").read_text("utf-8")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [1, 5, 255, 256, 700, 4097])
@pytest.mark.parametrize("iq", [False, True])
def test_the_checks_take_any_length_and_shape(tmp_path, count, iq):
    rng, index = np.random.default_rng(count), np.arange(count * (1 + iq))
    shapes = (index % 2, index == 0, index % 100, rng.normal(0, 3, len(index)), index > count / 2)
    for values in shapes:
        path = tmp_path / ("a.cs16" if iq else "a.s16")
        np.rint(values * 1.0).astype("<i2").tofile(path)
        health = health_of(
            path, sample_rate=1e6, center=1e7 if iq else None, format=path.suffix[1:]
        )
        assert all(np.isfinite([*b.db, *b.level, *b.frequency]).all() for b in health.bounds)
