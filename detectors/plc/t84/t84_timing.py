"""The timing rules of the two special classes."""

from collections.abc import Sequence
from itertools import pairwise

from detectors.core.units import format_seconds
from detectors.plc.items import Item, at_least, at_most, not_measured, unproven
from detectors.plc.t84.signal.bursts import CARRIER_SENSE, Transmission
from detectors.plc.t84.signal.repeats import is_repeat
from detectors.plc.t84.signal.transmitter import Transmitter
from detectors.plc.t84.t84_rules import LONGEST_TRANSMISSION, MOST_RETRIES

_RESOLUTION = 0.5e-3


def timing_items(transmitter: Transmitter, retry_window: float) -> list[Item]:
    own = list(filter(transmitter.is_own, transmitter.transmissions))
    messages = _messages(transmitter, own, retry_window)
    return [
        _duration(own),
        _carrier_sense(transmitter, [message[0] for message in messages]),
        _retries(messages, transmitter.capture.duration, retry_window),
    ]


def _messages(
    transmitter: Transmitter, own: Sequence[Transmission], retry_window: float
) -> list[list[Transmission]]:
    """Each new transmission with its retries."""
    messages = [[own[0]]]
    for before, after in pairwise(own):
        soon = after.start - before.end <= retry_window
        if soon and is_repeat(before, after, transmitter.baseband, transmitter.noise):
            messages[-1].append(after)
        else:
            messages.append([after])
    return messages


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
    note = f"repeats of one frame, each within {format_seconds(window)}"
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
