"""Which of a file's named arrays are channels, and their rate, unit and scale."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.capture.containers import NotACaptureError
from detectors.capture.formats.arrays import keys
from detectors.capture.formats.arrays.time_vector import (
    VariableColumn,
    even_step,
    is_time,
    looks_like_time,
    unit_in_name,
    without_last_repeat,
)
from detectors.capture.formats.arrays.variables import Contents, Variable
from detectors.capture.formats.scope_faults import UNSCALED_INTEGERS
from detectors.capture.formats.timed.resampling import ResampledSamples, plan_resampling
from detectors.capture.recording import Channel, ReadOptions, Recording
from detectors.capture.sample_units import sample_unit, seconds_per_unit, unit_ending
from detectors.capture.samples import CodedSamples, integer_coding
from detectors.core.errors import CaptureError
from detectors.core.frozen import frozen

MOST_COLUMNS = 64
MOST_SEGMENTS = 100_000
_SHORTEST_SIGNAL = 16


class _ColumnSamples(CodedSamples):
    def __init__(self, variable: Variable, column: int, **coding: Any) -> None:
        iq = variable.dtype.kind == "c" or bool(variable.dtype.shape)
        super().__init__(variable.length, iq=iq, **integer_coding(variable.dtype.base, coding))
        self._variable = variable
        self._column = column

    def codes(self, start: int, count: int) -> NDArray[Any]:
        return self._variable.fetch(self._column, start, count)


def recording_from(path: Path, contents: Contents, options: ReadOptions) -> Recording:
    arrays = [array for array in _with_iq_paired(contents.arrays) if array.is_table]
    if any(array.length >= _SHORTEST_SIGNAL for array in arrays):
        arrays = [array for array in arrays if array.length >= _SHORTEST_SIGNAL]
    axes = [array for array in arrays if is_time(array) or _is_frequency(array)]
    axis_names = {axis.name for axis in axes}
    signals = [array for array in arrays if array.name not in axis_names]
    signals.sort(key=lambda array: (array.key not in keys.SAMPLE_ARRAYS, -array.length))
    reader = _Reader(path, contents, options, axes, {})
    channels = [channel for signal in signals for channel in reader.channels(signal)]
    if not channels:
        raise NotACaptureError(
            f"{path}: it holds no array of samples. Save the waveform as one row of numbers, "
            f"or as up to {MOST_COLUMNS} columns with one channel in each."
        )
    return Recording(channels, contents.text("Frame", *keys.INSTRUMENT) or None)


def _is_frequency(array: Variable) -> bool:
    return array.key in keys.FREQUENCY_ARRAYS


def _with_iq_paired(arrays: list[Variable]) -> list[Variable]:
    left = {array.name: array for array in arrays}
    by_key = {(array.parent, array.key): array for array in arrays}
    for array in arrays:
        partner = by_key.get((array.parent, keys.IQ_PAIRS.get(array.key, "/")))
        # At the top of a file, R and I may well be a resistance and a current.
        if partner and partner.shape == array.shape and (array.parent or array.key != "r"):
            left[array.name] = _paired(array.parent or "IQ", array, partner)
            left.pop(partner.name, None)
    return list(left.values())


def _paired(name: str, real: Variable, imag: Variable) -> Variable:
    def fetch(*where: int) -> NDArray[Any]:
        return np.stack([real.fetch(*where), imag.fetch(*where)], axis=1)

    if "c" in (real.dtype.kind, imag.dtype.kind):
        return real
    return Variable(name, real.shape, np.dtype((np.result_type(real.dtype, imag.dtype), 2)), fetch)


@frozen
class _Reader:
    path: Path
    contents: Contents
    options: ReadOptions
    axes: list[Variable]
    steps: dict[str, float | None]
    """Of the time vectors checked so far, since channels share them."""

    def channels(self, array: Variable) -> Iterator[Channel]:
        self._refuse_other_records(array)
        times = self._axis(array, is_time)
        if self._number(array, keys.RECORD_LENGTH) is not None:
            yield self._instrument_channel(array, times)
            return
        if array.columns > MOST_COLUMNS:
            return
        columns = [array.column(index, array.name) for index in range(array.columns)]
        if times is None and len(columns) > 1 and looks_like_time(columns[0]):
            times = columns.pop(0)
        if len(columns) == 2 and self.options.center is not None and not array.dtype.shape:
            columns = columns if array.dtype.kind == "c" else [_paired(array.name, *columns)]
        for number, column in enumerate(columns, 1):
            name = array.name if len(columns) == 1 else f"{array.name}:{number}"
            yield self._channel(name, column, times)

    def _instrument_channel(self, array: Variable, times: Variable | None) -> Channel:
        """A scope's export: one channel, whose columns are its segments."""
        segments = self._number(array, keys.SEGMENTS) or 1
        if (segments > 1 and segments != array.columns) or array.columns > MOST_SEGMENTS:
            raise CaptureError(
                f"{self.path}: {array.name!r} stores its segments in a way that is not "
                "supported. Save them in the instrument's own binary format."
            )
        if array.columns > 1 and self._number(array, keys.RECORD_LENGTH) == array.columns:
            raise CaptureError(
                f"{self.path}: {array.name!r} has more segments than samples in each, too few "
                "to scan. Capture longer segments."
            )
        name = self.contents.text(array.name, *keys.SOURCE) or array.parent or array.name
        return self._channel(name, array, times)

    def _channel(self, name: str, array: Variable, times: Variable | None) -> Channel:
        stated_unit = self.contents.text(array.name, *keys.UNIT)
        unit, factor = sample_unit(stated_unit or ("" if self.options.scale else unit_ending(name)))
        if times is not None and times.dtype.kind == "f" and array.columns < array.length - 1:
            times = without_last_repeat(times)
            array = array.first(times.length)
        integers = array.dtype.base.kind in "iu"
        gain = self._number(array, keys.GAIN) if integers else None
        if gain == 0:
            raise CaptureError(f"{self.path}: the scale of {name!r} is 0; save it again.")
        offset = (self._number(array, keys.OFFSET) or 0.0) if gain else 0.0
        coding: dict[str, Any] = {"gain": (gain or 1.0) * factor, "offset": offset * factor}
        if rails := self.contents.rails(array.dtype.base):
            coding["rails"] = rails
        segments = [_ColumnSamples(array, column, **coding) for column in range(array.columns)]
        unscaled = integers and unit != "FS" and not (gain or factor != 1 or self.options.scale)
        channel = Channel(
            name, segments, self._rate(array, times), unit,
            warnings=(UNSCALED_INTEGERS,) if unscaled else (),
        )  # fmt: skip
        if times is not None and self.steps.get(times.name, 0) is None:
            return self._resampled(channel, array, times, coding["gain"])
        if not segments[0].iq:
            return channel
        center, span = self._number(array, keys.CENTER), self._number(array, keys.SPAN)
        return replace(channel, center=center, bandwidth=span)

    def _resampled(
        self, channel: Channel, array: Variable, times: Variable, gain: float
    ) -> Channel:
        unit = self._time_unit(times, self.contents.text(array.name, *keys.AXIS_UNIT))
        stamps, seconds = VariableColumn(times), seconds_per_unit(self.path, unit)
        counts_ticks = not unit and stamps.at(len(stamps) - 1) - stamps.at(0) >= len(stamps) - 1
        is_clocked = self.contents.nearest(array.name, keys.RATE + keys.INTERVAL)
        if array.dtype.kind != "f" or array.columns > 1 or counts_ticks or is_clocked:
            raise CaptureError(
                f"{self.path}: time in {times.name!r} steps unevenly. Save one evenly sampled "
                "record. From a simulator, save only real values and the time in seconds."
            )
        plan = plan_resampling(self.path, [stamps], seconds, self.options.sample_rate)
        samples = ResampledSamples(stamps, VariableColumn(array), plan.rate, seconds, gain)
        return Channel(
            channel.name, [samples], plan.rate, channel.unit,
            bandwidth=plan.bandwidth, warnings=(plan.notice,),
        )  # fmt: skip

    def _rate(self, array: Variable, times: Variable | None) -> float | None:
        axis_unit = self.contents.text(array.name, *keys.AXIS_UNIT)
        # Stamps are checked even beside a stated rate, because only they can show a gap.
        stamped = None if times is None else self._stamped_rate(times, axis_unit)
        stated = self.contents.nearest(array.name, keys.RATE + keys.INTERVAL)
        value = self._number(array, stated[:1]) if stated else None
        if stated is None or value is None:
            return stamped
        if stated[0] in keys.RATE or not value:
            return value
        return 1 / value / seconds_per_unit(self.path, axis_unit)

    def _time_unit(self, times: Variable, axis_unit: str) -> str:
        own = (self.contents.facts.get((times.name, key)) for key in keys.UNIT)
        # A column of a table shares the table's attributes, whose unit is that of the values.
        own_unit = (
            next((unit for unit in own if isinstance(unit, str)), "") if is_time(times) else ""
        )
        return own_unit or unit_in_name(times) or axis_unit

    def _stamped_rate(self, times: Variable, axis_unit: str) -> float | None:
        unit = self._time_unit(times, axis_unit)
        if times.dtype.kind != "f" and not unit:
            return None  # Ticks of an unknown clock.
        if times.name not in self.steps:
            self.steps[times.name] = even_step(self.path, times)
        step = self.steps[times.name]
        if step is None or (step == 1 and not unit):  # Steps of 1 only count the samples.
            return None
        return 1 / step / seconds_per_unit(self.path, unit)

    def _refuse_other_records(self, array: Variable) -> None:
        seconds_per_unit(self.path, self.contents.text(array.name, *keys.AXIS_UNIT))
        kind = self.contents.text(array.name, *keys.KIND).lower()
        in_decibels = self.contents.text(array.name, *keys.UNIT).lower().startswith("db")
        against_frequency = self._number(array, keys.FREQUENCY_STEP) or (
            self._axis(array, _is_frequency) and not self._axis(array, is_time)
        )
        if in_decibels or against_frequency:
            what = "an FFT export, a spectrum or a list of levels"
        elif "digital" in kind or "logic" in kind:
            what = "a digital record"
        elif "peak" in kind or "envelope" in kind:
            what = "a peak-detect record of minima and maxima"
        else:
            return
        raise CaptureError(
            f"{self.path}: {array.name!r} is {what}, not samples in time. "
            "Save an analog waveform, acquired in sample mode."
        )

    def _axis(self, array: Variable, is_wanted: Callable[[Variable], bool]) -> Variable | None:
        fitting = [
            axis
            for axis in self.axes
            if is_wanted(axis)
            and axis.length == array.length
            and axis.dtype.kind in "iuf"
            and array.parent.startswith(axis.parent)
        ]
        return max(fitting, key=lambda axis: len(axis.parent), default=None)

    def _number(self, array: Variable, names: tuple[str, ...]) -> float | None:
        found = self.contents.nearest(array.name, names)
        try:
            return None if found is None else float(found[1])
        except ValueError:
            return None
