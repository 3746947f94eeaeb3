"""The items of ARIB STD-T84 that are listed without a measurement."""

from collections.abc import Mapping

from detectors.plc.declarations import with_statements
from detectors.plc.items import Item, not_measured
from detectors.plc.t84 import t84_rules as rules
from detectors.plc.t84.signal.bursts import CARRIER_SENSE
from detectors.plc.t84.t84_rules import Declaration
from detectors.plc.t84.t84_signal import Readings, power_unit, rating_item


def unmeasured_items(declared: Declaration, why: str) -> list[Item]:
    """The class's transmitter items, for a capture that shows no transmitter."""
    wanted: list[tuple[str, float | None, str]] = [
        ("output", rules.OUTPUT_PER_RATING * declared.rated, power_unit(declared)),
        ("spread" if declared.rules.spread else "carrier", None, "Hz"),
        ("spurious", declared.rules.spurious, "dBc")
        if declared.judged_in_dbc
        else ("terminal-voltage", None, "dBuV"),
    ]
    if declared.rules.timed:
        wanted += [
            ("duration", rules.LONGEST_TRANSMISSION, "s"),
            ("carrier-sense", CARRIER_SENSE, "s"),
            ("retries", rules.MOST_RETRIES, "count"),
        ]
    if declared.intercom:
        wanted += [
            ("modulation-frequency", rules.HIGHEST_TONE, "Hz"),
            ("deviation", rules.WIDEST_DEVIATION, "Hz"),
        ]
    rating = rating_item(declared, Readings(), beyond=True)
    return [rating, *(not_measured(*each, why) for each in wanted)]


def declared_items(declared: Declaration, statements: Mapping[str, str]) -> list[Item]:
    """What no capture of the output can show, with what a plan says of it."""
    why = "needs a test of the receiver"
    limit, unit = (0.1e-3, "W") if declared.rules.spread else (20e-3, "V")
    items = [not_measured("sensitivity", limit, unit, why)]
    if declared.intercom:
        items.append(not_measured("selectivity", 30e3, "Hz", why))
    elif declared.rules.timed:
        items.append(not_measured("carrier-sense-sensitivity", limit, unit, why))
    else:
        where = "the power line needs this filter, or must have no branch"
        items.append(not_measured("blocking-filter", rules.BLOCKING_FILTER, "dB", where))
    design = "safety and oscillator stability"
    if declared.intercom:
        design += "; one voice channel, no frequency synthesis, no receiver that radiates"
    items.append(not_measured("construction", None, "", design))
    return with_statements(items, statements)
