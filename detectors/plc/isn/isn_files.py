"""An ISN's characteristics from Touchstone files and tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.core.extras import require
from detectors.core.ranges import Floats
from detectors.plc.inputs import PlanError
from detectors.plc.isn.isn_tables import read_columns
from detectors.text.tables.hints import PLACE, parse_hints
from detectors.text.tables.reading import only_block, read_blocks
from detectors.text.touchstone import SIZE_LIMIT, read_s_parameters

_PORT_IMPEDANCE = 50.0
"""Two such ports make the ISN's own 100 Ω differential and 25 Ω common-mode terminations."""
_MOST_GAIN = 1.5
_S_PARAMETER = re.compile(r"s([1-4])([1-4])-(re|im|db|mag|phase)")


@dataclass(frozen=True)
class Curve:
    frequency: Floats
    values: Floats


def read_curves(name: Path, ports: Sequence[int] | None) -> dict[str, Curve]:
    """Whichever of the specified characteristics the file shows, by name."""
    file, hints = parse_hints(name, PLACE)
    path = Path(file)
    if re.fullmatch(r"\.([syz]\d+p|ts)", path.suffix.lower()):
        return _mixed_mode(path, *read_s_parameters(path, PlanError), ports)
    frequency, columns = read_columns(only_block(read_blocks(file, hints, PlanError, SIZE_LIMIT)))
    if any(_S_PARAMETER.fullmatch(name) for name in columns):
        s = _matrix(path, columns)
        return _mixed_mode(path, frequency, s, np.full(s.shape[:2], _PORT_IMPEDANCE), ports)
    known = {name: np.isfinite(values) for name, values in columns.items()}
    return {
        k: Curve(frequency[known[k]], v[known[k]]) for k, v in columns.items() if known[k].any()
    }


def _matrix(path: Path, columns: dict[str, Floats]) -> NDArray[Any]:
    found = [match for name in columns if (match := _S_PARAMETER.fullmatch(name))]
    count = max(int(port) for match in found for port in match.groups()[:2])
    rows = [[_entry(path, columns, i, j) for j in range(count)] for i in range(count)]
    return np.moveaxis(np.array(rows), 2, 0)


def _entry(path: Path, columns: dict[str, Floats], row: int, column: int) -> NDArray[Any]:
    # The network is passive, so Sji may stand in for Sij.
    for name in (f"s{row + 1}{column + 1}", f"s{column + 1}{row + 1}"):
        re_, im, db, magnitude, phase = (
            columns.get(f"{name}-{part}") for part in ("re", "im", "db", "mag", "phase")
        )
        magnitude = magnitude if db is None else 10 ** (np.minimum(db, 100) / 20)
        if re_ is not None and im is not None:
            return re_ + 1j * im
        if magnitude is not None and phase is not None:
            return np.asarray(magnitude * np.exp(1j * np.radians(phase)))
    raise PlanError(
        f"{path}: S{row + 1}{column + 1} is incomplete; give its real and imaginary parts, or its "
        "magnitude and phase."
    )


def _mixed_mode(
    path: Path, frequency: Floats, s: NDArray[Any], z0: NDArray[Any], ports: Sequence[int] | None
) -> dict[str, Curve]:
    skrf = require("skrf", "rf")
    order = _port_order(path, s, ports)
    if not (np.isfinite(s).all() and np.abs(s).max() < _MOST_GAIN and (z0.real > 0).all()):
        raise PlanError(f"{path}: these are not a passive network's S-parameters; export again.")
    if not (np.isfinite(frequency).all() and (np.diff(frequency) > 0).all()):
        raise PlanError(f"{path}: its frequencies do not rise; export one sweep.")
    network = skrf.Network(
        frequency=skrf.Frequency.from_f(frequency, unit="Hz"),
        s=s[:, order][:, :, order],
        z0=np.broadcast_to(z0, s.shape[:2])[:, order],
    )
    pairs = len(order) // 2
    network.renormalize(_PORT_IMPEDANCE)
    network.se2gmm(p=pairs)
    mixed = network.s  # The differential ports come first, then the common-mode ones.
    values = {"lcl": _loss(mixed[:, 0, pairs])}
    for mode, port, reference in (("differential", 0, 100.0), ("common", pairs, 25.0)):
        reflection = mixed[:, port, port]
        impedance = reference * (1 + reflection) / np.where(reflection == 1, 1e-12, 1 - reflection)
        values[f"{mode}-mode-impedance"] = np.abs(impedance)
        values[f"{mode}-mode-phase"] = np.angle(impedance, deg=True)
        if pairs == 2:
            values[f"{mode}-mode-isolation"] = _loss(mixed[:, port, port + 1])
    return {name: Curve(frequency, each) for name, each in values.items()}


def _port_order(path: Path, s: NDArray[Any], ports: Sequence[int] | None) -> list[int]:
    if not len(s):
        raise PlanError(f"{path}: it holds no frequencies; export the sweep again.")
    count = s.shape[1]
    if count not in (2, 4):
        raise PlanError(
            f"{path}: it has {count} ports; measure the modem side's two lines (2 ports), or both "
            "sides (4 ports)."
        )
    order = [port - 1 for port in ports] if ports and count == 4 else list(range(count))
    if sorted(order) != list(range(count)):
        raise PlanError(f"--ports must name each of the 4 ports of {path} once, like 1,3,2,4.")
    return order


def _loss(transmission: NDArray[Any]) -> Floats:
    return np.asarray(-20 * np.log10(np.maximum(np.abs(transmission), 1e-10)))
