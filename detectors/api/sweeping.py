"""`sweep`."""

import threading
from collections.abc import Callable, Sequence

from detectors.bench.keywords import takes_options
from detectors.bench.measuring import Progress
from detectors.bench.setup import Setup
from detectors.core import options
from detectors.core.files.outputs import StrPath
from detectors.report.figures import check_plot_path, save_plot, warn
from detectors.spectrum.spectrum import Spectrum
from detectors.sweeping.radios.choosing import choose_radio
from detectors.sweeping.running import run_sweep, timing_of


@takes_options(options.SWEEP)
def sweep(
    radio: str | None = None,
    *,
    setup: Setup,
    gain: str | float | None = None,
    seconds: str | float = 1.0,
    final: str | float | None = None,
    repeat: int = 1,
    command: str | Sequence[str] | None = None,
    device: str | int | None = None,
    upconverter: str | float | None = None,
    direct_sampling: bool = False,
    settle: str | float | None = None,
    timeout: str | float | None = None,
    keep: StrPath | None = None,
    output: StrPath | None = None,
    plot: StrPath | None = None,
    progress: Progress | None = None,
    on_tuning: Callable[[Spectrum], None] | None = None,
    cancel: threading.Event | None = None,
) -> Spectrum:
    """Tune an SDR across a range and measure it, like `cispr sweep`.

    The spectrum remembers its limit, so `check(spectrum)` gives the verdict. If the sweep is
    cancelled or the radio fails, the spectrum holds what was measured, and cannot pass.

    Parameters
    ----------
    radio : str
        rtl, hackrf, airspy, airspyhf, soapy or simulated.
    gain : float or str
        The fixed gain. It must be the calibration's.
    seconds : float
        The time to record at each tuning.
    final : float
        The time to record at the worst emissions. By default, five times `seconds`; 0 for none.
    repeat : int
        Sweep this many times, and hold the maximum.
    command : str or list of str
        In place of `radio`, the template of any recorder's command. It runs without a shell.
    device : str
        The radio's index or serial number, if there are several.
    upconverter : float
        The frequency that an upconverter adds, in Hz.
    direct_sampling : bool
        Bypass an RTL-SDR's tuner.
    settle : float
        The time to discard after each tuning; by default 50 ms.
    timeout : float
        Give up if no samples come for this long; by default 10 s.
    keep : path
        Save each tuning in this folder, as SigMF.
    output : path
        Store the result as HDF5.
    plot : path
        Draw the result to a .png, .svg or .pdf file.
    progress : callable
        Called with the seconds that are recorded, and their expected total.
    on_tuning : callable
        Called after each tuning with the corrected spectrum so far, on the sweep's own thread.
    cancel : threading.Event
        Set it from any thread to end the sweep, as Ctrl-C does.

    Examples
    --------
    >>> spectrum = detectors.sweep("simulated", gain=20, start="95M", stop="97M", seconds=0.02)
    >>> round(float(spectrum.frequency[spectrum["av"].argmax()]) / 1e6, 1)
    96.0
    """
    timing = timing_of(seconds, final, repeat)
    chosen = choose_radio(
        setup.read, radio=radio, command=command, gain=gain, device=device,
        upconverter=upconverter, direct_sampling=direct_sampling, settle=settle, timeout=timeout,
    )  # fmt: skip
    if plot is not None:
        check_plot_path(plot, setup.files, output)
    verdict = run_sweep(
        chosen, setup, timing, output=output, folder=keep, progress=progress, on_tuning=on_tuning,
        cancel=cancel,
    )  # fmt: skip
    if plot is not None:
        warn(save_plot(plot, verdict, inputs=setup.files))
    return verdict.spectrum
