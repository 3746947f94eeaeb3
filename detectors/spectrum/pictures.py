"""Photographs and logos: read from a user's file, and made small enough to store."""

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from PIL import Image, ImageOps

from detectors.core.errors import SettingsError
from detectors.core.files.outputs import StrPath

LARGEST_FILE = 50_000_000
MOST_PIXELS = 80_000_000
LONGEST_SIDE = 1600
LARGEST_STORED = 500_000
"""In bytes, for each picture."""

_FORMATS = ("JPEG", "PNG", "WEBP", "BMP", "GIF", "TIFF")
_STORED_FORMATS = ("JPEG", "PNG")
_UNREADABLE = (OSError, ValueError, SyntaxError, EOFError)


def read_picture(path: StrPath) -> bytes:
    """As a JPEG or PNG of our own making, upright and without the camera's record of its place."""
    try:
        size = os.path.getsize(path)
        file = open(path, "rb")  # noqa: SIM115 - closed just below
    except OSError as error:
        raise SettingsError(
            f"{path}: cannot read it ({error.strerror}). Check the name and the permissions."
        ) from None
    with file:
        if size > LARGEST_FILE:
            raise SettingsError(
                f"{path}: a picture may have at most {LARGEST_FILE / 1e6:g} MB; save it smaller."
            )
        with _opened(file, path, _FORMATS, MOST_PIXELS) as image:
            lossless = image.format not in ("JPEG", "MPO")
            scale = min(1.0, LONGEST_SIDE / max(image.size))
            image.draft(None, (int(image.width * scale) or 1, int(image.height * scale) or 1))
            return _encoded(_on_white(ImageOps.exif_transpose(image) or image), lossless)


def stored_picture(data: bytes) -> Image.Image:
    """A result file may come from anyone, so what it holds is checked again."""
    name = "a picture in the result"
    with _opened(io.BytesIO(data), name, _STORED_FORMATS, LONGEST_SIDE**2) as image:
        image.load()
        return image


@contextmanager
def _opened(
    file: IO[bytes], name: StrPath, formats: tuple[str, ...], most_pixels: int
) -> Iterator[Image.Image]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of odd metadata, which is dropped, and of the size.
            image = Image.open(file, formats=formats)
            if image.width * image.height > most_pixels:
                raise Image.DecompressionBombError
            yield image
    except Image.DecompressionBombError:
        raise SettingsError(
            f"{name}: it has more than {most_pixels / 1e6:g} million pixels; save it smaller."
        ) from None
    except _UNREADABLE:
        raise SettingsError(
            f"{name}: it is damaged, or it is none of {', '.join(formats)}. Save it as JPEG or PNG."
        ) from None


def _on_white(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I;16"):
        image = image.convert("I").point(lambda value: value / 256)
    image = image.convert("RGBA")
    image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    paper = Image.new("RGB", image.size, "white")
    paper.paste(image, mask=image)
    return paper


def _encoded(image: Image.Image, lossless: bool) -> bytes:
    """A screenshot or a logo stays sharp as PNG, if that fits."""
    while True:
        file = io.BytesIO()
        image.save(file, "PNG" if lossless else "JPEG", quality=82)
        if file.tell() <= LARGEST_STORED:
            return file.getvalue()
        if not lossless:
            image.thumbnail((max(image.size) * 3 // 4,) * 2)
        lossless = False
