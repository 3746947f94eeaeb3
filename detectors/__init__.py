"""A CISPR 16-1-1 EMI receiver for oscilloscope and SDR captures."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from detectors.version import __version__

if TYPE_CHECKING:
    from detectors.api.calibrating import calibrate
    from detectors.api.reporting import write_report
    from detectors.api.spectra import check, merge, scan
    from detectors.api.sweeping import sweep
    from detectors.app.opening import open_app
    from detectors.batch.many import scan_many
    from detectors.capture.capture import Capture
    from detectors.capture.opening import open_capture
    from detectors.compliance.limits.limit import Limit
    from detectors.compliance.limits.limit_files import load_limit
    from detectors.compliance.verdict.verdict import Verdict
    from detectors.core.errors import InputError
    from detectors.description import describe
    from detectors.spectrum.io.loading import load_spectrum
    from detectors.spectrum.spectrum import Spectrum

__all__ = [
    "Capture",
    "InputError",
    "Limit",
    "Spectrum",
    "Verdict",
    "__version__",
    "calibrate",
    "check",
    "describe",
    "load_limit",
    "load_spectrum",
    "merge",
    "open_app",
    "open_capture",
    "scan",
    "scan_many",
    "sweep",
    "write_report",
]

# Loaded on first use, so that `cispr --help` does not wait for NumPy.
_HOMES = {
    "Capture": "capture.capture",
    "InputError": "core.errors",
    "Limit": "compliance.limits.limit",
    "Spectrum": "spectrum.spectrum",
    "Verdict": "compliance.verdict.verdict",
    "calibrate": "api.calibrating",
    "check": "api.spectra",
    "merge": "api.spectra",
    "write_report": "api.reporting",
    "describe": "description",
    "load_limit": "compliance.limits.limit_files",
    "load_spectrum": "spectrum.io.loading",
    "open_app": "app.opening",
    "open_capture": "capture.opening",
    "scan": "api.spectra",
    "scan_many": "batch.many",
    "sweep": "api.sweeping",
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
