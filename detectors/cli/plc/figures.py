"""How the `cispr plc` models take their flags and show their figures."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from detectors.cli.common.console import print_json, print_table
from detectors.cli.common.flags import option
from detectors.core.units import format_hz, parse_quantity

Text = str | None
FieldPerPsd = Annotated[
    Text, option("--field-per-psd", "DB", "dBµV/m at 10 m less dBm/Hz; default 109.")
]
Notches = Annotated[
    list[str] | None,
    option("--notch", "HZ-HZ", "Like 7M-7.2M, or none; repeatable. Default the amateur bands."),
]

# A JSON key ends in its unit.
_UNITS = {
    "_db_ohm_m": "dBΩ/m", "_dbuv_m": "dBµV/m", "_dbm_hz": "dBm/Hz", "_dbua": "dBµA", "_db": "dB",
    "_hz": "Hz", "_m": "m",
}  # fmt: skip


def numbers(unit: str, /, **flags: Text) -> dict[str, Any]:
    """The flags that were given, as keyword arguments."""
    return {
        name: parse_quantity(text, unit, "--" + name.replace("_", "-"))
        for name, text in words(**flags).items()
    }


def metres(**flags: Text) -> dict[str, Any]:
    return numbers("m", **flags)


def words(**flags: Text) -> dict[str, Any]:
    return {name: text for name, text in flags.items() if text is not None}


def show(figures: Mapping[str, Any], json: bool) -> None:
    if json:
        print_json(figures)
    else:
        _print_columns([figures], ["value"])


def show_points(points: Sequence[Mapping[str, Any]], json: bool, **labels: Any) -> None:
    """The same figures at each of several frequencies."""
    if json:
        print_json({**labels, "points": points})
    else:
        columns = [{k: v for k, v in point.items() if k != "frequency_hz"} for point in points]
        _print_columns(columns, [format_hz(point["frequency_hz"]) for point in points])


def _print_columns(columns: Sequence[Mapping[str, Any]], titles: Sequence[str]) -> None:
    rows = []
    for key, first in columns[0].items():
        if first is None:
            continue
        ending = next((ending for ending in _UNITS if key.endswith(ending)), "")
        cells = [c[key] if isinstance(first, str) else f"{c[key]:.2f}" for c in columns]
        rows.append([key.removesuffix(ending).replace("_", " "), *cells, _UNITS.get(ending, "")])
    print_table(["figure", *titles, "unit"], rows, "<" + ">" * len(titles))
