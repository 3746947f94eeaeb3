"""From a text file or a workbook to its tables."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from detectors.core.errors import InputError
from detectors.text.decoding import read_text
from detectors.text.tables.block import Block, matching
from detectors.text.tables.hints import Hints
from detectors.text.tables.layout import find_blocks, first_unread_row
from detectors.text.tables.workbooks import is_workbook, read_sheets

Dialect = Callable[[str], str | None]
"""Rewrites one instrument's layout as a plain table, and returns None for any other text."""
_BRACKETED_ROW = re.compile(r"(?m)^[ \t]*[(\[]+([-+.\deE ]+(?:,[-+.\deE ]+)+)[)\]]+,?[ \t]*$")


class LayoutError(Exception):
    """A dialect knows the layout but cannot read this file. The reader adds the file's name."""


def read_blocks(
    path: str, hints: Hints, error: type[InputError], limit: int, dialects: Sequence[Dialect] = ()
) -> list[Block]:
    """At least one table: all of the file's, or those that the hints choose."""
    sheets = read_sheets(path, error) if is_workbook(path) else {"": read_text(path, error, limit)}
    wanted = hints.table
    if wanted and (named := [name for name in sheets if name.lower() == wanted.lower()]):
        sheets, wanted = {named[0]: sheets[named[0]]}, None
    blocks: list[Block] = []
    name, plain, separator = path, "", None
    for sheet, text in sheets.items():
        name = f"{path}, sheet {sheet}" if len(sheets) > 1 else path
        try:
            plain = next(filter(None, (dialect(text) for dialect in dialects)), text)
        except LayoutError as fault:
            raise error(f"{name}: {fault}") from None
        separator = "\t" if sheet and plain is text else None
        # A script that prints its points writes rows like `(30.0, 12.5)`.
        found = find_blocks(_BRACKETED_ROW.sub(r"\1", plain), name, error, hints, separator)
        blocks += [replace(each, label=sheet) for each in found] if len(sheets) > 1 else found
    if not blocks and (cause := first_unread_row(plain, separator)):
        raise error(f"{name}, {cause}; keep to a frequency and plain values in each row.")
    if not blocks:
        raise error(f"{path}: it has no rows of a frequency and a value; check that it is a table.")
    blocks = [replace(block, number=number) for number, block in enumerate(blocks, 1)]
    if wanted is None:
        return blocks
    if chosen := matching(wanted, {index: (each.label,) for index, each in enumerate(blocks)}):
        return [blocks[index] for index in chosen]
    raise error(f"{path}: it has no table {wanted!r}; choose from {table_names(blocks)}.")


def only_block(blocks: list[Block]) -> Block:
    if len(blocks) > 1:
        raise blocks[0].fault(f"the file holds several tables; {choose_table(blocks)}.")
    return blocks[0]


def choose_table(blocks: Sequence[Block]) -> str:
    return f"add ::table=NUMBER to the file's name to choose from {table_names(blocks)}"


def table_names(blocks: Sequence[Block]) -> str:
    return ", ".join(
        f"{block.number} ({block.label[:30] or 'no name'}, from line {block.rows[0].line})"
        for block in blocks[:8]
    )
