"""pyFFTW's compiled core, without the rest of its package.

`import pyfftw` also imports its drop-in interfaces, and with them SciPy and Dask where those are
installed. That takes several times as long as scanning a short capture.
"""

import sys
from contextlib import suppress
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from types import ModuleType

_CORE = "pyfftw.pyfftw"


def _load() -> ModuleType:
    package = None if "pyfftw" in sys.modules else find_spec("pyfftw")
    spec = package and PathFinder.find_spec(_CORE, package.submodule_search_locations)
    if spec and spec.loader:
        # A build that needs its package, to find a DLL for one, is imported as usual.
        with suppress(ImportError):
            core = module_from_spec(spec)
            spec.loader.exec_module(core)
            # Lets a later `import pyfftw` bind the same module to its package.
            sys.modules.pop(_CORE, None)
            return core
    return import_module("pyfftw")


_core = _load()
FFTW = _core.FFTW
empty_aligned = _core.empty_aligned
