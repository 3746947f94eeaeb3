"""A broadband modem's transmit PSD, its notches, and its margin to the proposed limits."""

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d

from detectors.analysis.plottable import Plottable
from detectors.bench.keywords import takes_options
from detectors.bench.setup import Setup
from detectors.capture.capture import Capture
from detectors.capture.opening import CaptureLike, as_capture
from detectors.core import options
from detectors.core.errors import CaptureError
from detectors.core.files.forcing import forcing
from detectors.core.files.outputs import StrPath
from detectors.core.notices import Notice, unique
from detectors.core.ranges import Floats
from detectors.core.units import format_hz, parse_quantity
from detectors.plc.broadband.burst_density import while_transmitting
from detectors.plc.broadband.notches import Notch, checked_notches, measure_notches, noise_warnings
from detectors.plc.density import (
    Density,
    require_file,
    usable_band,
    watts_per_square,
)
from detectors.plc.inputs import require_decibels, require_positive
from detectors.plc.models import allowance
from detectors.signals.modems import GivenBands
from detectors.text.csv_writing import write_csv

BANDWIDTH = 10e3
PROPOSAL = "a proposal, not a regulation"
_CELLS_PER_HIGHEST = 2000
"""Independent values behind the highest level, so that it scatters by only 0.1 dB."""
_WIDEST_AVERAGE = 200e3
_LINE_OVER_SCATTER = 7.0
_TYPICAL_SPREAD = 3.0
_SILENT = 1e-30


@dataclass(frozen=True)
class ProposalMargin:
    name: str
    margin_db: float
    frequency_hz: float
    psd_dbm_hz: float
    limit_dbm_hz: float


@dataclass(frozen=True, eq=False)
class TransmitPsd(Plottable):
    frequency: Floats
    psd: Floats
    """In dBm/Hz while transmitting, each point a mean over 10 kHz."""
    typical: float
    """Where the modem transmits."""
    highest: float
    field: float
    """Predicted from `highest`: dBµV/m in 10 kHz, 10 m from a wooden house."""
    duty_cycle: float
    load: float
    notches: tuple[Notch, ...]
    margins: tuple[ProposalMargin, ...]
    """To limits that are a proposal, not a regulation."""
    warnings: tuple[Notice, ...]
    _files: tuple[Path, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "psd_dbm_hz": round(self.typical, 2),
            "highest_psd_dbm_hz": round(self.highest, 2),
            "predicted_field_dbuv_m": round(self.field, 2),
            "duty_cycle": round(self.duty_cycle, 4),
            "load_ohm": self.load,
            "range_hz": [round(self.frequency[0]), round(self.frequency[-1])],
            "notches": [asdict(notch) for notch in self.notches],
            "proposal": {"status": PROPOSAL, "margins": [asdict(each) for each in self.margins]},
            "warnings": [notice.to_json() for notice in self.warnings],
        }

    def save_csv(self, path: StrPath, *, force: bool = False) -> None:
        limits = allowance.proposed_limits(self.frequency)
        field = self.psd + self.field - self.highest
        titles = ["Frequency (Hz)", "PSD (dBm/Hz)", "Predicted field (dBuV/m)"]
        titles += [f"Proposed limit, {name} (dBm/Hz)" for name in limits]
        rows = np.column_stack([self.frequency, self.psd, field, *limits.values()]).round(2)
        with forcing(force):
            write_csv(path, [titles, *rows.tolist()], self._files)


@takes_options(options.READ)
def transmit_psd(
    source: CaptureLike,
    *,
    setup: Setup,
    load: float | str = 50.0,
    notches: GivenBands | None = None,
    field_per_psd: float | str = allowance.FIELD_PER_PSD,
    output: StrPath | None = None,
    plot: StrPath | None = None,
) -> TransmitPsd:
    """A broadband modem's PSD while it transmits, and its notches, as `cispr plc psd` gives them.

    Parameters
    ----------
    source : path, array or Capture
        At least 1 ms of the differential voltage. The strongest bursts are taken for the modem's.
    load : float
        The resistance that the voltage was captured across, in ohms.
    notches : list of (float, float)
        The bands to examine, in Hz. The default is Japan's amateur bands.
    field_per_psd : float
        The field in dBµV/m at 10 m, less the PSD in dBm/Hz.
    output : path
        Write the curve to this CSV file.
    plot : path
        Save a picture as .png, .svg or .pdf.

    Returns
    -------
    TransmitPsd
        The curve, the duty cycle, the notches and the margins to the proposed limits.

    Examples
    --------
    >>> import numpy as np
    >>> from detectors import plc
    >>> volts = np.random.default_rng(0).normal(0, 0.04, 200_000)
    >>> round(plc.transmit_psd(volts, sample_rate=64e6, notches=[]).typical)
    -90
    """
    load = parse_quantity(load, "ohm", "--load")
    field_per_psd = parse_quantity(field_per_psd, "dB", "--field-per-psd")
    require_positive(load=load)
    require_decibels(field_per_psd=field_per_psd)
    bands = checked_notches(notches)
    capture = as_capture(source, setup.read)
    to_dbm = 10 * math.log10(1e3 * watts_per_square(capture, load))
    low, high = _range(capture)
    density, silence, duty, on_time, notices = while_transmitting(capture)
    shown = density.between(*usable_band(capture))
    smooth = shown.smoothed(BANDWIDTH).between(low, high)
    if not smooth.values.any():
        raise CaptureError(
            f"{capture.name}: it holds no signal; capture while the modem transmits."
        )
    steady = _steadied(density.between(low, high), smooth, on_time)
    highest = float(_db(steady.max())) + to_dbm
    if (low, high) != allowance.BAND:
        notices.append(_partial(low, high))
    every = max(smooth.bins(BANDWIDTH) // 2, 1)
    found = measure_notches(capture, shown, bands, to_dbm)
    notices += noise_warnings(found, silence, to_dbm)
    result = TransmitPsd(
        smooth.frequency[::every],
        _db(smooth.values[::every]) + to_dbm,
        float(_db(_typical(smooth.values, steady))) + to_dbm,
        highest,
        highest + field_per_psd,
        duty,
        load,
        found,
        _margins(smooth.frequency, _db(steady) + to_dbm),
        unique(notices),
        capture.files,
    )
    if output is not None:
        result.save_csv(output)
    return result.drawn_to(plot)


def _range(capture: Capture) -> tuple[float, float]:
    require_file(capture)
    first, last = usable_band(capture)
    low, high = max(first, allowance.BAND[0]), min(last, allowance.BAND[1])
    if high - low < 2 * BANDWIDTH:
        raise CaptureError(
            f"{capture.name}: it shows {format_hz(first)} to {format_hz(last)}, and broadband "
            "modems use 2 to 30 MHz; check --rate and --center, or use cispr plc t84."
        )
    return low, high


def _steadied(density: Density, smooth: Density, on_time: float) -> Floats:
    """The level in 10 kHz less its random scatter, whose peaks would pass for the highest PSD.

    It is the mean over a wider band, except where a line rises far beyond the scatter.
    """
    width = min(max(_CELLS_PER_HIGHEST / on_time, BANDWIDTH), _WIDEST_AVERAGE)
    wide = density.smoothed(width).values
    scatter = math.exp(_LINE_OVER_SCATTER / math.sqrt(BANDWIDTH * on_time))
    # Beside a notch the wide mean dips, which must not make a line of the notch's shoulder.
    is_line = smooth.values > scatter * maximum_filter1d(wide, 2 * density.bins(width) + 1)
    return np.where(is_line, smooth.values, np.maximum(wide, smooth.values / scatter))


def _typical(levels: Floats, steady: Floats) -> Floats:
    """The mean around the level that splits the power in half, which notches and lines miss."""
    ordered = np.sort(steady)
    middle = ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)]
    near = (steady >= middle / _TYPICAL_SPREAD) & (steady <= middle * _TYPICAL_SPREAD)
    return np.asarray(levels[near].mean())


def _margins(frequency: Floats, psd: Floats) -> tuple[ProposalMargin, ...]:
    margins = []
    for name, limit in allowance.proposed_limits(frequency).items():
        at = int(np.argmin(limit - psd))
        figures = (limit[at] - psd[at], round(frequency[at]), psd[at], limit[at])
        margins.append(ProposalMargin(name, *(round(float(value), 2) for value in figures)))
    return tuple(margins)


def _db(values: Floats) -> Floats:
    return np.asarray(10 * np.log10(np.maximum(values, _SILENT)))


def _partial(low: float, high: float) -> Notice:
    message = (
        f"the capture shows only {format_hz(low)} to {format_hz(high)} of 2 to 30 MHz, and the "
        "figures hold only there; a higher sample rate shows the rest."
    )
    return Notice.of("partial-coverage", message, spare_pass=True)
