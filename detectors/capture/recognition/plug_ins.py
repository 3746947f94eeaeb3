"""Formats that other packages add. A fault in one must not cost the user any other format."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from detectors.capture.recording import Format, ReadOptions, Recording
from detectors.core.errors import CaptureError, InputError
from detectors.core.frozen import frozen

ENTRY_POINT_GROUP = "detectors.formats"


@frozen
class PlugIns:
    formats: tuple[Format, ...]
    failures: str
    """Sentences to add when no format fits, since the one that would may have failed to load."""


@cache
def load_plug_ins() -> PlugIns:
    from importlib.metadata import entry_points

    formats, failures = [], ""
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            offered = entry.load()
            if not isinstance(offered, Format):
                raise TypeError(f"{entry.value} is not a detectors.formats.Format")
        except Exception as error:
            failures += f" The plug-in {entry.name!r} could not be loaded ({error!r})."
        else:
            formats.append(_contained(offered))
    return PlugIns(tuple(formats), failures)


def _contained(offered: Format) -> Format:
    def detect(path: Path, head: bytes) -> bool:
        try:
            return bool(offered.detect(path, head))
        except Exception:
            return False

    def read(path: Path, options: ReadOptions) -> Recording:
        try:
            recording = offered.read(path, options)
            if not isinstance(recording, Recording):
                raise TypeError("read did not return a Recording")
        except InputError:
            raise
        except Exception as error:
            raise CaptureError(
                f"{path}: the plug-in {offered.name!r} failed to read it ({error!r}). Save the "
                "capture again, or report this to the plug-in's author."
            ) from error
        return recording

    return replace(offered, detect=detect, read=read)
