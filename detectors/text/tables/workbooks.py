"""The sheets of an .xlsx or .ods workbook as text."""

import io
import os
import re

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
        shown = (s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible)
        sheets = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in shown}
    except InputError:
        raise
    except Exception as fault:  # The zip module and the library each have several kinds.
        raise error(
            f"{path}: this workbook cannot be read ({str(fault)[:80]}); save it again, or as CSV."
        ) from None
    return {
        name: "\n".join("\t".join(map(_text, row)) for row in rows) for name, rows in sheets.items()
    }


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
