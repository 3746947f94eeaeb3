"""The timing rules of the two special classes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from detectors.core.units import format_seconds
from detectors.plc.items import NOT_MEASURED, Item, at_least, at_most, not_measured, unproven
from detectors.plc.t84.signal.baseband import Complexes
from detectors.plc.t84.signal.bursts import CARRIER_SENSE, Transmission
from detectors.plc.t84.signal.carrier import power_line
from detectors.plc.t84.signal.repeats import is_repeat
from detectors.plc.t84.signal.transmitter import Transmitter
from detectors.plc.t84.t84_rules import LONGEST_TRANSMISSION, MOST_RETRIES

_RESOLUTION = 0.5e-3
_FEWEST_SYMBOLS = 4
_UNCLEAR = "the capture does not show whether a frame is a retry or a new one"


def timing_items(transmitter: Transmitter, retry_window: float) -> list[Item]:
    own = transmitter.own
    repeats = [_is_retry(*pair, transmitter, retry_window) for pair in pairwise(own)]
    items = [_duration(own), *_counted(transmitter, [bool(r) for r in repeats], retry_window)]
    if any(t.duration > LONGEST_TRANSMISSION + _RESOLUTION for t in transmitter.transmissions):
        items[0] = unproven(items[0], "a weaker transmission is too long, and may be this modem's")
    if None in repeats:
        # An item stands only if it is the same whether the unclear frames are retries or not.
        other = _counted(transmitter, [r is not False for r in repeats], retry_window)
        items[1:] = [
            a if a.outcome == b.outcome else replace(a, outcome=NOT_MEASURED, note=_UNCLEAR)
            for a, b in zip(items[1:], other, strict=True)
        ]
    if own[0].slotted and transmitter.modulation != "am":
        why = "the pulses follow the mains, and each may be a frame or a part of one"
        items[1:] = [unproven(item, why) for item in items[1:]]
    if _may_be_symbols(transmitter, retry_window):
        why = "the bursts may be the marks of slow on-off keying, whose frames cannot be told"
        unknown = [replace(item, outcome=NOT_MEASURED, note=why) for item in items]
        return [items[0] if items[0].outcome == "fail" else unknown[0], *unknown[1:]]
    return items


def _is_retry(
    before: Transmission, after: Transmission, transmitter: Transmitter, window: float
) -> bool | None:
    if after.start - before.end > window:
        return False
    repeat = is_repeat(before, after, transmitter)
    # A frame that was answered needs no retry, but the other modem may have refused it.
    answered = any(before.end <= t.start < after.start for t in transmitter.transmissions)
    return None if repeat and answered else repeat


def _counted(transmitter: Transmitter, repeats: Sequence[bool], window: float) -> list[Item]:
    messages = [[transmitter.own[0]]]  # Each new transmission with its retries.
    for transmission, repeat in zip(transmitter.own[1:], repeats, strict=True):
        if repeat:
            messages[-1].append(transmission)
        else:
            messages.append([transmission])
    return [
        _carrier_sense(transmitter, [message[0] for message in messages]),
        _retries(messages, transmitter.capture.duration, window),
    ]


def _may_be_symbols(transmitter: Transmitter, window: float) -> bool:
    """Bursts of bare carrier hold data only in their timing. Even ones hold none."""
    own, samples = transmitter.own, transmitter.baseband.samples
    gaps = [b.start - a.end for a, b in pairwise(own) if b.start - a.end <= window]
    if len(gaps) < _FEWEST_SYMBOLS:
        return False
    marks = [t.duration for t in own if not t.cut]
    uneven = any(max(times) > 1.3 * min(times) + _RESOLUTION for times in (gaps, marks))
    return uneven and all(
        power_line(samples[t.body], 1)[0] > 0.98 and _steady(samples[t.body]) for t in own
    )


def _steady(samples: Complexes) -> bool:
    envelope = np.abs(samples)
    return bool(envelope.std() < 0.2 * envelope.mean())


def _duration(own: Sequence[Transmission]) -> Item:
    longest = max(own, key=lambda t: t.duration)
    note = f"the longest of {len(own)}, from {format_seconds(longest.start)}"
    item = at_most("duration", _rounded(longest.duration), LONGEST_TRANSMISSION, "s", note)
    whole = max((t.duration for t in own if not t.cut), default=0.0)
    if longest.duration > whole + 2 * _RESOLUTION:
        return unproven(item, "the capture misses the start or the end of the longest transmission")
    return item


def _carrier_sense(transmitter: Transmitter, new: Sequence[Transmission]) -> Item:
    before = {after.start: first for first, after in pairwise(transmitter.transmissions)}
    silences, unknown = [], []
    for transmission in new:
        previous = before.get(transmission.start)
        silence = _rounded(transmission.start - (previous.end if previous else 0.0))
        if silence >= CARRIER_SENSE or (previous and transmitter.is_own(previous)):
            silences.append((silence, transmission.start))
        elif previous:
            unknown.append(transmission.start)
    maybe_reply = "a transmission follows another modem's at once, which only a reply may"
    if not silences:
        why = maybe_reply if unknown else "the capture shows no 25 ms before a new transmission"
        return not_measured("carrier-sense", CARRIER_SENSE, "s", why)
    silence, start = min(silences)
    note = f"the shortest silence, before {format_seconds(start)}"
    if silence < CARRIER_SENSE:
        note += ": no retry, and too strong for another modem's reply"
    item = at_least("carrier-sense", silence, CARRIER_SENSE, "s", note)
    return unproven(item, maybe_reply) if unknown else item


def _retries(messages: Sequence[Sequence[Transmission]], end: float, window: float) -> Item:
    most = max(messages, key=len)
    note = f"exact repeats of one frame, each within {format_seconds(window)}"
    item = at_most("retries", len(most) - 1, MOST_RETRIES, "count", note)
    if all(t.cut for message in messages for t in message):
        return unproven(item, "the capture holds no whole transmission")
    gaps = [after.start - before.end for before, after in pairwise(most)]
    if gaps and most is messages[-1] and end - most[-1].end < max(gaps) - 2 * _RESOLUTION:
        return unproven(item, "the capture ends while the frame is still being repeated")
    if most[0].cut_at_start and gaps:
        return unproven(item, "the capture misses the start of the repeats")
    return item


def _rounded(time: float) -> float:
    return round(round(time / _RESOLUTION) * _RESOLUTION, 6)
