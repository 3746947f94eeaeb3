"""From the folders and patterns that were given to the files that may be captures."""

import glob
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from detectors.batch.folder import INDEX, STATE, SUMMARY, ResultsFolder
from detectors.capture.recognition.survey import description_of
from detectors.core.errors import CaptureError, OutputError
from detectors.core.files.outputs import StrPath
from detectors.core.frozen import frozen

_OUR_SUFFIXES = (".h5", ".html", ".partial")


@frozen
class Given:
    """Absolute paths. They are text here, as a Path takes several times the memory."""

    paths: list[str]
    root: str
    """The deepest folder that holds all that was given; a pattern counts up to its first `*`."""


@dataclass
class Listing:
    """Names below the root."""

    files: list[str] = field(default_factory=list)
    """A pair appears once. Whether each is a capture is for a worker to find out."""
    skipped: list[str] = field(default_factory=list)
    unreadable: dict[str, str] = field(default_factory=dict)
    """Folders, each with the cause."""


def expand(arguments: Iterable[StrPath], folder: ResultsFolder) -> Given:
    paths: list[str] = []
    anchors: set[str] = set()
    results = os.path.realpath(folder.path)
    for argument in arguments:
        matches, anchor = _matches(os.fspath(argument))
        if kept := [path for path in matches if not _is_a_result(path, results, folder)]:
            paths += kept
            anchors.add(anchor)
    if not paths:
        raise CaptureError(
            f"nothing to scan was given outside {folder.path}; name the folders of captures, "
            "and keep the results in a folder of their own."
        )
    return Given(paths, common_folder(anchors))


def common_folder(folders: Iterable[str]) -> str:
    try:
        return os.path.commonpath(list(folders))
    except ValueError:
        raise CaptureError(
            "the captures are on several drives; give each drive a results folder of its own."
        ) from None


def list_files(given: Given, root: Path, folder: ResultsFolder, own: Iterable[Path]) -> Listing:
    """`own` are the set-up's files, which are never captures."""
    listing, results = Listing(), os.path.realpath(folder.path)
    bystanders = {os.path.abspath(path) for path in own}
    names: set[str] = set()

    def name_of(path: StrPath) -> str:
        return os.path.relpath(path, root).replace(os.sep, "/")

    def walk(path: str, above: tuple[str, ...]) -> Iterator[str]:
        if not os.path.isdir(path):
            yield path
            return
        real = os.path.realpath(path)
        if _is_within(real, results):
            return
        # A hidden folder is a tool's, such as .git; a link upwards would never end.
        if above and (os.path.basename(path)[0] == "." or any(_is_within(p, real) for p in above)):
            listing.skipped.append(f"{name_of(path)}/")
            return
        try:
            entries = os.listdir(path)
        except OSError as error:
            listing.unreadable[f"{name_of(path)}/"] = error.strerror or str(error)
            return
        for entry in entries:
            yield from walk(os.path.join(path, entry), (*above, real))

    for top in given.paths:
        for path in walk(top, ()):
            if path in bystanders or _is_from_another_batch(path):
                listing.skipped.append(name_of(path))
            else:
                names.add(name_of(_described_by(path)))
    listing.files = sorted(names)
    listing.skipped = sorted(set(listing.skipped))
    _refuse_reserved_names(listing.files, root)
    return listing


def _matches(argument: str) -> tuple[list[str], str]:
    """What an argument names, and the folder that it cannot reach beyond."""
    text = argument if os.path.lexists(argument) else os.path.expanduser(argument)
    if os.path.lexists(text):
        path = os.path.abspath(text)
        return [path], path if os.path.isdir(path) else os.path.dirname(path)
    matches = [os.path.abspath(path) for path in glob.iglob(text, recursive=True)]
    if not matches:
        cause = "nothing matches it" if glob.has_magic(text) else "there is no such file or folder"
        raise CaptureError(f"{argument or repr(argument)}: {cause}; check the name.")
    while glob.has_magic(text):
        text = os.path.dirname(text)
    return matches, common_folder([os.path.abspath(text), *matches])


def _is_a_result(path: str, results: str, folder: ResultsFolder) -> bool:
    """On a second run, a pattern such as `*` also matches the results of the first."""
    if not _is_within(os.path.realpath(path), results):
        return False
    is_ours = os.path.isdir(path) or path.endswith(_OUR_SUFFIXES) or Path(path).name == SUMMARY
    if (folder.is_ours and is_ours) or (os.path.isdir(path) and not os.listdir(path)):
        return True
    raise OutputError(
        f"{folder.path}: it holds the input {path}, which a result could replace; "
        "keep the results in a folder of their own."
    )


def _is_from_another_batch(path: str) -> bool:
    folder, name = os.path.split(path)
    if name == SUMMARY:
        return os.path.isdir(os.path.join(folder, STATE))
    return name.endswith(".h5.partial")


def _described_by(path: str) -> StrPath:
    try:
        return description_of(Path(path)) or path
    except OSError:
        return path  # Opening it will say what is wrong.


def _refuse_reserved_names(names: Iterable[str], root: Path) -> None:
    for name in names:
        top, slash, _ = name.partition("/")
        if slash and top in (SUMMARY, INDEX):
            raise OutputError(
                f"{root / top}: its results would take the place of the batch's own {top}; "
                "rename this folder."
            )


def _is_within(path: str, folder: str) -> bool:
    return path == folder or path.startswith(os.path.join(folder, ""))
