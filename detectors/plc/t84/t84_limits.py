"""The items of ARIB STD-T84 that the receiver measures against a limit file."""

from dataclasses import replace

from detectors.bench.setup import Setup, make_setup
from detectors.capture.capture import Capture
from detectors.capture.opening import as_capture
from detectors.compliance.limits.limit_files import load_limit
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.errors import LimitError
from detectors.core.notices import Notice
from detectors.core.ranges import describe
from detectors.core.units import format_hz
from detectors.plc.items import NOT_MEASURED, Item, not_measured, unproven
from detectors.plc.measurements import PARTIAL, judge_measurement, other_reasons, worst_verdict
from detectors.plc.t84.signal.band_edge import above_edge
from detectors.plc.t84.t84_rules import BAND, Declaration
from detectors.receiver.ranges import usable_range
from detectors.spectrum.spectrum import Spectrum

VOLTAGE_LIMIT = "arib-t84-voltage"
_CLEAR = BAND[1] + 22e3
"""From here up, the 9 kHz filter takes in nothing from the band."""


def voltage_item(capture: Capture, notices: list[Notice]) -> Item:
    """Adds the scan's warnings to `notices`, as does `field_item`."""
    if capture.unit != "V":
        return not_measured("terminal-voltage", None, "dBuV", "the capture is of a current")
    if usable_range(capture, 9e3)[1] <= BAND[1] + 9e3:
        return not_measured("terminal-voltage", None, "dBuV", "the capture ends under 450 kHz")
    verdict = judge_measurement(capture, make_setup(limit=VOLTAGE_LIMIT))
    if verdict.emissions and verdict.margin < 0 and verdict.emissions[0].frequency < _CLEAR:
        return _voltage_beside_band(capture, notices)
    return _item("terminal-voltage", verdict, notices)


def _voltage_beside_band(capture: Capture, notices: list[Notice]) -> Item:
    """The receiver's filter reaches into the band, so read its edge behind a high-pass filter."""
    samples, rate, center, flat = above_edge(capture, BAND[1])
    strip = as_capture(samples, make_setup(rate=rate, center=center).read)
    parts: list[tuple[Capture, float, float | None]] = [(strip, BAND[1], _CLEAR)]
    if usable_range(capture, 9e3)[1] > _CLEAR:
        parts.append((capture, _CLEAR, None))
    verdicts = [
        judge_measurement(each, make_setup(limit=VOLTAGE_LIMIT, start=start, stop=stop))
        for each, start, stop in parts
    ]
    # The strip repeats the capture's warnings, and the user narrowed no range.
    kept = [verdicts[0].reasons, *(verdict.warnings for verdict in verdicts[1:])]
    items = [
        _item("terminal-voltage", replace(verdict, warnings=_not_of_range(warnings)), notices)
        for verdict, warnings in zip(verdicts, kept, strict=True)
    ]
    item = items[verdicts.index(worst_verdict(verdicts))]
    if len(items) == 1:
        return unproven(item, f"no readings above {format_hz(_CLEAR)}")
    if item.outcome == "pass" and (other := next((i for i in items if i.outcome != "pass"), None)):
        return replace(item, outcome=other.outcome, note=other.note)
    if flat > BAND[1] + 1e3:
        why = f"it takes 20 ms to tell 450 kHz to {format_hz(round(flat, -2))} from the signal"
        return unproven(item, why)
    return item


def _not_of_range(notices: tuple[Notice, ...]) -> tuple[Notice, ...]:
    return tuple(notice for notice in notices if notice.code != "range-narrowed")


def field_item(
    leakage: Capture | Spectrum | None, declared: Declaration, bench: Setup, notices: list[Notice]
) -> Item:
    if leakage is None:
        return not_measured("field", None, "dBuV/m", "give a capture or a result with --field")
    known = declared.intercom or (declared.modulation and declared.contradicted != "other")
    limit = load_limit(f"arib-t84-field-{300 if known and declared.judged_in_dbc else 100}")
    # The whole limit applies, whatever range the bench's file names.
    setup = replace(
        bench,
        limit=limit,
        rules=replace(bench.rules, ranges=None),
        scan=replace(bench.scan, band=None, start=None, stop=None, frequencies=None),
    )
    try:
        return _item("field", judge_measurement(leakage, setup), notices)
    except LimitError as error:
        raise LimitError(
            f"--field: {error}".replace("--transducer", "--field-transducer")
        ) from None


def _item(name: str, verdict: Verdict, notices: list[Notice]) -> Item:
    # These bear on this item alone, and its outcome already allows for them.
    notices += [
        Notice(n.code, f"{name}: {n.message}") for n in verdict.warnings if n.code != PARTIAL
    ]
    value = limit = None
    outcome, note = verdict.outcome, ""
    if verdict.emissions:
        worst = verdict.emissions[0]
        value, limit = round(worst.level, 2), round(worst.limit, 2)
        note = f"{worst.detector} at {format_hz(round(worst.frequency))}"
    if reasons := other_reasons([verdict]):
        note = f"see the warning {reasons[0].code}"
    elif outcome == "inconclusive":
        outcome, note = NOT_MEASURED, f"no readings over {describe(verdict.uncovered)}"
    return Item(name, value, limit, verdict.unit, outcome, note)
