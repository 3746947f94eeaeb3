"""Synthetic modems written from the protocols' public descriptions, apart from our generators."""

import binascii

import numpy as np
from scipy import signal

from tests.plc.transmitters import LOAD


def peak_volts(watts):
    return np.sqrt(2 * watts * LOAD)


def packet(counter, length=24, seed=0):
    """The bits of a preamble, a sync word, an address, a counter, a payload and a CRC-16."""
    body = bytes([0x12, 0x34, counter]) + np.random.default_rng(seed).bytes(length)
    frame = b"\xaa\xaa\x2d\xd4" + body + binascii.crc_hqx(body, 0xFFFF).to_bytes(2, "big")
    return np.unpackbits(np.frombuffer(frame, np.uint8))


def held(values, rate, baud, late=0.0):
    """Each value for one symbol, beginning `late` samples after the first sample."""
    position = (np.arange(int(len(values) * rate / baud)) - late).clip(0)
    return np.asarray(values)[(position * baud / rate).astype(int)]


def bpsk(bits, rate, watts, carrier=132e3, baud=5400, phase=0.0, late=0.0, tank=None):
    """Hard keyed. `tank` is the (low, high) of a coupling filter, which tilts the sidebands."""
    signs = held(1.0 - 2 * bits, rate, baud, late)
    wave = signs * np.cos(2 * np.pi * carrier / rate * np.arange(len(signs)) + phase)
    if tank:
        wave = signal.lfilter(*signal.butter(1, tank, "bandpass", fs=rate), wave)
    return wave * np.sqrt(watts * LOAD / np.mean(wave**2))


def fsk(bits, rate, watts, carrier=132e3, baud=2400, shift=2400, phase=0.0, late=0.0):
    """With a continuous phase, and `shift` between mark and space."""
    frequency = carrier + shift * (held(bits, rate, baud, late) - 0.5)
    return peak_volts(watts) * np.cos(2 * np.pi * np.cumsum(frequency) / rate + phase)


def am(duration, rate, watts, depth, carrier=132e3, tone=1e3):
    """`watts` is the power of the carrier alone."""
    t = np.arange(round(duration * rate)) / rate
    envelope = 1 + depth * np.sin(2 * np.pi * tone * t)
    return peak_volts(watts) * envelope * np.cos(2 * np.pi * carrier * t)


def x10_frame(house="0110", key="01100"):
    """A bit for each half cycle: the start code, then each bit followed by its complement."""
    return "1110" + "".join("10" if bit == "1" else "01" for bit in house + key)


X10_COMMAND = 2 * x10_frame() + "000000" + 2 * x10_frame(key="00101")
"""A1 twice, three cycles of silence, ON twice."""


def x10(half_cycles, rate, watts, mains=50.0, phases=1):
    """A one is 1 ms of 120 kHz just after the zero crossing, of one phase or of all three."""
    random = np.random.default_rng(0)
    wave = np.zeros(round(len(half_cycles) / 2 / mains * rate))
    t = np.arange(round(1e-3 * rate)) / rate
    for index in np.flatnonzero([bit == "1" for bit in half_cycles]):
        for third in range(phases):
            start = round(((index + third / 3) / 2 / mains + random.uniform(0, 1e-4)) * rate)
            burst = np.cos(2 * np.pi * (120e3 * t + random.random()))
            wave[start : start + len(t)] = peak_volts(watts) * burst
    return wave


def ofdm(rate, spacing, gains, symbols, prefix, overlap, seed=0, preamble=0):
    """QPSK on carrier k at k * spacing with amplitude gains[k], with a cyclic prefix and
    overlapped raised-cosine edges. The preamble repeats one chirp-like symbol."""
    random, size = np.random.default_rng(seed), round(rate / spacing)
    prefix, overlap = round(prefix * rate), round(overlap * rate)
    step, ramp = size + prefix - overlap, np.sin(np.pi / 2 * np.arange(overlap) / overlap) ** 2
    window = np.concatenate([ramp, np.ones(step - overlap), 1 - ramp])
    wave = np.zeros((preamble + symbols) * step + overlap)
    for index in range(preamble + symbols):
        turns = random.integers(4, size=len(gains)) / 4
        if index < preamble:
            carrier = np.arange(len(gains))
            turns = carrier**2 / 2 / np.count_nonzero(gains) + carrier * index * step / size
        symbol = np.fft.irfft(gains * np.exp(2j * np.pi * turns), size) * size / 2
        wave[index * step :][: len(window)] += window * np.append(symbol[-prefix:], symbol)
    return wave


def g3(rate, watts, symbols=40, carriers=(23, 58), seed=0):
    """As G3-PLC in the CENELEC A band: 36 carriers, 1.5625 kHz apart, from 35.9 kHz."""
    gains = (np.arange(carriers[1] + 1) >= carriers[0]).astype(float)
    wave = ofdm(rate, 1562.5, gains, symbols, 75e-6, 20e-6, seed, preamble=9)
    return wave * np.sqrt(watts * LOAD / np.mean(wave**2))


def homeplug(rate, psd, symbols, notch=(7e6, 7.3e6), depth=30, seed=0):
    """As HomePlug AV: carriers 24.4 kHz apart over 1.8 to 30 MHz, at `psd` dBm/Hz.

    A filter cuts the notch, so that its depth is known exactly."""
    spacing = 75e6 / 3072
    frequency = spacing * np.arange(1229)
    gains = (frequency > 1.8e6) * peak_volts(1e-3 * 10 ** (psd / 10) * spacing)
    wave = ofdm(rate, spacing, gains, symbols, 10.52e-6, 1e-6, seed)
    frequency = np.fft.rfftfreq(len(wave), 1 / rate)
    cut = (frequency >= notch[0]) & (frequency <= notch[1])
    return np.fft.irfft(np.fft.rfft(wave) * np.where(cut, 10 ** (-depth / 20), 1), len(wave))
