"""ARIB STD-T84: a narrowband modem judged from a capture of its output."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from detectors.bench.keywords import takes_options
from detectors.bench.setup import Setup, make_setup
from detectors.capture.capture import Capture
from detectors.capture.opening import CaptureLike, as_capture
from detectors.core import options
from detectors.core.errors import SettingsError
from detectors.core.files.forcing import forcing
from detectors.core.files.outputs import StrPath
from detectors.core.notices import Notice, unique
from detectors.core.outcome import overall
from detectors.plc.declarations import declared_texts, load_statements
from detectors.plc.density import watts_per_square
from detectors.plc.items import NOT_MEASURED, Item, doubted
from detectors.plc.measurements import describe_files, open_measurement
from detectors.plc.t84 import t84_limits, t84_signal
from detectors.plc.t84.signal.transmitter import Transmitter, find_transmitter
from detectors.plc.t84.t84_listing import declared_items, unmeasured_items
from detectors.plc.t84.t84_rules import RETRY_WINDOW, Declaration, declare
from detectors.plc.t84.t84_timing import timing_items
from detectors.receiver.health.checks import capture_warnings
from detectors.spectrum.spectrum import Spectrum
from detectors.stored_json import write_stored

_IMPLAUSIBLY_WEAK = 1e-3


@dataclass(frozen=True)
class T84Result:
    outcome: str
    """`pass` speaks only for the items that were measured."""
    items: tuple[Item, ...]
    warnings: tuple[Notice, ...]
    _declared: Declaration
    _files: tuple[Path, ...]

    def __getitem__(self, name: str) -> Item:
        return {item.name: item for item in self.items}[name]

    @property
    def not_measured(self) -> tuple[str, ...]:
        return tuple(item.name for item in self.items if item.outcome == NOT_MEASURED)

    @property
    def declared(self) -> dict[str, str]:
        """What the plan states. It is not judged."""
        return declared_texts(self.items)

    def to_json(self) -> dict[str, Any]:
        return {
            "outcome": self.outcome,
            "class": self._declared.equipment_class,
            "modulation": self._declared.modulation,
            "rated_w": self._declared.rated,
            "load_ohm": self._declared.load,
            "items": [item.to_json() for item in self.items],
            "declared": self.declared,
            "sources": describe_files(self._files, hashed=False),
            "warnings": [notice.to_json() for notice in self.warnings],
        }

    def save(self, path: StrPath, *, force: bool = False) -> None:
        """Store it for `cispr report`."""
        body = self.to_json() | {"sources": describe_files(self._files, hashed=True)}
        with forcing(force):
            write_stored(path, "plc-t84", body, self._files)


@takes_options(options.READ)
def check_t84(
    source: CaptureLike,
    equipment_class: str,
    *,
    setup: Setup,
    rated: float | str,
    load: float | str,
    carrier: float | str | Sequence[float | str] | None = None,
    modulation: str | None = None,
    retry_window: float | str = RETRY_WINDOW,
    field: StrPath | Capture | Spectrum | None = None,
    field_transducers: Sequence[StrPath] = (),
    field_config: StrPath | None = None,
    plan: StrPath | None = None,
    output: StrPath | None = None,
) -> T84Result:
    """Judge a narrowband modem by ARIB STD-T84, as `cispr plc t84` does.

    Parameters
    ----------
    source : path, array or Capture
        The voltage at the modem's output, for 2 ms to 30 s.
    equipment_class : str
        `intercom`, `general`, `general-spread`, `special` or `special-spread`.
    rated : float
        The rated output in W. For spread spectrum, it is per 10 kHz.
    load : float
        The resistance that the voltage was captured across, in ohms.
    carrier : float, or a list
        The nominal carrier frequency in Hz, or one for each channel.
    modulation : str
        `am`, `fm`, `pm` or `other`. It is held against the signal, or guessed if left out.
    retry_window : float
        A frame that is sent again within this many seconds counts as a retry.
    field : path, Capture or Spectrum
        The leakage at 30 m.
    field_transducers : list of paths
        The antenna and cables of `field`.
    field_config : path
        A TOML file of `cispr scan` flags that says how to read `field`.
    plan : path
        A TOML file whose section [declared] states what only a person can measure.
    output : path
        Store the result in this JSON file, for `cispr report`.

    Returns
    -------
    T84Result
        The outcome and the items. `result["output"]` is one item.

    Examples
    --------
    >>> import numpy as np
    >>> from detectors import plc
    >>> volts = 3 * np.sin(2 * np.pi * 0.132 * np.arange(20_000))
    >>> result = plc.check_t84(
    ...     volts, "general", rated=0.1, load=50, carrier=132e3, modulation="pm", sample_rate=1e6
    ... )
    >>> result.outcome, result["output"].value
    ('pass', 0.09)
    """
    declared = declare(equipment_class, rated, load, carrier, modulation, retry_window)
    capture = as_capture(source, setup.read)
    watts = watts_per_square(capture, declared.load)
    if field is None and (field_transducers or field_config):
        raise SettingsError("--field-transducer and --field-config describe --field; give it too.")
    bench = make_setup(field_config, transducer=list(field_transducers) or None)
    leakage, files = _open_field(field, bench)
    statements = {} if plan is None else load_statements(plan)
    files = (*capture.files, *files, *([] if plan is None else [Path(plan)]))

    transmitter = find_transmitter(capture, declared)
    notices = list(capture_warnings([capture]))
    if transmitter is None:
        if capture.tally.varied:
            notices.append(_no_signal(capture))
        items = unmeasured_items(declared, "the capture shows no transmission")
    else:
        if declared.modulation is None:
            declared = replace(declared, modulation=transmitter.modulation)
            notices += [] if declared.intercom else [_assumed(transmitter.modulation)]
        elif declared.modulation != transmitter.modulation:
            notices.append(_contradicted(declared.modulation, transmitter.modulation))
            declared = replace(
                declared, modulation=transmitter.modulation, contradicted=declared.modulation
            )
        items = _signal_items(transmitter, declared, watts, notices)
    items = [i if i.name == "rating" else doubted(i, notices) for i in items]
    items.append(t84_limits.field_item(leakage, declared, bench, notices))
    if declared.contradicted:
        note = f"declared {declared.contradicted}, but the signal is {declared.modulation}"
        items.insert(0, Item("modulation", None, None, "", "inconclusive", note))
    # Without these two, a pass would say nothing of the modem.
    needed = any(i.outcome == NOT_MEASURED for i in items if i.name in ("rating", "output"))
    notices += _unsettled_emissions(items) if transmitter else []
    outcome = overall((item.outcome for item in items), [NOT_MEASURED] if needed else [])
    items += declared_items(declared, statements)
    result = T84Result(outcome, tuple(items), unique(notices), declared, files)
    if output is not None:
        result.save(output)
    return result


def _signal_items(
    transmitter: Transmitter, declared: Declaration, watts: float, notices: list[Notice]
) -> list[Item]:
    readings = t84_signal.take_readings(transmitter, declared)
    beyond, output = transmitter.beyond_capture, max(readings.powers) * watts
    items = [
        t84_signal.rating_item(declared, readings, beyond),
        t84_signal.output_item(declared, output, beyond),
    ]
    if output < _IMPLAUSIBLY_WEAK * declared.rated:
        notices.append(_weak_signal())
    if others := len(transmitter.transmissions) - len(transmitter.own):
        notices.append(_weaker_transmissions(others))
    if declared.rules.spread:
        items.append(t84_signal.spread_item(readings.edges, beyond))
    else:
        items.append(t84_signal.carrier_item(declared, readings))
    if declared.rules.spurious and declared.judged_in_dbc:
        items.append(t84_signal.spurious_item(declared.rules.spurious, readings, transmitter))
    else:
        items.append(t84_limits.voltage_item(transmitter.capture, notices))
    if declared.rules.timed:
        items += timing_items(transmitter, declared.retry_window)
    if declared.intercom:
        items += t84_signal.voice_items(readings, am=declared.modulation == "am")
    return items


def _unsettled_emissions(items: Sequence[Item]) -> list[Notice]:
    """Most packet captures leave these open, so they narrow a pass and do not withhold it."""
    return [
        Notice.of(
            "emissions-not-measured",
            f"{item.name} may be over its limit, and the verdict does not cover it: {item.note}. "
            "Capture with a higher sample rate, with less noise, or while the modem sends an "
            "unmodulated carrier.",
        )
        for item in items
        if item.name in ("spurious", "terminal-voltage") and item.outcome == NOT_MEASURED
    ]


def _open_field(
    field: StrPath | Capture | Spectrum | None, bench: Setup
) -> tuple[Capture | Spectrum | None, tuple[Path, ...]]:
    """Opened before the slow work, so that a mistyped name is reported at once."""
    if field is None or isinstance(field, Spectrum):
        return field, bench.files
    if isinstance(field, Capture):
        return field, (*field.files, *bench.files)
    opened = open_measurement(Path(field), bench)
    return opened, (*(opened.files if isinstance(opened, Capture) else [Path(field)]), *bench.files)


def _no_signal(capture: Capture) -> Notice:
    message = f"{capture.name}: nothing stands above the noise; capture while the modem transmits."
    return Notice.of("no-signal", message)


def _weak_signal() -> Notice:
    message = (
        "the output is more than 30 dB under the rating; check that the modem transmits, and "
        "undo any probe or attenuator with --scale."
    )
    return Notice.of("weak-signal", message)


def _weaker_transmissions(count: int) -> Notice:
    message = (
        f"transmissions 10 dB or more under the strongest ({count} of them) were taken for another "
        "modem's and not judged; if this modem varies its output, capture each level by itself."
    )
    return Notice.of("weaker-bursts", message)


def _contradicted(declared: str, found: str) -> Notice:
    message = (
        f"the modulation is declared as {declared}, but the signal is {found}, so the rules for "
        f"{found} were applied; correct --modulation, or check that this is the right capture."
    )
    return Notice.of("modulation-contradicted", message)


def _assumed(modulation: str) -> Notice:
    message = (
        f"the signal looks like {modulation}, and the rules differ by modulation; "
        "declare it with --modulation."
    )
    return Notice.of("modulation-assumed", message)
