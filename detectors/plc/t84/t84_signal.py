"""The items of ARIB STD-T84 that the signal at the output terminals decides."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from detectors.core.units import format_hz
from detectors.plc.density import usable_band
from detectors.plc.items import NOT_MEASURED, Item, at_least, at_most, not_measured, unproven
from detectors.plc.t84 import t84_rules as rules
from detectors.plc.t84.signal.carrier import carrier_frequency
from detectors.plc.t84.signal.spurious import HIGHEST_NEEDED_HARMONIC, Spurious, find_spurious
from detectors.plc.t84.signal.transmitter import Stretch, Transmitter
from detectors.plc.t84.signal.voice import SHORTEST_VOICE, highest_tone, peak_deviation
from detectors.plc.t84.t84_rules import Declaration

BEYOND = "the signal reaches the edge of the band that the capture shows"


@dataclass
class Readings:
    """One of each for every stretch of transmission."""

    powers: list[float] = field(default_factory=list)
    edges: list[float] = field(default_factory=list)
    carriers: list[float] = field(default_factory=list)
    spurious: list[Spurious] = field(default_factory=list)
    tones: list[float] = field(default_factory=list)
    deviations: list[float] = field(default_factory=list)


def take_readings(transmitter: Transmitter, declared: Declaration) -> Readings:
    readings, baseband = Readings(), transmitter.baseband
    voice = declared.intercom and transmitter.modulation != "am"
    for stretch in transmitter.stretches():
        if declared.rules.spread:
            density = stretch.density.between(baseband.low, baseband.high)
            densest = density.smoothed(rules.SPREAD_BANDWIDTH).values.max()
            share = min(densest * rules.SPREAD_BANDWIDTH / density.total(), 1.0)
            readings.powers.append(stretch.power * share)
            readings.edges += [stretch.band.low, stretch.band.high]
            continue
        readings.powers.append(stretch.power)
        kind = "voice" if voice else transmitter.modulation
        readings.carriers.append(carrier_frequency(stretch.parts, baseband, stretch.band, kind))
        if declared.judged_in_dbc:
            readings.spurious.append(find_spurious(stretch.density, stretch.band, stretch.duration))
        if declared.intercom:
            _read_voice(readings, stretch, transmitter)
    return readings


def rating_item(declared: Declaration, readings: Readings, beyond: bool) -> Item:
    """The higher ratings are allowed only on conditions, which the capture must bear out."""
    limit, note, unknown = declared.rules.rating, "", False
    if declared.rules.spread and max(readings.edges, default=0) <= rules.LOW_SPREAD_TOP:
        limit, note = rules.LOW_SPREAD_RATING, "for a spread within 10 to 200 kHz"
        unknown = beyond or not readings.edges
    if declared.equipment_class == "special" and declared.modulation in ("pm", None):
        seen = [declared.carrier] if declared.carrier else readings.carriers
        slack = 1e-4 if declared.carrier else 0.01
        if all(any(abs(f / c - 1) <= slack for c in rules.PM_CARRIERS) for f in seen):
            limit, note = rules.PM_RATING, "for PM at 115 or 132 kHz"
            unknown = not readings.carriers
    item = at_most("rating", declared.rated, limit, power_unit(declared), note or "as declared")
    if unknown and declared.rated > declared.rules.rating:
        return unproven(item, f"allowed only {note}, which the capture does not show")
    return item


def power_unit(declared: Declaration) -> str:
    return "W/10kHz" if declared.rules.spread else "W"


def output_item(declared: Declaration, watts: float, beyond: bool) -> Item:
    limit = float(f"{rules.OUTPUT_PER_RATING * declared.rated:.12g}")
    note = f"{100 * watts / declared.rated:.3g} % of the rating, while transmitting"
    item = at_most("output", float(f"{watts:.4g}"), limit, power_unit(declared), note)
    return unproven(item, BEYOND) if beyond else item


def spread_item(edges: Sequence[float], beyond: bool) -> Item:
    low, high = round(min(edges), -1), round(max(edges), -1)
    item = _within_band("spread", low, high, f"99 % within {format_hz(low)} to {format_hz(high)}")
    return unproven(item, BEYOND) if beyond else item


def carrier_item(declared: Declaration, carriers: Sequence[float]) -> Item:
    nominal, tolerance = declared.carrier, declared.tolerance
    if nominal and tolerance:
        worst = max(carriers, key=lambda f: abs(f - nominal))
        note = f"{format_hz(round(worst))}, for a nominal {format_hz(nominal)}"
        error = round(100 * abs(worst / nominal - 1), 4)
        in_band = _within_band("carrier", nominal, nominal, note)
        return (
            in_band
            if in_band.outcome == "fail"
            else at_most("carrier", error, tolerance, "%", note)
        )
    low, high = round(min(carriers)), round(max(carriers))
    item = _within_band("carrier", low, high, "within 10 to 450 kHz; no tolerance applies")
    if item.outcome == "fail":
        return replace(item, note="outside 10 to 450 kHz")
    if tolerance:
        return unproven(item, f"within the band; give --carrier to test the ±{tolerance:g} %")
    return item


def spurious_item(limit: float, readings: Readings, transmitter: Transmitter) -> Item:
    worst = max(readings.spurious, key=lambda s: s.level)
    floor = max(s.floor for s in readings.spurious)
    top = min(usable_band(transmitter.capture)[1], 30e6)
    if worst.level > min(floor, limit):
        level, note = worst.level, f"at {format_hz(round(worst.frequency, -2))}"
    else:
        level, note = floor, "none stands above this floor"
    note += f"; searched up to {format_hz(top)}"
    item = at_most("spurious", round(level, 2), limit, "dBc", note)
    if floor > limit >= worst.level:
        why = "noise or sidebands could hide an emission at the limit"
        return Item("spurious", round(floor, 2), limit, "dBc", NOT_MEASURED, why)
    needed = HIGHEST_NEEDED_HARMONIC * max(readings.carriers)
    if top < needed:
        return unproven(item, f"the capture ends under the third harmonic, {format_hz(needed)}")
    return item


def voice_items(readings: Readings, am: bool) -> list[Item]:
    if not readings.tones:
        why = "the capture holds no 10 ms of modulated carrier"
        items = [
            not_measured("modulation-frequency", rules.HIGHEST_TONE, "Hz", why),
            not_measured("deviation", rules.WIDEST_DEVIATION, "Hz", why),
        ]
        return items[:1] if am else items
    tone = round(max(readings.tones))
    items = [at_most("modulation-frequency", tone, rules.HIGHEST_TONE, "Hz", "the highest tone")]
    if not am:
        deviation = round(max(readings.deviations), -1)
        items.append(at_most("deviation", deviation, rules.WIDEST_DEVIATION, "Hz", "peak"))
    return items


def _read_voice(readings: Readings, stretch: Stretch, transmitter: Transmitter) -> None:
    baseband, am = transmitter.baseband, transmitter.modulation == "am"
    carrier = readings.carriers[-1]
    reach = min(carrier - baseband.low, baseband.high - carrier, baseband.rate / 2)
    for part in stretch.parts:
        if len(part) < SHORTEST_VOICE * baseband.rate:
            continue
        # A transmitter's ramps are no modulation.
        part = part[round(1e-3 * baseband.rate) : -round(1e-3 * baseband.rate)]
        tone = highest_tone(part, baseband.rate, max(reach, 5e3), am)
        if tone is not None:
            readings.tones.append(tone)
            offset = carrier - baseband.center
            readings.deviations.append(peak_deviation(part, baseband.rate, offset, tone))


def _within_band(name: str, low: float, high: float, note: str) -> Item:
    """Judged at the lower edge only if that is the one at fault."""
    if low < rules.BAND[0] and high <= rules.BAND[1]:
        return at_least(name, low, rules.BAND[0], "Hz", note)
    return at_most(name, high, rules.BAND[1], "Hz", note)
