"""A LISN as a SPICE subcircuit and as a transducer table."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from detectors.analysis.filters.networks import network_named
from detectors.analysis.filters.parts import Complexes
from detectors.analysis.filters.spice import network_subcircuit
from detectors.analysis.tuning import rounded
from detectors.core.errors import SettingsError
from detectors.core.files.forcing import forcing
from detectors.core.files.outputs import StrPath, refuse_inputs, replacing
from detectors.core.keyword_errors import names_keywords
from detectors.core.ranges import Floats

_POINTS_A_DECADE = 20


@dataclass(frozen=True, eq=False)
class Lisn:
    """One line of a network with nominal parts."""

    name: str
    title: str
    frequency: Floats
    impedance: Complexes
    """At the product's terminal, with the supply's terminals shorted."""
    factor: Floats
    """The dB to add to a reading at the measuring port."""
    subcircuit: str

    @property
    def table(self) -> str:
        """The factor as a transducer file."""
        rows = (f"{f:.0f},{db:.3f}" for f, db in zip(self.frequency, self.factor, strict=True))
        note = f"# {self.title}. Nominal values, not a calibration."
        return "\n".join([note, "Frequency (Hz),Correction (dB)", *rows, ""])

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "title": self.title,
            "frequency_hz": self.frequency.tolist(),
            "impedance_ohm": rounded(np.abs(self.impedance)),
            "phase_deg": rounded(np.angle(self.impedance, deg=True)),
            "factor_db": rounded(self.factor, 3),
        }


@names_keywords
def lisn(
    name: str, *, spice: StrPath | None = None, output: StrPath | None = None, force: bool = False
) -> Lisn:
    """A standard artificial network, like `cispr lisn`.

    Parameters
    ----------
    name : str
        "50uh", "50uh-5ohm", "mil461" or "5uh".
    spice : path
        Write one line of it as a subcircuit for ngspice and LTspice.
    output : path
        Write its nominal factor as a CSV table for `transducer`.
    force : bool
        Let an output replace a capture.

    Examples
    --------
    >>> network = detectors.analysis.lisn("mil461")
    >>> print(f"{network.factor[0]:.2f} dB at {network.frequency[0]:.0f} Hz")
    4.45 dB at 10000 Hz
    """
    network = network_named(name, "the LISN")
    count = round(_POINTS_A_DECADE * np.log10(network.stop / network.start))
    frequency = np.array(
        [float(f"{f:.3g}") for f in np.geomspace(network.start, network.stop, count)]
    )
    result = Lisn(
        network.name, network.title, frequency, network.impedance(frequency),
        network.factor(frequency), network_subcircuit(network),
    )  # fmt: skip
    if spice is not None and output is not None and Path(spice).resolve() == Path(output).resolve():
        raise SettingsError(f"{output}: -o and --spice name the same file; give each its own.")
    texts = [(spice, result.subcircuit), (output, result.table)]
    with forcing(force):
        refuse_inputs([path for path, _ in texts if path is not None], ())
        for path, text in texts:
            if path is not None:
                with replacing(path) as partial:
                    partial.write_text(text, encoding="ascii")
    return result
