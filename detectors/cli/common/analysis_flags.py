"""What zerospan, apd, clicks and modes share on the command line."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from detectors.cli.common.console import print_json, print_warnings, say
from detectors.cli.common.plots import check_plot
from detectors.core.errors import SettingsError
from detectors.core.files.outputs import refuse_inputs
from detectors.core.units import display_unit


def one_frequency(given: list[str]) -> float:
    from detectors.core.units import parse_positive

    if len(given) > 1:
        raise SettingsError("--at: this command watches one frequency; run it once for each.")
    return parse_positive(given[0], "Hz", "--at")


def check_outputs(plot: Path | None, inputs: Iterable[Path], stored: Path | None = None) -> None:
    """Refuse a bad output before the work, which may take minutes."""
    outputs = [path for path in (plot, stored) if path is not None]
    refuse_inputs(outputs, inputs)
    for path in outputs:
        if not path.parent.is_dir():
            raise SettingsError(f"{path}: its folder does not exist; create the folder first.")
    check_plot(plot, inputs, stored)


def print_result(result: Any, as_json: bool) -> bool:
    """The warnings, and the JSON if it is wanted. True if the text is still to be printed."""
    print_warnings(result.warnings)
    if as_json:
        print_json(result.to_json())
    return not as_json


def print_facts(facts: Mapping[str, str]) -> None:
    width = max(map(len, facts))
    for title, text in facts.items():
        say(f"{title:<{width}}  {text}")


def readings_text(readings: Mapping[str, float], unit: str) -> str:
    known = [f"{name} {level:.2f}" for name, level in readings.items() if not math.isnan(level)]
    return f"{', '.join(known)} {display_unit(unit)}"
