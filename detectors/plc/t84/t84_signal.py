"""The items of ARIB STD-T84 that the signal at the output terminals decides."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from detectors.core.units import format_hz
from detectors.plc.density import usable_band
from detectors.plc.items import NOT_MEASURED, Item, at_least, at_most, not_measured, unproven
from detectors.plc.t84 import t84_rules as rules
from detectors.plc.t84.signal.carrier import carrier_frequency
from detectors.plc.t84.signal.channels import Channel
from detectors.plc.t84.signal.near_spurs import find_near_spurs
from detectors.plc.t84.signal.spurious import HIGHEST_NEEDED_HARMONIC, Spurious, find_spurious
from detectors.plc.t84.signal.transmitter import Stretch, Transmitter
from detectors.plc.t84.signal.voice import SHORTEST_VOICE, highest_tone, peak_deviation
from detectors.plc.t84.t84_rules import Declaration

BEYOND = "the signal reaches the edge of the band that the capture shows"
_SAME_CHANNEL = 0.05


@dataclass
class Readings:
    """One of each for every stretch of transmission."""

    powers: list[float] = field(default_factory=list)
    edges: list[float] = field(default_factory=list)
    carriers: list[float] = field(default_factory=list)
    channels: list[Channel] = field(default_factory=list)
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
        carrier = carrier_frequency(stretch.parts, baseband, stretch.band, kind)
        readings.carriers.append(carrier)
        readings.channels.append(stretch.channel)
        if declared.judged_in_dbc:
            share = stretch.carrier_power / stretch.mean_power
            readings.spurious.append(
                find_spurious(stretch.density, stretch.band, stretch.duration, share)
            )
            if not voice:  # The sidebands of FM speech fall too steeply to hide anything.
                readings.spurious += find_near_spurs(stretch, transmitter, carrier)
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
        _, unnamed = _by_nominal(declared, readings)
        # A carrier that misses its nominal fails `carrier`, and not this item too.
        seen = [(f, 1e-4) for f in declared.carriers] + [(f, 0.01) for f in unnamed]
        if all(any(abs(f / c - 1) <= slack for c in rules.PM_CARRIERS) for f, slack in seen):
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


def carrier_item(declared: Declaration, readings: Readings) -> Item:
    tolerance = declared.tolerance
    named, unnamed = _by_nominal(declared, readings)
    every = [*declared.carriers, *unnamed] if tolerance else readings.carriers
    low, high = round(min(every)), round(max(every))
    item = _within_band("carrier", low, high, "within 10 to 450 kHz; no tolerance applies")
    if item.outcome == "fail":
        return replace(item, note="outside 10 to 450 kHz")
    if not tolerance:
        return item
    if named:
        worst, nominal = max(named, key=lambda pair: abs(pair[0] / pair[1] - 1))
        note = f"{format_hz(round(worst))}, for a nominal {format_hz(nominal)}"
        item = at_most("carrier", round(100 * abs(worst / nominal - 1), 4), tolerance, "%", note)
    if not unnamed:
        return item
    where = ", ".join(map(format_hz, sorted({round(f, -2) for f in unnamed})[:4]))
    return unproven(item, f"in the band at {where}; give --carrier to test the ±{tolerance:g} %")


def _by_nominal(
    declared: Declaration, readings: Readings
) -> tuple[list[tuple[float, float]], list[float]]:
    """The carriers with their nominal frequency, and those on a channel that has none.

    Each nominal frequency names the channel nearest to it, and any other within 5 %.
    """
    if not (declared.carriers and readings.carriers):
        return [], readings.carriers
    pairs = list(zip(readings.carriers, readings.channels, strict=True))
    claimed = {min(pairs, key=lambda pair: abs(pair[0] - f))[1] for f in declared.carriers}
    named, unnamed = [], []
    for carrier, channel in pairs:
        nominal = min(declared.carriers, key=lambda f: abs(f - carrier))
        if channel in claimed or abs(carrier / nominal - 1) < _SAME_CHANNEL:
            named.append((carrier, nominal))
        else:
            unnamed.append(carrier)
    return named, unnamed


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
