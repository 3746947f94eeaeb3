"""The sheets of an .xlsx or .ods workbook as text."""

import io
import os
import re
from collections.abc import Iterator
from typing import Any

from detectors.core.errors import InputError
from detectors.core.files.outputs import StrPath
from detectors.text.decoding import MEBIBYTE

EXPANDED_LIMIT = 64 * MEBIBYTE
MOST_CELLS = 5_000_000
_MAIN_PARTS = {"xl/workbook.xml", "content.xml"}
_CELL = re.compile(rb'<c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
# The library reads these cells as empty ones, which would make a silent gap in a limit.
_LOST_VALUES = (
    (rb'(<c [^>]*?)\bt="e"', rb'\1t="str"'),
    (
        rb'<c (r="\w+")(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>',
        rb'<c \1 t="str"><v>#VALUE!</v></c>',
    ),
    (
        rb'<table:table-cell [^>]*calcext:value-type="error"[^>]*(?<!/)>',
        rb'<table:table-cell office:value-type="string" office:string-value="#VALUE!">',
    ),
)
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

_Merged = tuple[tuple[int, int], tuple[int, int]]
"""The row and the column of its first cell, and of its last."""


def is_workbook(path: StrPath) -> bool:
    import zipfile

    try:
        if not os.path.isfile(path):  # Looking into a pipe would use it up.
            return False
        with zipfile.ZipFile(path) as archive:
            return bool(_MAIN_PARTS & set(archive.namelist()))
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def read_sheets(path: StrPath, error: type[InputError]) -> dict[str, str]:
    """The visible sheets by name, each with a line for each row and tabs between the cells."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(_checked_copy(path, error))
        in_ods = list(_merged_in_ods(path))
        shown = (s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible)
        sheets = {}
        for sheet in map(book.get_sheet_by_name, shown):
            sheets[sheet.name] = rows = sheet.to_python(skip_empty_area=False)
            for merged in sheet.merged_cell_ranges or [m for n, m in in_ods if n == sheet.name]:
                _fill(rows, merged)
    except InputError:
        raise
    except Exception as fault:  # The zip module and the library each have several kinds.
        raise error(
            f"{path}: this workbook cannot be read ({str(fault)[:80]}); save it again, or as CSV."
        ) from None
    return {
        name: "\n".join("\t".join(map(_text, row)) for row in rows) for name, rows in sheets.items()
    }


def _fill(rows: list[list[Any]], merged: _Merged) -> None:
    """A level that is merged over several bands holds in each. A title stays in its first cell."""
    (top, left), (bottom, right) = merged
    value = rows[top][left] if top < len(rows) and left < len(rows[top]) else ""
    if isinstance(value, int | float) or (left == right and re.match(r"-?\d", str(value))):
        for row in rows[top : bottom + 1]:
            row[left : right + 1] = [value] * len(row[left : right + 1])


def _merged_in_ods(path: StrPath) -> Iterator[tuple[str, _Merged]]:
    """Each with its sheet's name. The library lists those of an .xlsx only."""
    import zipfile
    from xml.etree import ElementTree

    def count(element: ElementTree.Element, what: str) -> int:
        return int(element.get(f"{_ODS}number-{what}", "1"))

    with zipfile.ZipFile(path) as archive:
        content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    if b"-spanned" not in content:
        return
    for sheet in ElementTree.fromstring(content).iter(f"{_ODS}table"):
        top = 0
        for row in sheet.iter(f"{_ODS}table-row"):
            left = 0
            for cell in row:
                down, across = count(cell, "rows-spanned") - 1, count(cell, "columns-spanned") - 1
                if down or across:
                    yield sheet.get(f"{_ODS}name", ""), ((top, left), (top + down, left + across))
                left += count(cell, "columns-repeated")
            top += count(row, "rows-repeated")


def _checked_copy(path: StrPath, error: type[InputError]) -> io.BytesIO:
    import zipfile

    too_big = error(
        f"{path}: the workbook is larger than the limit of {EXPANDED_LIMIT // MEBIBYTE} MiB "
        f"unpacked or {MOST_CELLS:,} cells in a sheet; save the table alone, or as CSV."
    )
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as archive, zipfile.ZipFile(copy, "w") as changed:
        if sum(part.file_size for part in archive.infolist()) > EXPANDED_LIMIT:
            raise too_big
        for name in dict.fromkeys(archive.namelist()):
            data = archive.read(name)
            if name.startswith("xl/worksheets/") or name == "content.xml":
                if _area(data) > MOST_CELLS:
                    raise too_big
                for pattern, replacement in _LOST_VALUES:
                    data = re.sub(pattern, replacement, data)
            changed.writestr(name, data)
    copy.seek(0)
    return copy


def _area(sheet: bytes) -> int:
    """The library keeps every cell up to the farthest one that is filled."""
    cells = _CELL.findall(sheet)
    letters = max((column for column, _ in cells), key=lambda c: (len(c), c), default=b"")
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    return int(width * max((int(row) for _, row in cells), default=0))


def _text(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else re.sub(r'[\s"]+', " ", str(cell))
