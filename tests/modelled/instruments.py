"""An oscilloscope and an SDR, with their faults, and the files that they save."""

import json
import wave
from dataclasses import dataclass

import numpy as np

from tests.capture import scope_files

VOLTS_PER_DIVISION = np.outer(10.0 ** np.arange(-3, 2), [1, 2, 5]).ravel()
_DIVISIONS = 10.24


@dataclass(frozen=True)
class Scope:
    rate: float = 100e6
    bandwidth: float = 200e6
    bits: int = 8
    fill: float = 0.9
    """The most of the range that the trace may fill. Well above 1, it clips."""
    volts_per_division: float | None = None
    """Instead of `fill`."""
    noise: float = 0.5
    """RMS, in codes of an 8-bit converter."""
    hum: float = 0.0
    """Peak volts."""
    hi_res: bool = False
    interleave: float = 0.0
    """The offset between four interleaved converters, in codes."""
    file: str = "isf"
    """`isf` holds codes; `bin` and `csv` hold volts."""

    def response(self, frequency):
        s = 1j * frequency / self.bandwidth
        return (np.sinc(frequency / self.rate) if self.hi_res else 1) / (1 + 2**0.5 * s + s * s)

    def digitise(self, volts, rng):
        """The codes, and the volts of one code."""
        count = len(volts)
        volts = volts.astype(np.float32)
        if self.hum:
            turns = np.arange(count, dtype=np.float32) * np.float32(50 / self.rate) + rng.random()
            volts += np.float32(self.hum) * np.sin(np.float32(2 * np.pi) * turns)
        needed = np.abs(volts).max() / (self.fill * _DIVISIONS / 2)
        scale = self.volts_per_division or VOLTS_PER_DIVISION[needed <= VOLTS_PER_DIVISION][0]
        bits = 12 if self.hi_res else self.bits
        step, per_code = scale * _DIVISIONS / 2**bits, 2 ** (bits - 8)
        noise = self.noise * per_code / (4 if bits > 8 else 1)
        codes = volts / np.float32(step) + np.float32(rng.uniform(-0.5, 0.5))
        codes += np.float32(noise) * rng.standard_normal(count, np.float32)
        if self.interleave:
            codes += np.resize(np.float32([1, 0, -1, 0]) * self.interleave * per_code, count)
        return np.clip(np.rint(codes), -(2 ** (bits - 1)), 2 ** (bits - 1) - 1), step

    def save(self, folder, channels, rng):
        """`channels` are arrays of volts; only a .bin file holds more than one."""
        digitised = [self.digitise(volts, rng) for volts in channels]
        codes, step = digitised[0]
        path = folder / f"scope.{self.file}"
        if self.file == "isf":
            mode = "Hi Res" if self.hi_res else "Sample"
            shift = 16 if self.hi_res or self.bits > 8 else 1
            data = scope_files.isf(
                codes * shift, ">i2" if shift > 1 else "i1", XINCR=f"{1 / self.rate:.9E}",
                YMULT=f"{step / shift:.9E}", YOFF="0", YZERO="0",
                WFID=f'"Ch1, DC coupling, {len(codes)} points, {mode} mode"',
            )  # fmt: skip
        elif self.file == "bin":
            waveforms = [
                scope_files.bin_waveform(str(n), (1, (c * s).astype("<f4")), interval=1 / self.rate)
                for n, (c, s) in enumerate(digitised, 1)
            ]
            data = scope_files.bin_file(b"AG10", *waveforms)
        else:
            times = (np.arange(len(codes)) - len(codes) // 2) / self.rate
            rows = map("{:.9e},{:.5e}\n".format, times.tolist(), (codes * step).tolist())
            data = ("x-axis,1\nsecond,Volt\n" + "".join(rows)).encode()
        path.write_bytes(data)
        return path


@dataclass(frozen=True)
class Radio:
    center: float
    rate: float = 250e3
    bits: int = 8
    fill: float = 0.5
    """The signal's peak over the converter's full scale."""
    noise: float = 0.7
    """RMS, in codes."""
    image: float = 0.0
    """The amplitude of a signal's mirror image, relative to the signal."""
    file: str = "sigmf"
    """`sigmf`, `cs16` with the codes in its low bits, `wav` as SDR++ saves it, or `gqrx`."""

    def response(self, offset):
        return np.exp(-((np.abs(offset) / (0.5 * self.rate)) ** 24).clip(max=700))

    def save(self, folder, volts, rng):
        """The file, and the keywords that a user who has calibrated the radio gives with it."""
        full, half = np.abs(volts).max() / self.fill or 1e-3, 2 ** (self.bits - 1)
        pairs = (volts + self.image * volts.conj()).astype(np.complex64).view(np.float32)
        pairs = pairs * (half / full) + self.noise * rng.standard_normal(len(pairs), np.float32)
        unit = (np.clip(np.floor(pairs), -half, half - 1) + 0.5) / half
        given = {"scale": full}
        if self.file == "cs16":
            path = folder / "radio.cs16"
            np.floor(unit * half).astype("<i2").tofile(path)
            given = {"scale": full * 32768 / half, "sample_rate": self.rate, "center": self.center}
        elif self.file == "wav":
            path = folder / f"baseband_{self.center:.0f}Hz_12-00-00_01-01-2024.wav"
            with wave.open(str(path), "wb") as file:
                file.setparams((2, 2, round(self.rate), 0, "NONE", ""))
                file.writeframes(np.rint(unit * 32767).astype("<i2").tobytes())
        elif self.file == "gqrx":
            path = folder / f"gqrx_20240101_120000_{self.center:.0f}_{self.rate:.0f}_fc.raw"
            unit.astype("<f4").tofile(path)
        else:
            path = folder / "radio.sigmf-meta"
            unit.astype("<f4").tofile(path.with_suffix(".sigmf-data"))
            top = {"core:datatype": "cf32_le", "core:sample_rate": self.rate}
            entries = [{"core:sample_start": 0, "core:frequency": self.center}]
            path.write_text(json.dumps({"global": top, "captures": entries}))
        return path, given
