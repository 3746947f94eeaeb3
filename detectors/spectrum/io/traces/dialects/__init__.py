"""A file for each instrument whose trace is not a plain table under a header of settings."""

from detectors.spectrum.io.traces.dialects import (
    aim_tti,
    anritsu,
    fieldfox,
    ltspice_fft,
    rs_final,
    sdr_sweeps,
    signalvu,
    tinysa,
)
from detectors.text.tables.reading import Dialect

DIALECTS: tuple[Dialect, ...] = tuple(
    module.as_plain_table
    for module in (aim_tti, anritsu, fieldfox, ltspice_fft, rs_final, sdr_sweeps, signalvu, tinysa)
)
