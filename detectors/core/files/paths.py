"""Naming a file in a result without its folders, which tell of the user and do not last."""

import os
import re
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

_WINDOWS_FOLDERS = r'(?:[A-Za-z]:\\|\\\\)(?:[^\\/:*?"<>|\n]*[^\\/:*?"<>|\s]\\)*'
_ROOT = re.compile(rf"""(?<![^\s"'(=,])(?:({_WINDOWS_FOLDERS})|(?:[A-Za-z]:)?/(?![/\s]))""")


class FileName(str):
    """The name to show and store. In this process it also remembers the file itself."""

    path: str


def is_absolute(name: str) -> bool:
    """By either system's rules, because results travel between them."""
    return name.startswith(("/", "\\\\")) or PureWindowsPath(name).is_absolute()


def shown(path: str | os.PathLike[str]) -> str:
    """A relative path as it is. An absolute one from the working folder, or else its last part."""
    text = os.fspath(path)
    if not is_absolute(text):
        return text
    folder = re.match(r".*[/\\]", text, re.DOTALL)
    assert folder is not None
    return _named(_shown_folder(folder[0]) + text[folder.end() :], text)


def shown_apart(paths: Sequence[str | os.PathLike[str]]) -> list[str]:
    """Like `shown`, but different files of one name keep the folders that tell them apart."""
    names = [shown(path) for path in paths]
    files: dict[str, set[str]] = {}
    for name in names:
        if isinstance(name, FileName):
            files.setdefault(name, set()).add(name.path)
    shared = {name: _shared_parts(each) for name, each in files.items() if len(each) > 1}
    for index, name in enumerate(names):
        if name in shared and isinstance(name, FileName):
            # With only the root in common, one folder has to do.
            first = shared[name] if shared[name] > 1 else -2
            names[index] = _named("/".join(PureWindowsPath(name.path).parts[first:]), name.path)
    return names


def file_of(name: str) -> Path:
    """The file that a name from `shown` stands for."""
    return Path(name.path if isinstance(name, FileName) else name)


def without_folders(text: str) -> str:
    """A message with each absolute path in it as `shown` gives it."""
    parts, done = [], 0
    for root in _ROOT.finditer(text):
        if root.start() < done:
            continue
        end = root.end() if root[1] else _end_of_folders(text, root.start(), root.end())
        if end > root.end() or root[1]:
            parts += [text[done : root.start()], _shown_folder(text[root.start() : end])]
            done = end
    return "".join([*parts, text[done:]])


def _shared_parts(paths: set[str]) -> int:
    columns = zip(*(PureWindowsPath(path).parts for path in paths), strict=False)
    return next((count for count, parts in enumerate(columns) if len(set(parts)) > 1), 0)


def _end_of_folders(text: str, start: int, end: int) -> int:
    """Only the disk can tell a folder from a channel named `/Waveforms/Channel 1`."""
    while (slash := text.find("/", end)) >= 0 and os.path.isdir(text[start:slash]):
        end = slash + 1
    return end


def _shown_folder(folder: str) -> str:
    try:
        here = Path.cwd()
        below = Path(folder).relative_to(here).parts if here != here.parent else ()
    except (OSError, ValueError):
        return ""
    return "".join(f"{part}/" for part in below)


def _named(text: str, path: str) -> FileName:
    name = FileName(text)
    name.path = path
    return name
