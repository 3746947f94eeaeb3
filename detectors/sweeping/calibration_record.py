"""Whether a sweep's radio is set as it was for its calibration."""

from detectors.bench.setup import Setup
from detectors.core.notices import Notice
from detectors.spectrum.radio_record import Ripple
from detectors.spectrum.transducer import CALIBRATION
from detectors.sweeping.radios.radio import Radio
from detectors.sweeping.radios.recorder import Recorder


def checked_calibration(setup: Setup, radio: Radio) -> tuple[Ripple, list[Notice]]:
    """The ripple to correct. A calibration that was made with other settings is refused."""
    table = next((t for t in setup.corrections.transducers if t.unit == CALIBRATION), None)
    if table is None:
        return Ripple(), []
    settings = radio.settings
    if table.radio is None:
        message = (
            f"{table.name} does not record the radio's settings, so check that it was made at "
            f"gain {settings.gain}. Calibrate with --radio to record them and the ripple."
        )
        return Ripple(), [Notice.of("calibration-unchecked", message)]
    table.radio.refuse_other(settings.record, table.name, "this sweep")
    template = " ".join(radio.template) if isinstance(radio, Recorder) else ""
    if settings.radio == "command" and "{gain}" not in template:
        message = (
            "--command has no {gain}, so --gain does not reach the radio. Check that the command "
            f"sets the gain with which {table.name} was made."
        )
        return table.radio.ripple, [Notice.of("calibration-unchecked", message)]
    return table.radio.ripple, []
