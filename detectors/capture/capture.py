"""One channel of a recording, as the receiver sees it."""

import math
import re
from collections.abc import Iterator
from dataclasses import field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.capture.choosing import choose_channels, choose_segment, time_window
from detectors.capture.recording import Channel, ReadOptions, Recording
from detectors.capture.samples import Block, Samples
from detectors.capture.tally import Tally
from detectors.core.errors import CaptureError, SettingsError
from detectors.core.files.stamps import Stamp, file_stamp
from detectors.core.frozen import frozen
from detectors.core.notices import Notice, unique
from detectors.core.units import format_hz

LARGEST_SAMPLE = 1e12
"""Instruments write 9.9e37 and the like for "overload"; no real sample comes near this."""

_SYNTHETIC = re.compile(rb'(:WFMPRE:[^"]*"Ch1, [^"]*|# .*)[Ss]ynthetic')


@frozen(eq=False)
class Capture:
    """Samples with their rate and unit. Get one from `open_capture`."""

    name: str
    format: str
    _recording: Recording
    _options: ReadOptions
    path: Path | None = None
    tally: Tally = field(default_factory=Tally, init=False)
    """What `read` has seen so far."""

    _stamps: list[Stamp] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        self._stamps.extend(map(file_stamp, self.files))

    def refuse_changed(self) -> None:
        """Readings of a file that was still being written would belong to no capture."""
        for file, stamp in zip(self.files, self._stamps, strict=True):
            if file_stamp(file) not in (stamp, ()):
                raise CaptureError(
                    f"{file}: it changed while it was read. Wait until it is saved or copied, "
                    "then scan it again."
                )

    def __repr__(self) -> str:
        return f"<Capture {self.name!r}: {self.format}, channel {self.channel!r}>"

    @property
    def instrument(self) -> str | None:
        return self._recording.instrument

    @property
    def radio(self) -> str | None:
        return self._recording.radio

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self._recording.channels)

    @property
    def channel(self) -> str:
        return self._channel.name

    @property
    def segments(self) -> int:
        return len(self._channel.segments)

    @property
    def sample_rate(self) -> float:
        rate = self._options.sample_rate or self._channel.sample_rate
        if rate is None:
            raise CaptureError(
                f"{self.name}: the sample rate is not in the capture; give it with --rate."
            )
        return rate

    @property
    def iq(self) -> bool:
        return self._samples.iq

    @property
    def center(self) -> float | None:
        """The frequency of an IQ capture's middle; None for real samples, or if unknown."""
        if not self.iq:
            return None
        if self._options.center is not None:
            return self._options.center
        centers = self._channel.segment_centers
        return centers[self._segment] if centers else self._channel.center

    @property
    def centers(self) -> tuple[float | None, ...]:
        """Each different centre among the segments that `each_segment` yields."""
        centers = self._channel.segment_centers
        if not (centers and self.iq) or self._options.segment is not None:
            return (self.center,)
        stated = tuple(dict.fromkeys(centers))
        if self._options.center is None:
            return stated
        if len(stated) > 1:
            raise SettingsError(
                f"{self.name}: the receiver was retuned between segments, so one --center cannot "
                "be right for all. Leave it out, or choose a --segment."
            )
        return (self.center,)

    @property
    def bandwidth(self) -> float | None:
        return self._options.bandwidth or self._channel.bandwidth

    @property
    def hi_res(self) -> bool | None:
        return self._channel.hi_res

    @property
    def unit(self) -> str:
        calibrated = self._channel.unit == "FS" and self._options.scale is not None
        return "V" if calibrated else self._channel.unit

    @property
    def duration(self) -> float:
        return len(self) / self.sample_rate

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return unique(
            (
                *self._recording.warnings,
                *self._channel.warnings,
                *self._overrides(),
                *self._unread_channels(),
            )
        )

    @property
    def files(self) -> tuple[Path, ...]:
        """Every file that the capture is read from."""
        return (self.path, *self._recording.companions) if self.path else ()

    @property
    def sdr(self) -> bool:
        return self._recording.sdr

    @property
    def sequential(self) -> bool:
        return self._samples.sequential

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended this pipe."""
        return self._samples.interrupted

    @property
    def quantum(self) -> float | None:
        step = self._samples.quantum
        return None if step is None else step * abs(self._options.scale or 1.0)

    @property
    def full_scale(self) -> float | None:
        """Half the converter's range, where the file tells it."""
        half = self._samples.full_scale or (1.0 if self.sdr and self._channel.unit == "FS" else 0)
        return half * abs(self._options.scale or 1.0) or None

    @property
    def time_step(self) -> float | None:
        """Of uneven points that were resampled: their spacing where the waveform moves."""
        return self._samples.time_step()

    @cached_property
    def synthetic(self) -> bool:
        """Whether `cispr generate` made it, although it looks like an oscilloscope's file."""
        if not (self.path and (self.instrument or self.format == "csv") and self.path.is_file()):
            return False
        with self.path.open("rb") as file:
            return bool(_SYNTHETIC.match(file.read(512)))

    @property
    def from_instrument(self) -> bool:
        """An oscilloscope's or a radio's file, and not an array, a simulation or synthetic."""
        named = self.instrument and "spice" not in f"{self.format} {self.instrument}".lower()
        return bool(self.sdr or named) and not self.synthetic

    @property
    def missing(self) -> tuple[str, ...]:
        """The arguments of `open_capture` that the file leaves to the user."""
        absent = {
            "sample_rate": not (self._options.sample_rate or self._channel.sample_rate),
            "center": self.iq and None in self.centers,
            "scale": self.unit == "FS",
        }
        return tuple(name for name, is_absent in absent.items() if is_absent)

    def __bool__(self) -> bool:
        return True  # Also for a pipe through which nothing has arrived yet.

    def __len__(self) -> int:
        first, end = self._window
        return max(0, min(end, len(self._samples)) - first)

    def read(self, start: int, count: int) -> Block:
        """Up to `count` samples from `start`, as float32 or complex64; fewer at the end."""
        return self.expanded(self.read_compact(start, count))

    def read_compact(self, start: int, count: int) -> NDArray[Any]:
        """As `read`, but a pipe's integer codes wait for `expanded`, as they take less room."""
        block = shown = self._read(start, count)
        if block.dtype.kind in "iu" and len(block) and self.tally.varied:
            shown = np.array([block.min(), block.max()]).reshape(-1, *block.shape[1:])
        seen = self.tally.see(start, self.expanded(shown), len(block))
        # NaN fails both comparisons.
        if not (seen.low > -LARGEST_SAMPLE and seen.high < LARGEST_SAMPLE):
            self._refuse_invalid(self.expanded(block), self._window[0] + start)
        if self.sequential:
            self.tally.keep(start, block)
        return block

    def expanded(self, block: NDArray[Any]) -> Block:
        """The samples of what `read_compact` gave."""
        return self._scaled(self._samples.expanded(block)) if block.dtype.kind in "iu" else block

    def reread(self, start: int, count: int) -> Block:
        """Samples that `read` has given before. Of a pipe, only those that the tally has kept."""
        return self.expanded((self.tally.kept if self.sequential else self._read)(start, count))

    def _read(self, start: int, count: int) -> NDArray[Any]:
        if start < 0 or count < 0:
            raise SettingsError(
                f"{self.name}: cannot read {count} samples from {start}; neither may be negative."
            )
        first, end = self._window
        count = min(count, end - first - start)
        if count <= 0:
            return np.empty(0, np.complex64 if self.iq else np.float32)
        block = self._samples.read_compact(first + start, count)
        return block if block.dtype.kind in "iu" else self._scaled(block)

    def _scaled(self, block: Block) -> Block:
        if self._options.scale is None:
            return block
        with np.errstate(over="ignore", invalid="ignore"):
            return block * np.float32(self._options.scale)

    def clipped(self) -> int:
        """How many values sit at the converter's rails. Ask after reading the samples."""
        return self._samples.clipped(self._window[0], len(self))

    def interrupt(self) -> None:
        """From any thread: end a pipe after what has already arrived."""
        self._samples.interrupt()

    def each_segment(self) -> Iterator["Capture"]:
        """The chosen segment, or every segment if none was chosen."""
        if self._options.segment is not None or self.segments == 1:
            yield self
            return
        for segment in range(self.segments):
            yield replace(self, _options=replace(self._options, segment=segment))

    def each_channel(self) -> Iterator["Capture"]:
        """Each of the chosen channels. A Capture of several reads only the first."""
        if len(self._chosen) == 1:
            yield self
            return
        for channel in self._chosen:
            yield replace(self, _options=replace(self._options, channel=channel.name))

    @cached_property
    def _chosen(self) -> tuple[Channel, ...]:
        return choose_channels(self.name, self._recording.channels, self._options.channel)

    @property
    def _channel(self) -> Channel:
        return self._chosen[0]

    @cached_property
    def _segment(self) -> int:
        return choose_segment(self.name, self.segments, self._options.segment)

    @cached_property
    def _samples(self) -> Samples:
        return self._channel.segments[self._segment]

    @cached_property
    def _window(self) -> tuple[int, int]:
        length = None if self.sequential else len(self._samples)
        whole = self._options.from_time is None and self._options.to_time is None
        return time_window(self.name, self._options, 1.0 if whole else self.sample_rate, length)

    def _overrides(self) -> Iterator[Notice]:
        given, stated = self._options.sample_rate, self._channel.sample_rate
        if given and stated and not math.isclose(given, stated, rel_tol=1e-4):
            yield Notice.of(
                "rate-overridden",
                f"The capture states a sample rate of {format_hz(stated)}, but the "
                f"{format_hz(given)} of --rate was used.",
            )

    def _unread_channels(self) -> Iterator[Notice]:
        names = self.channels if self._options.channel is None else [c.name for c in self._chosen]
        if len(names) > 1:
            yield Notice.of(
                "channel-not-chosen",
                f"Only {self.channel} is measured, the first of {len(names)} channels. Choose one "
                f"with --channel. A scan can also judge the highest of several: --channel "
                f"{names[0]},{names[1]} or --channel all.",
            )

    def _refuse_invalid(self, block: Block, position: int) -> None:
        values = block.view(np.float32)
        index = int(np.argmin(np.abs(values) < LARGEST_SAMPLE))
        value = values[index]
        what = "NaN" if np.isnan(value) else f"{value:g}, an overload mark or damaged data"
        raise CaptureError(
            f"{self.name}: sample {position + index // (2 if self.iq else 1)} is {what}. "
            "Capture again within the instrument's range, or leave it out with --from and --to."
        )
