"""A maker's filter or choke from Touchstone files, as a chain matrix for each mode."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from detectors.analysis.filters.parts import Complexes
from detectors.core.errors import SettingsError
from detectors.core.extras import require
from detectors.core.files.outputs import StrPath
from detectors.core.notices import Notice
from detectors.core.ranges import Floats
from detectors.core.units import format_hz
from detectors.text.tables.hints import MARK, split_name
from detectors.text.touchstone import read_s_parameters

_REFERENCE = 50.0
_HINT = re.compile(r"cm|dm|reversed|ports=[1-4, ]+")
_MOST_GAIN, _LEAST_TRANSMISSION = 1.5, 1e-12
_EDGE = 1.01
"""A scan's grid may end just beyond a file that ends at the limit's edge."""
_WIDEST_STEP = 1.5
"""From one frequency of a file to the next, as a ratio."""
_NAMES = {True: "common", False: "differential"}


@dataclass(frozen=True, eq=False)
class _Chain:
    path: Path
    frequency: Floats
    entries: Complexes
    """A, B, C and D of one line, from the product's side to the supply's."""

    def at(self, frequency: Floats) -> Complexes:
        low, high = self.frequency[[0, -1]]
        if frequency.min() < low / _EDGE or frequency.max() > high * _EDGE:
            raise SettingsError(
                f"{self.path}: it covers {format_hz(low)} to {format_hz(high)}, but the scan "
                f"covers {format_hz(frequency.min())} to {format_hz(frequency.max())}; narrow "
                "the scan with --start and --stop."
            )
        # The entries follow powers of the frequency, which are straight on these scales.
        logs = np.log(np.abs(self.entries) + 1e-30) + 1j * np.unwrap(np.angle(self.entries))
        return np.exp([np.interp(np.log(frequency), np.log(self.frequency), row) for row in logs])


@dataclass(frozen=True, eq=False)
class MeasuredPart:
    chains: Mapping[bool, _Chain]
    """For common mode (True) and differential mode (False)."""
    warnings: tuple[Notice, ...]

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(each.path for each in self.chains.values()))

    def __str__(self) -> str:
        return ", ".join(path.name for path in self.files)

    def notices(self, worst: float) -> Iterator[Notice]:
        """For a prediction whose least margin is at `worst`."""
        yield from self.warnings
        for path, known in {each.path: each.frequency for each in self.chains.values()}.items():
            above = int(np.clip(known.searchsorted(worst), 1, len(known) - 1))
            low, high = known[above - 1 : above + 1]
            if high > _WIDEST_STEP * low:
                yield Notice.of(
                    "touchstone-coarse",
                    f"{path.name} has no point between {format_hz(low)} and {format_hz(high)}, "
                    "where the margin is least, so the prediction may be far off. Use a "
                    "logarithmic sweep with 20 points a decade or more.",
                )

    def chain(self, frequency: Floats, common: bool) -> Complexes:
        """A mode without a file passes straight through."""
        if common in self.chains:
            return self.chains[common].at(frequency)
        return np.array([[1], [0], [0], [1]], complex)


def read_measured(names: StrPath | Sequence[StrPath], lines: int) -> MeasuredPart:
    chains: dict[bool, _Chain] = {}
    warnings: list[Notice] = []
    for name in [names] if isinstance(names, str) or not isinstance(names, Sequence) else names:
        file, written = split_name(name)
        path, hints = Path(file), written.lower().split(MARK)[1:]
        if not all(map(_HINT.fullmatch, hints)) or {"cm", "dm"} <= set(hints):
            raise SettingsError(
                f"{name}: a 2-port takes {MARK}cm or {MARK}dm, and {MARK}reversed; a 4-port takes "
                f"the order of its ports, such as {MARK}ports=1,3,2,4."
            )
        frequency, s = _read(path)
        if s.shape[1] == 4:
            modes, conversion = _four_port(path, s, hints, lines)
            warnings += _about_conversion(path, frequency, modes, conversion)
        else:
            modes = _two_port(path, s, hints, lines)
        for common, (matrix, ohms) in modes.items():
            if common in chains:
                raise SettingsError(f"{path}: another file gives {_NAMES[common]} mode already.")
            turned = matrix if "reversed" in hints else matrix[:, ::-1, ::-1]
            chains[common] = _Chain(path, frequency, _chain_matrix(turned, ohms))
    if lines == 2 and len(chains) == 1:
        message = (
            f"No Touchstone file gives {_NAMES[True not in chains]} mode, so the part is taken to "
            "do nothing to that mode."
        )
        warnings.append(Notice.of("touchstone-one-mode", message))
    return MeasuredPart(chains, tuple(warnings))


_Modes = dict[bool, tuple[Complexes, float]]
"""Each mode's S matrix, with its reference impedance as one line sees it."""


def _read(path: Path) -> tuple[Floats, Complexes]:
    frequency, s, z0 = read_s_parameters(path, SettingsError)
    z0, kept = np.broadcast_to(z0, s.shape[:2]), frequency > 0
    frequency, s, z0 = frequency[kept], s[kept], z0[kept]
    if len(s) < 2 or s.shape[1] not in (2, 4) or not (np.diff(frequency) > 0).all():
        raise SettingsError(f"{path}: it is not one sweep of a 2-port or 4-port; export it again.")
    if not (np.abs(s).max() < _MOST_GAIN and (z0.real > 0).all()):
        raise SettingsError(f"{path}: these are not a passive part's S-parameters; export again.")
    size = np.abs(s)
    if np.allclose(s.imag, 0, atol=1e-9) and not np.allclose(size, size[0], rtol=0.1):
        raise SettingsError(
            f"{path}: it has no phases, as from a data sheet's curve or a scalar analyser; a "
            "prediction needs them. Use a vector measurement, or give the parts' values."
        )
    if (z0 != _REFERENCE).any():
        s = require("skrf.network", "rf").renormalize_s(s, z0.copy(), _REFERENCE)
    return frequency, s


def _two_port(path: Path, s: Complexes, hints: Sequence[str], lines: int) -> _Modes:
    if not (s[:, 0, 1].any() and s[:, 1, 1].any()):
        raise SettingsError(
            f"{path}: S12 or S22 is zero throughout, as from an analyser that measures one way "
            "only; a prediction needs all four S-parameters."
        )
    if lines == 1 and "cm" not in hints:
        return {False: (s, _REFERENCE)}
    if lines == 1 or not {"cm", "dm"} & set(hints):
        raise SettingsError(
            f"{path}: a 2-port describes one mode. With two lines, say which: {path.name}{MARK}cm "
            f"or {path.name}{MARK}dm. With one line, give no mode."
        )
    # Common mode is measured with the lines joined, differential mode between them.
    return {True: (s, 2 * _REFERENCE)} if "cm" in hints else {False: (s, _REFERENCE / 2)}


def _four_port(path: Path, s: Complexes, hints: Sequence[str], lines: int) -> tuple[_Modes, Floats]:
    """Also the most that turns from one mode into the other on its way through."""
    if lines == 1:
        raise SettingsError(f"{path}: a 4-port needs both lines; give --line and --neutral.")
    # The numbers cannot tell the order: a choke with its ports mixed up is a good transformer.
    order = [int(port) - 1 for hint in hints for port in re.findall(r"\d", hint)]
    if sorted(order) != [0, 1, 2, 3]:
        raise SettingsError(
            f"{path}: makers number the ports differently, so name the supply's line and neutral, "
            f"then the product's. Add {MARK}ports=1,3,2,4 if the lines run from 1 to 2 and from 3 "
            f"to 4. Add {MARK}ports=1,2,3,4 if they run from 1 to 3 and from 2 to 4."
        )
    mix = np.kron(np.eye(2), [[1, 1], [1, -1]]) / np.sqrt(2)
    mixed = mix @ s[:, order][:, :, order] @ mix
    modes = {True: (mixed[:, ::2, ::2], _REFERENCE), False: (mixed[:, 1::2, 1::2], _REFERENCE)}
    return modes, np.maximum(np.abs(mixed[:, 0, 3]), np.abs(mixed[:, 1, 2]))


def _about_conversion(
    path: Path, frequency: Floats, modes: _Modes, conversion: Floats
) -> Iterator[Notice]:
    through = np.minimum(*(np.abs(matrix[:, 1, 0]) for matrix, _ in modes.values()))
    if (over := conversion > through).any():
        yield Notice.of(
            "touchstone-mode-conversion",
            f"{path.name}: at {format_hz(frequency[over][0])} and perhaps above, the part converts "
            "more between the modes than it lets through. The prediction leaves that out.",
        )


def _chain_matrix(s: Complexes, ohms: float) -> Complexes:
    (s11, s12), (s21, s22) = s.transpose(1, 2, 0)
    s21 = np.where(np.abs(s21) < _LEAST_TRANSMISSION, _LEAST_TRANSMISSION, s21)
    loop = s12 * s21
    entries = [
        (1 + s11) * (1 - s22) + loop, ((1 + s11) * (1 + s22) - loop) * ohms,
        ((1 - s11) * (1 - s22) - loop) / ohms, (1 - s11) * (1 + s22) + loop,
    ]  # fmt: skip
    return np.asarray(np.array(entries) / (2 * s21))
