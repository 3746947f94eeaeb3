"""`calibrate`."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from detectors.bench.calibration import (
    Calibration,
    Quantities,
    Tone,
    calibration_table,
    for_each,
    hertz_or_none,
    measure_tones,
    parse_level,
    write_calibration,
)
from detectors.bench.keywords import takes_options
from detectors.bench.measuring import Progress
from detectors.bench.setup import Setup
from detectors.capture.live.stopping import on_stop_signals
from detectors.capture.opening import CaptureLike, as_capture
from detectors.core import options
from detectors.core.errors import SettingsError
from detectors.core.files.outputs import StrPath, refuse_inputs
from detectors.core.units import parse_positive
from detectors.spectrum.radio_record import MARK, Ripple
from detectors.sweeping.calibrating import Calibrator, parse_density, refuse_unreachable
from detectors.sweeping.radios.choosing import choose_radio
from detectors.sweeping.radios.radio import Cancelled
from detectors.sweeping.recordings import deck_for
from detectors.sweeping.running import timing_of


@takes_options(options.CALIBRATE)
def calibrate(
    captures: CaptureLike | Sequence[CaptureLike] | None = None,
    *,
    setup: Setup,
    level: Quantities | None = None,
    output: StrPath | None = None,
    frequency: Quantities | None = None,
    center: Quantities | None = None,
    start: str | float | None = None,
    stop: str | float | None = None,
    comb: str | float | None = None,
    noise: str | float | None = None,
    radio: str | None = None,
    gain: str | float | None = None,
    seconds: str | float = 0.1,
    command: str | Sequence[str] | None = None,
    device: str | int | None = None,
    upconverter: str | float | None = None,
    direct_sampling: bool = False,
    settle: str | float | None = None,
    timeout: str | float | None = None,
    ready: Callable[[str], object] | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Make an SDR's transducer table from a known source, like `cispr calibrate`.

    With a `radio` and no captures, it tunes the radio itself and also measures the ripple.
    `level`, `frequency` and `center` are each one value for all captures, or a list.

    Parameters
    ----------
    captures : list of path
        Captures of a sine, all at one gain.
    level : float or str
        The true level of the sine or of each comb line in dBµV, or text such as "-37dBm".
    output : path
        The transducer file to write.
    frequency : float
        The sine's frequency. In a capture, by default the strongest line.
    center : float
        The centre frequency of IQ samples.
    start, stop : float
        The range of the table. Beyond the outer measurements, it holds their factors.
    comb : float
        The spacing of a comb generator's lines.
    noise : float or str
        A noise source's density in dBµV in 1 Hz, or text such as "-110dBm/Hz".
    radio, gain, command, device, upconverter, direct_sampling, settle, timeout
        As for `sweep`. The file records them, and a sweep with other settings is refused.
    seconds : float
        The time to record at each tuning.
    ready : callable
        Gets a request such as "Switch the noise source off", and returns when it is done.
    progress : callable
        Called with the tunings of a step that are done, and their total.

    Examples
    --------
    >>> tone = detectors.signals.sine(2.4e6, 0.1, frequency=10.6e6, level=64, center=10e6)
    >>> found = detectors.calibrate([tone], level=70, sample_rate=2.4e6, center=10e6)
    >>> round(found.rows[0][1], 1)
    6.0
    """
    held = hertz_or_none(start, "--start"), hertz_or_none(stop, "--stop")
    given: Any = [] if captures is None else captures
    listed = list(given) if isinstance(given, list | tuple) else [given]
    read, chosen, ripple = setup.read, None, None
    if listed and (comb is not None or noise is not None):
        raise SettingsError("--comb and --noise need the radio itself; leave out the captures.")
    if not listed and radio is None and command is None:
        raise SettingsError("give captures of a sine, or --radio and --gain to drive the radio.")
    if radio is not None or command is not None or gain is not None:
        if listed:
            read = replace(read, sample_rate=as_capture(listed[0], read).sample_rate)
        chosen = choose_radio(
            read, radio=radio, command=command, gain=gain, device=device, upconverter=upconverter,
            direct_sampling=direct_sampling, settle=settle, timeout=timeout, needed=not listed,
        )  # fmt: skip
    if listed or chosen is None:
        tones = measure_tones(listed, setup, level, frequency, center)
    else:
        refuse_inputs([] if output is None else [output], setup.files)
        cancel = threading.Event()
        with on_stop_signals(cancel.set), deck_for(chosen, cancel) as deck:
            calibrator = Calibrator(deck, timing_of(seconds, 0, 1).seconds, ready, progress)
            try:
                tones, ripple = _driven(calibrator, level, frequency, comb, noise, *held)
            except Cancelled:
                raise KeyboardInterrupt from None
    rows = calibration_table(tones, *held)
    if output is not None:
        lines = chosen.settings.record.with_ripple(ripple).lines if chosen else []
        write_calibration(output, tones, rows, [MARK + line for line in lines])
    return Calibration(tuple(tones), tuple(rows), tuple(ripple.db) if ripple else ())


def _driven(
    calibrator: Calibrator,
    level: Quantities | None,
    frequency: Quantities | None,
    comb: str | float | None,
    noise: str | float | None,
    low: float | None,
    high: float | None,
) -> tuple[list[Tone], Ripple]:
    sines: list[Any] = list(frequency) if isinstance(frequency, list | tuple) else [frequency]
    sines = [each for each in sines if each is not None]
    if bool(sines) + (comb is not None) + (noise is not None) != 1:
        raise SettingsError("name one source: a sine's --frequency, --comb or --noise.")
    if sines:
        levels = map(parse_level, for_each(level, "--level", len(sines)))
        hertz = (parse_positive(each, "Hz", "--frequency") for each in sines)
        return calibrator.sines(list(zip(hertz, levels, strict=True)))
    if low is None or high is None or low >= high:
        raise SettingsError("give the range to calibrate with --start and a higher --stop.")
    refuse_unreachable(calibrator.deck.radio, low, high)
    if noise is not None:
        return calibrator.noise(parse_density(noise), low, high)
    spacing = parse_positive(comb or 0, "Hz", "--comb")
    return calibrator.comb(spacing, parse_level(for_each(level, "--level", 1)[0]), low, high)
