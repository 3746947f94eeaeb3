"""`--plot`, for every command that has it. Matplotlib loads only when a picture is wanted."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from detectors.cli.common.console import print_warnings


def check_plot(plot: Path | None, inputs: Iterable[Path], output: Path | None = None) -> None:
    if plot is not None:
        from detectors.report.figures import check_plot_path

        check_plot_path(plot, inputs, output)


def draw(plot: Path | None, result: Any, inputs: Iterable[Path]) -> None:
    if plot is not None:
        from detectors.report.figures import save_plot

        print_warnings(save_plot(plot, result, inputs=tuple(inputs)))
