"""Results as pandas and xarray objects."""

from typing import Any

from detectors.compliance.verdict.verdict import Verdict
from detectors.core.extras import require
from detectors.spectrum.spectrum import Spectrum

_EMISSION_COLUMNS = (
    "frequency_hz", "detector", "level", "limit", "margin_db", "limit_detector", "bandwidth_hz",
    "final", "ambient", "label", "source",
)  # fmt: skip


def spectrum_frame(spectrum: Spectrum) -> Any:
    pandas = require("pandas", "frames")
    index = pandas.Index(spectrum.frequency, name="frequency_hz")
    frame = pandas.DataFrame({**spectrum.levels, "rbw_hz": spectrum.rbw}, index)
    frame.attrs = {"unit": spectrum.unit, "warnings": [str(each) for each in spectrum.warnings]}
    return frame


def verdict_frame(verdict: Verdict) -> Any:
    rows = [emission.to_json() for emission in verdict.emissions]
    frame = require("pandas", "frames").DataFrame(rows, columns=_EMISSION_COLUMNS)
    frame.attrs = {
        "outcome": verdict.outcome,
        "unit": verdict.unit,
        "warnings": [str(each) for each in verdict.warnings],
    }
    numbers = ["level", "limit", "margin_db", "bandwidth_hz"]
    frame[numbers] = frame[numbers].astype(float)
    return frame


def spectrum_dataset(spectrum: Spectrum) -> Any:
    hertz, level = {"units": "Hz"}, {"units": spectrum.unit}
    return require("xarray", "frames").Dataset(
        {name: ("frequency", levels.copy(), level) for name, levels in spectrum.levels.items()},
        {
            "frequency": ("frequency", spectrum.frequency, hertz),
            "rbw": ("frequency", spectrum.rbw, hertz),
        },
        {"warnings": "\n".join(map(str, spectrum.warnings))},
    )
