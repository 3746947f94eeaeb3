"""Optional packages, imported when first needed."""

from importlib import import_module
from types import ModuleType

from detectors.core.errors import InputError


class MissingExtraError(InputError):
    """The job needs an optional package that is not installed."""


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or say which extra installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs the optional package {module.partition('.')[0]}, which cannot be "
            f'imported ({error}). Install it with: pip install "cispr-detectors[{extra}]"'
        ) from None
