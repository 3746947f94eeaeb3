"""Which build of the C loops runs."""

import os

from detectors.core.errors import SettingsError
from detectors.receiver._kernel import Kernel, variants

OVERRIDE = "CISPR_KERNEL"


def chosen_kernel() -> Kernel:
    """The fastest variant that this processor can run, unless the environment names another."""
    available = variants()
    name = os.environ.get(OVERRIDE, "").strip().lower() or available[0]
    if name not in available:
        raise SettingsError(
            f"{OVERRIDE}={name} cannot run on this processor; unset it, or choose one of: "
            f"{', '.join(available)}."
        )
    return Kernel(name)
