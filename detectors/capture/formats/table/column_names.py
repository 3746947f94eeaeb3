"""What one column's title says: its name, its unit, and whether it is an axis."""

import re
from collections.abc import Sequence

from detectors.text.headings import Heading, parse_heading, parse_unit

_TIME_NAME = re.compile(
    r"(?i)t|x-axis|(elapsed |relative )?time\b.*|time_?\w*|zeit|temps|tiempo|tempo|tijd|tid|czas"
    r"|čas|aika|время|時間|時刻|时间|시간"
)
_FREQUENCY_NAME = re.compile(r"(?i)f|fr[eé][qck].*|周波数|频率|частота")
_PHASE_NAME = re.compile(r"(?!I_A|[UV]_V)[UVI]_[A-Za-z]")
_ENDS_IN_A_VALUE = re.compile(r"(?i)(?<!channel)(?<!kanal)(?<!ch)(^|[ =:])\d[\d.,]*$")
_SPICE_TRACE = re.compile(r"(?i)[-+]?(v|i[a-z]?)\(.*\)|.*#branch")
_SYMBOL_AND_UNIT = re.compile(r"[vV]\([mμuk]?V\)|[iI]\([mμu]?A\)")
_RIGOL_TRACE = re.compile(r"((?:CH|MATH)\d)([VA])")
_MULTISIM_TRACE = re.compile(r"([XY])--Trace \d+::\[(.*)\]")
# `CH1 (mV) line`, `Voltage-mV`, `CH1mV` or `TimeUs`; not `ripple 20 mV`, nor a name like `MA`.
_INNER_UNIT = re.compile(
    r"[(\[](?!min)(\w{2,})[)\]]"
    r"|(?:(?<=CH\d)|(?<=CH\d[ _-])|(?<=[^\W\d][ _-]))([mμunpk][VAs]|dB\w*)(?![^\W_])"
    r"|(?<=[a-z])(m[VA]|M[vas]|U[vs]|Ns)$"
)
# `x10^-3` may say that the values were multiplied or that they must be. `x10` is a probe.
_POWER_OF_TEN = re.compile(r"(?i)(?<![a-z])[x×*] ?(10 ?(\^|\*\*|-\d)|1e[-+]?\d|0[.,]0+1)")


def read_title(cell: str, row: Sequence[str]) -> Heading:
    if not is_spice_trace(cell) and (power := _POWER_OF_TEN.search(cell)):
        return Heading(
            cell[: power.start()].strip(" ([") or cell, None, cell[power.start() :].strip(")]")
        )
    if is_spice_trace(cell) and not _SYMBOL_AND_UNIT.fullmatch(cell):
        is_voltage = cell.lstrip("+-")[0] in "vV" and "#branch" not in cell
        is_product = re.search(r"\)\s*[*/]\s*[vViI]\w?\(", cell)
        unit = None if is_product else parse_unit("V" if is_voltage else "A")
        return Heading(cell, unit, "product" if is_product else "")
    if rigol := _RIGOL_TRACE.fullmatch(cell):
        return Heading(rigol[1], parse_unit(rigol[2]))
    if inner := re.fullmatch(r"[XY]\((CH ?\d)\)", cell):
        return Heading(inner[1], None)
    if multisim := _MULTISIM_TRACE.fullmatch(cell):
        return Heading("time", None) if multisim[1] == "X" else read_title(multisim[2], row)
    heading = parse_heading(re.sub(r"(?i)(?<=[(\[])unit: ?", "", cell))
    if not (heading.unit or heading.unknown_unit):
        words = (next(filter(None, found)) for found in _INNER_UNIT.findall(cell[:200]))
        heading = Heading(heading.name, next(filter(None, map(parse_unit, words)), None))
    if _PHASE_NAME.fullmatch(cell) or _only_ends_like_time(cell, heading, row):
        return Heading(cell, None)
    # Neither the input A beside B, nor the last word of "ripple 20 mV", is a unit.
    in_a_sentence = _ENDS_IN_A_VALUE.search(heading.name) and cell[-1] not in ")]"
    return Heading(cell, None) if (cell == "A" and "B" in row) or in_a_sentence else heading


def names_time(heading: Heading) -> bool:
    if heading.unit:
        return heading.unit.base == "s"
    return bool(_TIME_NAME.fullmatch(re.sub(r"\s*[(\[].*", "", heading.name)))


def names_frequency(heading: Heading) -> bool:
    """The unit decides; the name counts only where there is none."""
    if heading.unit:
        return heading.unit.base == "Hz"
    return bool(_FREQUENCY_NAME.fullmatch(heading.name))


def is_spice_trace(title: str) -> bool:
    return bool(_SPICE_TRACE.fullmatch(title))


def _only_ends_like_time(cell: str, heading: Heading, row: Sequence[str]) -> bool:
    """`CH1 Min` is not in minutes, nor `Vout_s` in seconds."""
    if not (heading.unit and heading.unit.base == "s") or re.search(r"[(\[{</]|\bin ", cell):
        return False
    if _TIME_NAME.fullmatch(heading.name):
        return False
    if heading.unit.factor == 60:
        return bool(heading.name) or not all(map(parse_unit, row))
    return bool(heading.name) and cell != row[0]
