"""The cause of an emission and its cure: zero span, APD, clicks, modes, harmonics and filters."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from detectors.analysis.apd import amplitude_distribution
    from detectors.analysis.clicks.counting import count_clicks
    from detectors.analysis.filters.designing import design_filter
    from detectors.analysis.filters.lisn_files import lisn
    from detectors.analysis.harmonics.labelling import find_harmonics
    from detectors.analysis.modes.splitting import split_modes
    from detectors.analysis.zerospan import zero_span

__all__ = [
    "amplitude_distribution",
    "count_clicks",
    "design_filter",
    "find_harmonics",
    "lisn",
    "split_modes",
    "zero_span",
]

# Loaded on first use: every scan labels its emissions, and should not wait for the rest.
_HOMES = {
    "amplitude_distribution": "apd",
    "count_clicks": "clicks.counting",
    "design_filter": "filters.designing",
    "find_harmonics": "harmonics.labelling",
    "lisn": "filters.lisn_files",
    "split_modes": "modes.splitting",
    "zero_span": "zerospan",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
