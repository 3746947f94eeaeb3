"""Turning the user's channel, segment and time choices into positions."""

import operator
import re
import sys
from collections.abc import Sequence

from detectors.capture.recording import Channel, Channels, ReadOptions
from detectors.core.errors import CaptureError, SettingsError
from detectors.core.units import format_seconds

_COMMA = re.compile(r",(?![^(]*\))")
"""Not the one in a SPICE name such as V(a,b)."""
_NUMBERED = re.compile(r"(?:c|ch|chan|channel|ai)?[ _]?(\d{1,6})", re.IGNORECASE)


def choose_channels(
    name: str, channels: Sequence[Channel], wanted: Channels | None
) -> tuple[Channel, ...]:
    """One channel, a list such as `CH1,CH2`, or `all`. By default the first."""
    if not channels:
        raise CaptureError(f"{name}: it holds no analog channel; save an analog waveform.")
    if wanted is None:
        return (channels[0],)
    names = {channel.name.casefold() for channel in channels}
    words: list[str] = []
    for item in wanted if isinstance(wanted, list | tuple) else [wanted]:
        text = str(item).strip()
        if text.casefold() == "all" and "all" not in names:
            return tuple(channels)
        words += [text] if text.casefold() in names else _COMMA.split(text)
    chosen = (_choose_channel(name, channels, word.strip()) for word in words or [""])
    return tuple({id(channel): channel for channel in chosen}.values())


def _choose_channel(name: str, channels: Sequence[Channel], text: str) -> Channel:
    """By name; else by the number on the instrument's panel; else by position from 1."""
    for same in (str, str.casefold):
        for channel in channels:
            if same(channel.name) == same(text):
                return channel
    # "A" for "Channel A", and "volts" for "run1/volts".
    ending = re.compile(rf".*[ /_]{re.escape(text)}", re.IGNORECASE)
    ends_so = [channel for channel in channels if ending.fullmatch(channel.name)]
    if len(ends_so) == 1 and not text.isdecimal():
        return ends_so[0]
    number = _panel_number(text)
    panel = [_panel_number(channel.name) for channel in channels]
    if number is not None and number in panel:
        return channels[panel.index(number)]
    # Position would turn "2" into CH3 in a file of CH1 and CH3, so numbered inputs never use it.
    by_position = text.isdecimal() and number is not None and 1 <= number <= len(channels)
    if by_position and panel[int(text) - 1] is None:
        return channels[int(text) - 1]
    names = ", ".join(channel.name for channel in channels)
    raise SettingsError(f"{name}: there is no channel {text!r}; choose one of: {names}.")


def choose_segment(name: str, count: int, wanted: int | None) -> int:
    if count == 0:
        raise CaptureError(f"{name}: it holds no samples; save the waveform again.")
    try:
        index = 0 if wanted is None else operator.index(wanted)
    except TypeError:
        index = -1
    if not 0 <= index < count:
        raise SettingsError(
            f"{name}: there is no segment {wanted!r}; choose one from 0 to {count - 1}."
        )
    return index


def time_window(
    name: str, options: ReadOptions, rate: float, length: int | None
) -> tuple[int, int]:
    """The first sample and the end of `--from` and `--to`, which count from the first sample."""
    available = sys.maxsize if length is None else length
    first = round(min((options.from_time or 0.0) * rate, available))
    end = available if options.to_time is None else round(min(options.to_time * rate, available))
    if first < 0 or (available and first >= end):
        extent = "" if length is None else f" and lasts {format_seconds(length / rate)}"
        raise SettingsError(
            f"{name}: --from and --to select nothing. Time starts at 0 with the first "
            f"sample{extent}; give a range within it."
        )
    return first, end


def _panel_number(text: str) -> int | None:
    match = _NUMBERED.fullmatch(text)
    return int(match[1]) if match else None
