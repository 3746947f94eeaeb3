"""What earlier runs finished: a line of JSON for each capture, added as it ends.

A line is added after the capture's files are in place, and holds their stamps. So a line that is
lost, torn or out of date can only cause a scan, never a wrong row.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from pathlib import Path
from types import TracebackType
from typing import Any, Self

from detectors.batch.folder import ResultsFolder
from detectors.batch.inputs import common_folder
from detectors.batch.records import SKIPPED, Record, output_stamp
from detectors.core.errors import OutputError
from detectors.core.files.outputs import replacing, same_file, write_error

FORMAT = "cispr-detectors-batch"
FORMAT_VERSION = 1

_OUTCOMES = ("pass", "fail", "inconclusive", "done", SKIPPED)
_NUMBERS = ("margin", "frequency")
_TEMPLATE = Record("", "")


class Journal:
    """Keeps only the lines' places in memory. Open it while the folder is claimed."""

    def __init__(self, folder: ResultsFolder, root: str) -> None:
        self._folder = folder
        self._places: dict[str, int] = {}
        self.root = Path(root)
        """The folder that the results mirror: the given one, or one above it."""

    def __enter__(self) -> Self:
        header, lines = self._load()
        earlier = self._earlier_root(header)
        self.root = Path(common_folder([earlier, str(self.root)]))
        if self.root != Path(earlier):
            self._rewrite(self._moved_down(Path(earlier).relative_to(self.root).as_posix()))
        elif header != self._header() or lines > 2 * len(self._places):
            self._rewrite(filter(None, map(self.get, self._places)))
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._file.close()

    def get(self, capture: str) -> Record | None:
        if capture not in self._places:
            return None
        with open(self._file.fileno(), "rb", closefd=False) as reader:
            reader.seek(self._places[capture])
            return _record(reader.readline())

    def add(self, record: Record) -> None:
        self._append(_line(vars(record)))

    def _append(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise write_error(self._folder.journal, error) from None

    def _load(self) -> tuple[dict[str, Any], int]:
        """The header, and how many lines follow it."""
        path = self._folder.journal
        try:
            self._file = open(path, "a+b", buffering=0)  # noqa: SIM115 - closed on exit
        except OSError as error:
            raise write_error(path, error) from None
        self._places, lines = {}, 0
        with path.open("rb") as reader:
            line = reader.readline()
            header, place = _object(line), len(line)
            if type(found := header.get("format_version")) is int and found > FORMAT_VERSION:
                self._file.close()
                raise OutputError(
                    f"{path}: it has format version {found}, which is newer than version "
                    f"{FORMAT_VERSION} that this release reads; upgrade cispr-detectors."
                )
            for line in reader:
                if record := _record(line):
                    self._places[record.capture] = place
                place, lines = place + len(line), lines + 1
        if line and not line.endswith(b"\n"):
            self._append(b"\n")
        return header, lines

    def _header(self) -> dict[str, Any]:
        """The root from the results and as a hash, so that either folder can be moved."""
        header = {"format": FORMAT, "format_version": FORMAT_VERSION, "root_key": _key(self.root)}
        try:
            header["relative_root"] = os.path.relpath(self.root, self._folder.path)
        except ValueError:  # On another drive, only an absolute path leads there.
            header["root"] = str(self.root)
        return header

    def _earlier_root(self, header: dict[str, Any]) -> str:
        """The present root, if the earlier one is gone: the archive was renamed or moved."""
        stored = (header.get(key) for key in ("relative_root", "root"))
        places = [os.path.normpath(self._folder.path / p) for p in stored if isinstance(p, str)]
        above = (self.root, *self.root.parents)
        places += [str(folder) for folder in above if _key(folder) == header.get("root_key")]
        places = [place for place in places if os.path.isdir(place)]
        if not places or any(same_file(place, self.root) for place in places):
            return str(self.root)
        return next((place for place in places if self.root.is_relative_to(place)), places[-1])

    def _moved_down(self, prefix: str) -> Iterator[Record]:
        """Move the results to their places below a higher root. It can be done twice."""
        # The deepest first, as a shallow one may move to where a deep one was.
        for capture in sorted(self._places, key=lambda name: -name.count("/")):
            if (record := self.get(capture)) is None:
                continue
            moved = replace(record, capture=f"{prefix}/{capture}")
            folder = self._folder
            for place, stamp in ((folder.result, record.result), (folder.page, record.page)):
                if stamp and output_stamp(place(capture)) == stamp:
                    os.renames(place(capture), place(moved.capture))
            yield moved

    def _rewrite(self, records: Iterable[Record]) -> None:
        try:
            with (
                replacing(self._folder.journal, open_here=True) as partial,
                partial.open("wb") as file,
            ):
                file.write(_line(self._header()))
                file.writelines(_line(vars(record)) for record in records)
                self._file.close()  # Windows cannot replace an open file.
        finally:
            self._file.close()
        self._load()


def _line(values: dict[str, Any]) -> bytes:
    return json.dumps(values, separators=(",", ":")).encode() + b"\n"


def _object(line: bytes) -> dict[str, Any]:
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}


def _record(line: bytes) -> Record | None:
    """None for a damaged line."""
    stored = {"details_key": ""} | _object(line)  # Earlier releases had no details.
    values: dict[str, Any] = {each.name: _frozen(stored.get(each.name)) for each in fields(Record)}
    for name, value in values.items():
        kind = float | None if name in _NUMBERS else type(getattr(_TEMPLATE, name))
        if not isinstance(value, kind):
            return None
    record = Record(**values)
    is_below_root = {"", ".."}.isdisjoint(record.capture.split("/"))
    is_sound = record.outcome in _OUTCOMES and all(isinstance(f, str) for f in record.files)
    return record if is_below_root and is_sound else None


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _key(folder: Path) -> str:
    return hashlib.sha256(os.fsencode(folder)).hexdigest()[:24]
