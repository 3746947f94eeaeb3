"""Synthetic power-line modems. Each gives volts across `load` ohms; IQ if `center` is given."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.core.errors import SettingsError
from detectors.core.keyword_errors import names_keywords
from detectors.core.units import parse_quantity
from detectors.signals.keying import Bursts, Output, glide, require_positive

GivenBands = str | Sequence[str | tuple[float, float]]

AMATEUR_BANDS = (
    (3500e3, 3805e3), (7000e3, 7200e3), (10100e3, 10150e3), (14000e3, 14350e3),
    (18068e3, 18168e3), (21000e3, 21450e3), (24890e3, 24990e3), (28000e3, 29700e3),
)  # fmt: skip
"""Japan's, within 2 to 30 MHz; the pieces around 3.5 and 3.8 MHz are taken as one band."""

_NOTCH_GUARD = 4
"""Carriers beside a notch that are silenced too, since their sidelobes would fill it."""
_NARROWBAND_RAMP = 0.3e-3
_CHIRP_SKIRT = 0.03


@names_keywords
def ofdm(
    sample_rate: float,
    duration: float,
    *,
    psd: float = -55.0,
    load: float = 50.0,
    start: float = 2e6,
    stop: float = 28e6,
    spacing: float = 24414.0,
    notches: GivenBands = AMATEUR_BANDS,
    notch_depth: float = 35.0,
    duty: float = 0.5,
    period: float = 10e-3,
    center: float | None = None,
    seed: int = 0,
) -> NDArray[Any]:
    """A broadband modem that sends `psd` dBm/Hz for the share `duty` of every `period`.

    Parameters
    ----------
    sample_rate
        In Hz.
    duration
        In seconds.
    psd
        In dBm/Hz, while it transmits.
    load
        In ohms.
    start
        The lowest frequency in Hz.
    stop
        The highest frequency in Hz.
    spacing
        Between subcarriers, in Hz.
    notches
        The (low, high) ranges in Hz that are left out.
    notch_depth
        In dB.
    duty
        The share of the time in which it transmits.
    period
        Seconds from one transmission to the next.
    center
        Give IQ samples around this frequency, instead of real ones.
    seed
        The same seed gives the same samples.

    Examples
    --------
    >>> len(detectors.signals.ofdm(100e6, 1e-4, duty=1))
    10000
    """
    require_positive(load=load, spacing=spacing, period=period, duty=duty, notch_depth=notch_depth)
    if duty > 1 or not -250 <= psd <= 50:
        raise SettingsError("--duty is a share up to 1, and --psd is in dBm/Hz, such as -55.")
    bursts = Bursts(duty * period, (1 - duty) * period) if duty < 1 else None
    output = Output(sample_rate, duration, center, bursts, seed)
    output.require_band(start, stop)
    size = round(sample_rate / spacing)
    if not 4 <= size <= 1 << 22 or stop - start < 2 * spacing:
        raise SettingsError("--spacing does not fit; leave room for two carriers or more.")
    step, middle = sample_rate / size, (start + stop) / 2
    frequency = middle + np.fft.fftfreq(size, 1 / sample_rate)
    gain = ((frequency >= start) & (frequency <= stop)).astype(float)
    for low, high in checked_bands(notches):
        notched = (frequency > low - _NOTCH_GUARD * step) & (frequency < high + _NOTCH_GUARD * step)
        gain[notched] = np.minimum(gain[notched], 10 ** (-notch_depth / 20))
    # Symbols fade into each other with constant power.
    overlap = size // 2
    rise = np.sin(np.pi / 2 * np.sin(np.pi / 2 * (np.arange(overlap) + 0.5) / overlap) ** 2)

    def frame(count: int, random: np.random.Generator) -> NDArray[Any]:
        signal = np.empty(count + size, np.complex64)
        tail = np.zeros(overlap, complex)
        for first in range(-size, count, size):
            symbol = np.fft.ifft(gain * 1j ** random.integers(4, size=size), norm="forward")
            head = symbol[:overlap].copy()
            symbol[:overlap] = head * rise + tail
            tail = head * rise[::-1]
            if first >= 0:
                signal[first : first + size] = symbol
        return signal[:count]

    volts_per_carrier = math.sqrt(1e-3 * 10 ** (psd / 10) * step * load)
    return output.transmit(frame, middle, volts_per_carrier, 0.5 / step)


@names_keywords
def fsk(
    sample_rate: float,
    duration: float,
    *,
    carrier: float = 132e3,
    power: float = 0.1,
    load: float = 50.0,
    baud: float = 2400.0,
    deviation: float = 1200.0,
    bursts: Bursts | None = None,
    center: float | None = None,
    seed: int = 0,
) -> NDArray[Any]:
    """Random bits at `carrier` ± `deviation`, with continuous phase; `power` in W.

    Parameters
    ----------
    sample_rate
        In Hz.
    duration
        In seconds.
    carrier
        In Hz.
    power
        In watts.
    load
        In ohms.
    baud
        Symbols per second.
    deviation
        The peak deviation in Hz.
    bursts
        When it transmits. By default, all the time.
    center
        Give IQ samples around this frequency, instead of real ones.
    seed
        The same seed gives the same samples.

    Examples
    --------
    >>> len(detectors.signals.fsk(1e6, 0.01))
    10000
    """
    require_positive(baud=baud, deviation=deviation)
    output = Output(sample_rate, duration, center, bursts, seed)
    output.require_band(carrier - deviation - baud, carrier + deviation + baud)

    def frame(count: int, random: np.random.Generator) -> NDArray[Any]:
        position = np.arange(count) * (baud / sample_rate)
        frequency = deviation * glide(random.choice([-1.0, 1.0], int(position[-1]) + 2), position)
        return np.asarray(np.exp(2j * np.pi * np.cumsum(frequency) / sample_rate))

    return output.transmit(frame, carrier, _volts(power, load), _NARROWBAND_RAMP)


@names_keywords
def psk(
    sample_rate: float,
    duration: float,
    *,
    carrier: float = 132e3,
    power: float = 0.1,
    load: float = 50.0,
    baud: float = 4800.0,
    phases: int = 2,
    bursts: Bursts | None = None,
    center: float | None = None,
    seed: int = 0,
) -> NDArray[Any]:
    """Random symbols on 2, 4 or 8 phases, with the carrier suppressed; `power` in W.

    Parameters
    ----------
    sample_rate
        In Hz.
    duration
        In seconds.
    carrier
        In Hz.
    power
        In watts.
    load
        In ohms.
    baud
        Symbols per second.
    phases
        2, 4 or 8.
    bursts
        When it transmits. By default, all the time.
    center
        Give IQ samples around this frequency, instead of real ones.
    seed
        The same seed gives the same samples.

    Examples
    --------
    >>> len(detectors.signals.psk(1e6, 0.01))
    10000
    """
    require_positive(baud=baud)
    if phases not in (2, 4, 8):
        raise SettingsError(f"--phases {phases} is not possible; choose 2, 4 or 8.")
    output = Output(sample_rate, duration, center, bursts, seed)
    output.require_band(carrier - 2 * baud, carrier + 2 * baud)

    def frame(count: int, random: np.random.Generator) -> NDArray[Any]:
        position = np.arange(count) * (baud / sample_rate)
        turns = random.integers(phases, size=int(position[-1]) + 2) / phases
        signal = glide(np.exp(2j * np.pi * turns), position)
        return np.asarray(signal / np.sqrt(np.mean(np.abs(signal) ** 2)))

    return output.transmit(frame, carrier, _volts(power, load), _NARROWBAND_RAMP)


@names_keywords
def fm(
    sample_rate: float,
    duration: float,
    *,
    carrier: float = 230e3,
    power: float = 0.05,
    load: float = 50.0,
    tone: float = 1000.0,
    deviation: float = 5e3,
    bursts: Bursts | None = None,
    center: float | None = None,
    seed: int = 0,
) -> NDArray[Any]:
    """An intercom: one `tone` at a peak `deviation`; `power` in W.

    Parameters
    ----------
    sample_rate
        In Hz.
    duration
        In seconds.
    carrier
        In Hz.
    power
        In watts.
    load
        In ohms.
    tone
        The modulating frequency in Hz.
    deviation
        The peak deviation in Hz.
    bursts
        When it transmits. By default, all the time.
    center
        Give IQ samples around this frequency, instead of real ones.
    seed
        The same seed gives the same samples.

    Examples
    --------
    >>> len(detectors.signals.fm(1e6, 0.01))
    10000
    """
    require_positive(tone=tone, deviation=deviation)
    output = Output(sample_rate, duration, center, bursts, seed)
    output.require_band(carrier - deviation - 2 * tone, carrier + deviation + 2 * tone)

    def frame(count: int, random: np.random.Generator) -> NDArray[Any]:
        phase = 2 * np.pi * (tone / sample_rate * np.arange(count) + random.random())
        return np.asarray(np.exp(1j * deviation / tone * np.sin(phase)))

    return output.transmit(frame, carrier, _volts(power, load), _NARROWBAND_RAMP)


@names_keywords
def chirp(
    sample_rate: float,
    duration: float,
    *,
    start: float = 100e3,
    stop: float = 400e3,
    power: float = 0.1,
    load: float = 50.0,
    sweep: float = 1e-3,
    bursts: Bursts | None = None,
    center: float | None = None,
    seed: int = 0,
) -> NDArray[Any]:
    """Spread spectrum: sweeps of `sweep` seconds with random signs; `power` in W, in all.

    Parameters
    ----------
    sample_rate
        In Hz.
    duration
        In seconds.
    start
        The lowest frequency in Hz.
    stop
        The highest frequency in Hz.
    power
        In watts.
    load
        In ohms.
    sweep
        Seconds per sweep.
    bursts
        When it transmits. By default, all the time.
    center
        Give IQ samples around this frequency, instead of real ones.
    seed
        The same seed gives the same samples.

    Examples
    --------
    >>> len(detectors.signals.chirp(1e6, 0.01))
    10000
    """
    require_positive(sweep=sweep)
    output = Output(sample_rate, duration, center, bursts, seed)
    output.require_band(start, stop)
    if sweep * (stop - start) < 4:
        raise SettingsError("--sweep is too short for its range; make it longer.")

    def frame(count: int, random: np.random.Generator) -> NDArray[Any]:
        index, share = np.divmod(np.arange(count) / (sweep * sample_rate), 1)
        signs = random.choice([-1.0, 1.0], int(index[-1]) + 1)[index.astype(int)]
        phase = np.pi * (stop - start) * sweep * (share - 0.5) ** 2
        # The jump back splatters, so a transmit filter follows, as in a real modem.
        beyond = np.abs(np.fft.fftfreq(count, 1 / sample_rate)) / (stop - start) - 0.5
        gain = np.cos(np.pi / 2 * np.clip(beyond / _CHIRP_SKIRT, 0, 1)) ** 2
        signal = np.fft.ifft(np.fft.fft(signs * np.exp(1j * phase)) * gain)
        return np.asarray(signal / np.sqrt(np.mean(np.abs(signal) ** 2)))

    return output.transmit(frame, (start + stop) / 2, _volts(power, load), _NARROWBAND_RAMP)


def checked_bands(given: GivenBands) -> tuple[tuple[float, float], ...]:
    """From pairs, or from text such as `7M-7.2M,14M-14.35M` or `none`."""
    bands = []
    for each in [given] if isinstance(given, str) else given:
        for part in each.split(",") if isinstance(each, str) else [each]:
            if isinstance(part, str) and part.strip().lower() == "none":
                continue
            ends = re.split(r"(?<![eE])[-–:]|\.\.", part) if isinstance(part, str) else part
            if np.shape(ends) != (2,):
                raise SettingsError(f"--notch {part} is no band; write it like 7M-7.2M.")
            bands.append([parse_quantity(end, "Hz", "--notch") for end in ends])
    for low, high in bands:
        if not 1e3 <= low < high < math.inf:
            raise SettingsError(
                f"--notch: {low:g} to {high:g} Hz is no band; write it like 7M-7.2M."
            )
    return tuple(sorted({(float(low), float(high)) for low, high in bands}))


def _volts(power: float, load: float) -> float:
    require_positive(power=power, load=load)
    if power * load > 1e12:
        raise SettingsError("--power times --load is beyond any modem; give them in W and ohms.")
    return math.sqrt(power * load)
