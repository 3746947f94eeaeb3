"""`plot()` for the analyses' results."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Self

from detectors.core.files.forcing import forcing
from detectors.core.files.outputs import StrPath
from detectors.core.keyword_errors import names_keywords

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_plot(path: StrPath, inputs: Sequence[Path], output: StrPath | None) -> None:
    """Refuse before a long scan the picture that could not be saved after it."""
    from detectors.report.figures import check_plot_path

    check_plot_path(path, inputs, output)


class Plottable:
    def drawn_to(self, path: StrPath | None) -> Self:
        """Itself, after saving its picture if a `path` is given."""
        if path is not None:
            self.plot(path)
        return self

    @names_keywords
    def plot(self, path: StrPath | None = None, *, force: bool = False) -> "Figure | None":
        """Draw it on a new Matplotlib figure, or save the picture that `--plot` would.

        Parameters
        ----------
        path : path
            A .png, .svg or .pdf file. Without it, the figure is returned.
        force : bool
            Let the picture replace a capture.
        """
        from detectors.report.notebook import plot_analysis

        with forcing(force):
            return plot_analysis(self, path)
