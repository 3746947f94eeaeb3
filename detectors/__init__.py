"""A CISPR 16-1-1 EMI receiver for oscilloscope and SDR captures."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from detectors.version import __version__

if TYPE_CHECKING:
    from detectors.batch.many import scan_many
    from detectors.capture.capture import Capture
    from detectors.capture.opening import open_capture
    from detectors.compliance.limits.limit import Limit
    from detectors.compliance.limits.limit_files import load_limit
    from detectors.compliance.verdict.verdict import Verdict, check
    from detectors.core.errors import InputError
    from detectors.description import describe
    from detectors.receiver.scan import scan
    from detectors.spectrum.io.loading import load_spectrum
    from detectors.spectrum.spectrum import Spectrum

__all__ = [
    "Capture",
    "InputError",
    "Limit",
    "Spectrum",
    "Verdict",
    "__version__",
    "check",
    "describe",
    "load_limit",
    "load_spectrum",
    "open_capture",
    "scan",
    "scan_many",
]

# Loaded on first use, so that `cispr --help` does not wait for NumPy.
_HOMES = {
    "Capture": "capture.capture",
    "InputError": "core.errors",
    "Limit": "compliance.limits.limit",
    "Spectrum": "spectrum.spectrum",
    "Verdict": "compliance.verdict.verdict",
    "check": "compliance.verdict.verdict",
    "describe": "description",
    "load_limit": "compliance.limits.limit_files",
    "load_spectrum": "spectrum.io.loading",
    "open_capture": "capture.opening",
    "scan": "receiver.scan",
    "scan_many": "batch.many",
}
_PUBLIC_PACKAGES = ("analysis", "plc", "signals")


def __getattr__(name: str) -> Any:
    if name in _PUBLIC_PACKAGES:
        return import_module(f"detectors.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'detectors' has no attribute {name!r}")
    return getattr(import_module(f"detectors.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, *_PUBLIC_PACKAGES]
