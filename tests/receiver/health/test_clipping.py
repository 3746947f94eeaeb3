import os
import threading
import wave

import numpy as np
import pytest

import detectors
from tests.capture import scope_files
from tests.receiver.health.digitisers import (
    codes_of,
    iq_sine,
    is_clipped,
    judged,
    peak_of,
    reasons,
    ringing,
    scope,
    sine,
)

RATE = 1e7
TIME = np.arange(100_000) / RATE


def shapes(rng):
    """With a peak of about 1."""
    frequency = rng.uniform(20e3, 2e6)
    spikes = np.exp(-((TIME + 1e-3) % rng.uniform(2e-3, 5e-3)) / rng.uniform(2e-6, 9e-6))
    return {
        "sine": np.sin(2 * np.pi * frequency * TIME),
        "ringing": ringing(rng.uniform(0.3e6, 2e6), 10, RATE, len(TIME), rng.uniform(5e3, 2e4)),
        "noise": rng.normal(0, 0.22, len(TIME)),
        "spikes": spikes,
        "square": np.sign(np.sin(2 * np.pi * frequency / 20 * TIME)) * 0.5 + 0.5,
    }


@pytest.mark.parametrize("seed", range(8))
def test_volts_are_clipped_only_if_they_met_the_rails(seed):
    rng = np.random.default_rng(seed)
    bits, noise = rng.choice([8, 8, 12]), rng.uniform(0.45, 1.2)
    step = 2 / 2**bits
    for name, shape in shapes(rng).items():
        within = scope(shape * rng.uniform(0.3, 0.85), step, noise, seed, bits)
        beyond = scope(shape * rng.uniform(1.6, 4), step, noise, seed, bits)
        found = [is_clipped(volts, sample_rate=RATE) for volts in (within, beyond)]
        assert found == [False, True], name


@pytest.mark.parametrize("name", ["ringing", "spikes", "sine"])
def test_a_quiet_converter_is_seen_to_clip(name):
    shape = shapes(np.random.default_rng(0))[name]
    found = [is_clipped(scope(shape * gain, 1 / 128, 0.2), sample_rate=RATE) for gain in (0.8, 2)]
    assert found == [False, True]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("bits", [None, 8, 16])
def test_noiseless_signals_are_not_clipped(seed, bits):
    rng = np.random.default_rng(seed)
    wave = np.sin(2 * np.pi * rng.uniform(5e3, 3e5) * TIME)
    signals = shapes(rng) | {
        "a quarter of the rate": np.sin(np.pi / 2 * np.arange(len(TIME))),
        "fast edges": np.clip(30 * wave, -1, 1),
        "rounded edges": np.tanh(20 * wave),
        "slow edges": np.clip(3 * np.arcsin(wave), -1, 1),
        "bursts": wave * (TIME % 1e-3 < 3e-4),
    }
    del signals["noise"]
    for name, values in signals.items():
        if bits:
            values = np.rint(values * 0.9 * 2 ** (bits - 1)) / 2**bits
        assert not is_clipped(values, sample_rate=RATE), name


@pytest.mark.parametrize("suffix", [".bin", ".csv"])
def test_a_clipped_scope_file_in_volts_cannot_pass(tmp_path, suffix):
    volts = scope(sine(51, 1.01e6, RATE, 60_000), peak_of(43.4) / 128)  # Truly 5 dB over.
    path = tmp_path / f"scope{suffix}"
    if suffix == ".bin":
        waveform = scope_files.bin_waveform("1", (1, volts), interval=1 / RATE)
        path.write_bytes(scope_files.bin_file(b"AG10", waveform))
    else:
        rows = (f"{at / RATE:.7e},{value:.4e}\n" for at, value in enumerate(volts))
        path.write_text("Time (s),CH1 (V)\n" + "".join(rows))
    verdict = judged(path, 1.01e6)
    assert verdict.margin > 0
    assert "clipped" in reasons(verdict)
    at_rails = np.isin(volts, (volts.min(), volts.max())).sum()
    assert verdict.reasons[0].message.startswith(f"{at_rails} samples")


def radio_file(folder, kind, amplitude):
    bits = 12 if kind == "cs16" else 8
    pairs = iq_sine(amplitude * 2 ** (bits - 1), 31.7e3).view(float)
    codes = codes_of(pairs, 0.8, bits=bits)
    if kind == "cs16":
        codes.astype("<i2").tofile(path := folder / "radio_1M_250k.cs16")
    elif kind == "wav":
        with wave.open(
            str(path := folder / "baseband_1000000Hz_12-00-00_01-01-2024.wav"), "wb"
        ) as f:
            f.setparams((2, 2, 250_000, 0, "NONE", ""))
            f.writeframes(np.rint((codes + 0.6) / 128 * 32767).astype("<i2").tobytes())
    else:
        drift = 0.1 * np.sin(np.arange(len(codes)) / 700) * (kind == "gqrx without DC")
        path = folder / "gqrx_20240101_120000_1000000_250000_fc.raw"
        ((codes + 0.6 + drift) / 128).astype("<f4").tofile(path)
    return path


@pytest.mark.parametrize("kind", ["wav", "gqrx", "gqrx without DC", "cs16"])
@pytest.mark.parametrize(("amplitude", "clipped"), [(0.9, False), (1.1, True), (4, True)])
def test_a_radios_rails_need_not_be_the_containers(tmp_path, kind, amplitude, clipped):
    assert is_clipped(radio_file(tmp_path, kind, amplitude)) == clipped


@pytest.mark.parametrize("share", [0.25, 0.3, 0.125])
def test_a_tone_that_is_locked_to_the_sample_rate_is_not_clipped(tmp_path, share):
    codes = codes_of(iq_sine(1024, share * 250e3).view(float), 0.7, bits=12)
    (codes / 2048).astype("<f4").tofile(path := tmp_path / "radio_1M_250k.cf32")
    assert not is_clipped(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes here")
def test_a_pipe_that_clips_only_for_a_moment(tmp_path):
    samples = iq_sine(500, 31.7e3, count=2_600_000)
    samples[1_400_000:1_400_500] *= 8
    data = codes_of(samples.view(float), 2, bits=12).astype("<i2").tobytes()
    os.mkfifo(path := tmp_path / "radio_1M_250k.cs16")
    threading.Thread(target=path.write_bytes, args=(data,), daemon=True).start()
    spectrum = detectors.scan(path, at=1.0317e6)
    assert "clipped" in {notice.code for notice in spectrum.warnings}
    assert spectrum.sources[0].code_step == 2**-15


def test_no_real_file_is_clipped_by_its_samples_alone(real_captures):
    names = (
        "keysight-bin/*.bin",
        "rigol-bin/*.bin",
        "lecroy-trc/*.trc",
        "tek-isf/T0*",
        "iq-wav/*.wav",
    )
    checked = 0
    for path in (path for name in names for path in real_captures.glob(name)):
        try:
            capture = detectors.open_capture(path)
        except detectors.InputError:
            continue
        assert is_clipped(capture) == bool(capture.clipped()), path.name
        checked += 1
    assert checked >= 8
