"""A row for each detector: what it is called, and how its reading stands to the others'."""

import re

from detectors.core.frozen import frozen


@frozen
class Detector:
    title: str
    spellings: str
    """A pattern for what instruments and people call it, in lower-case letters alone."""
    metered: bool
    """Its reading goes through the meter, which takes about a second to rise."""
    never_lower: tuple[str, ...]
    """The detectors that never read lower, nearest first."""
    on_noise: float
    """What it reads on Gaussian noise, in dB above the noise's RMS level."""


# The kernel returns its readings in this order.
TABLE = {
    "pk": Detector(
        "Peak", r"(max|pos|positive|plus|auto|cispr)?(peak|pk)|pos|positive", False, (), 9.0,
    ),
    "qp": Detector("Quasi-peak", r"(cispr)?(quasi(peak|pk)?|qp|qpk|qpeak|qpd)", True, ("pk",), 4.5),
    "av": Detector(
        "Average", r"(cispr|emi|c|e|voltage)?(av|avg|aver|average)", True, ("qp", "rmsav", "pk"),
        -1.05,
    ),
    "rmsav": Detector(
        "RMS-average", r"(cispr)?rms(av|avg|average)|cisprrms|crms", True, ("pk",), 0.0,
    ),
    "mean": Detector("Mean", r"mean", False, ("av", "rms", "qp", "rmsav", "pk"), -1.05),
    "rms": Detector("RMS", r"rms|(av|avg|average|power)rms", False, ("pk",), 0.0),
}  # fmt: skip

DETECTORS = tuple(TABLE)
METERED = tuple(name for name, row in TABLE.items() if row.metered)
HIGHER = {name: row.never_lower for name, row in TABLE.items()}
LOWER = {name: tuple(other for other in TABLE if name in HIGHER[other]) for name in TABLE}


def detector_spelt(text: str) -> str | None:
    """`MAX PEAK` and `MaxPeak` as `pk`; None if the text is no detector's name."""
    letters = re.sub(r"[^a-z]", "", text.lower())
    return next((name for name, row in TABLE.items() if re.fullmatch(row.spellings, letters)), None)
