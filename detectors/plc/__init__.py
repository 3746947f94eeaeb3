"""Power-line communication: Japan's tests for modems, and the models behind the limits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from detectors.plc.broadband.assessing import assess
    from detectors.plc.broadband.plan import write_plan
    from detectors.plc.broadband.psd import transmit_psd
    from detectors.plc.isn.checking import check_isn
    from detectors.plc.models.allowance import allowed_psd, predicted_field
    from detectors.plc.models.cumulative import (
        cumulative_aircraft,
        cumulative_ground,
        cumulative_ionosphere,
    )
    from detectors.plc.models.derivation import (
        current_limit,
        differential_excess,
        isn_under_reading,
        port_current,
    )
    from detectors.plc.models.noise import loop_field, man_made_noise, scale_bandwidth
    from detectors.plc.t84.checking import check_t84

__all__ = [
    "allowed_psd",
    "assess",
    "check_isn",
    "check_t84",
    "cumulative_aircraft",
    "cumulative_ground",
    "cumulative_ionosphere",
    "current_limit",
    "differential_excess",
    "isn_under_reading",
    "loop_field",
    "man_made_noise",
    "port_current",
    "predicted_field",
    "scale_bandwidth",
    "transmit_psd",
    "write_plan",
]

# Loaded on first use, so that a model does not wait for SciPy or the receiver.
_MODULES = {
    "models.allowance": ("allowed_psd", "predicted_field"),
    "broadband.assessing": ("assess",),
    "models.cumulative": ("cumulative_aircraft", "cumulative_ground", "cumulative_ionosphere"),
    "models.derivation": (
        "current_limit",
        "differential_excess",
        "isn_under_reading",
        "port_current",
    ),
    "isn.checking": ("check_isn",),
    "models.noise": ("loop_field", "man_made_noise", "scale_bandwidth"),
    "broadband.plan": ("write_plan",),
    "broadband.psd": ("transmit_psd",),
    "t84.checking": ("check_t84",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"detectors.plc.{module}"), name)
    raise AttributeError(f"module 'detectors.plc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
