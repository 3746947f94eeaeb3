from typing import Any

import numpy as np
from numpy.typing import NDArray

_Singles = NDArray[np.float32]
_State = NDArray[np.float64]

LANES: int
TAPS: int
GUARD: int
CHUNK: int
WAVES: int
FIR_MULTIPLE: int
DIODE_BIAS: float
GROUP_BYTES: int

def variants() -> tuple[str, ...]: ...

class Grid:
    def __init__(self, shape: Any) -> None: ...

class Bank:
    groups: int
    def __init__(self, layout: Any) -> None: ...

class Detectors:
    def __init__(self, timing: Any) -> None: ...

class Kernel:
    name: str
    def __init__(self, name: str) -> None: ...
    def fir(self, samples: _Singles, step: int, taps: _Singles, output: _Singles) -> None: ...
    def spread(
        self, grid: Grid, samples: _Singles, hop: int, offset: tuple[float, float], rows: _Singles
    ) -> None: ...
    def transform(
        self,
        grid: Grid,
        bank: Bank,
        samples: _Singles,
        hop: int,
        offset: tuple[float, float],
        rows: _Singles,
        blocks: _Singles,
    ) -> None: ...
    def pack(self, grid: Grid, bank: Bank, rows: _Singles, blocks: _Singles) -> None: ...
    def envelopes(self, bank: Bank, stretch: Any, output: _Singles, first: int = 0) -> None: ...
    def stream(
        self,
        bank: Bank,
        detectors: Detectors,
        stretch: Any,
        state: _State,
        history: _Singles,
        first: int,
        end: int,
        row_ends: NDArray[np.int64],
        row_levels: _Singles,
    ) -> None: ...
    def repeat(
        self,
        bank: Bank,
        detectors: Detectors,
        stretch: Any,
        state: _State,
        first: int,
        end: int,
        row_ends: NDArray[np.int64],
        row_levels: _Singles,
    ) -> None: ...
    def run_out(
        self, detectors: Detectors, state: _State, history: _Singles, first: int, end: int
    ) -> None: ...
    def readings(self, state: _State, levels: _Singles) -> None: ...

def trace_quasi_peak(
    detectors: Detectors, envelope: _Singles, state: _State, capacitor: _Singles, meter: _Singles
) -> None: ...
