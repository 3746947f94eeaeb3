"""Text in Matplotlib: never read as markup, and in a font that has its characters."""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from detectors.core.notices import Notice
from detectors.report.content.wording import plain

FAMILY = "DejaVu Sans"
"""It comes with Matplotlib."""

# File names of sans-serif faces, Japanese forms first.
_PREFERRED = (
    "notosanscjk", "notosansjp", "sourcehansans", "yugoth", "meiryo", "hiragino", "ヒラギノ角",
    "ipaexg", "ipag", "takao", "msgothic", "msyh", "malgun", "notosans",
)  # fmt: skip
_WORDS = re.compile(r"-*[^-\s\u2e80-\uffef]+-*\s*|.[、。，．）」』ー]*\s*")


@dataclass(frozen=True)
class _Face:
    path: str
    family: str
    characters: frozenset[int]


class Lettering:
    """Sets the text of one picture or document, and remembers what no font could show."""

    def __init__(self, *, viewer_draws: bool = False) -> None:
        """`viewer_draws` is for SVG, which holds the text itself and uses the viewer's fonts."""
        self._viewer_draws = viewer_draws
        self._missing: dict[str, None] = {}

    def set(self, artist: Text, text: str) -> Text:
        text = plain(text)
        faces = _faces_for(text)
        known = {entry.name for entry in font_manager.fontManager.ttflist} if faces[1:] else ()
        unlisted = [face for face in faces[1:] if face.family not in known]
        artist.set_fontfamily([*(face.family for face in faces), "sans-serif"])
        if unlisted:
            # Installed since Matplotlib listed the fonts, so it can be used only alone, by file.
            faces = unlisted[:1]
            artist.get_fontproperties().set_file(faces[0].path)
        absent = [c for c in text if not any(ord(c) in face.characters for face in faces)]
        if self._viewer_draws:
            absent = []
        shown = {c: "" if unicodedata.category(c) in ("Cf", "Mn") else "?" for c in absent}
        self._missing |= {c: None for c in absent if shown[c]}
        artist.set(text=text.translate(str.maketrans(shown)), parse_math=False, usetex=False)
        return artist

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """Matplotlib warns of each glyph that it lacks, even where the viewer draws it."""
        with warnings.catch_warnings():
            if self._viewer_draws:
                warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            yield

    @property
    def notices(self) -> tuple[Notice, ...]:
        if not self._missing:
            return ()
        message = (
            f'no installed font has {"".join(list(self._missing)[:12])}, so "?" stands in their '
            "place; install one (for Japanese, Noto Sans CJK: fonts-noto-cjk on Debian), or write "
            "an HTML report or an SVG, which use the viewer's fonts."
        )
        return (Notice.of("missing-font", message),)


def text_width(text: str, size: float, bold: bool = False) -> float:
    """In points."""
    return size * sum(_advance(character, bold) for character in text)


def wrap(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """Lines no wider than `width` points. Japanese, and an overlong word, break anywhere."""
    lines, used = [""], 0.0
    for word in _WORDS.findall(plain(text)):
        for part in word if text_width(word.rstrip(), size, bold) > width else [word]:
            if lines[-1] and used + text_width(part.rstrip(), size, bold) > width:
                lines.append("")
                used = 0.0
            lines[-1] += part
            used += text_width(part, size, bold)
    return [line.rstrip() for line in lines]


def clipped_lines(text: str, width: float, size: float, most: int, bold: bool = False) -> list[str]:
    lines = wrap(text, width, size, bold) if text else []
    return lines if len(lines) <= most else [*lines[: most - 1], lines[most - 1][:-2] + "…"]


@cache
def _advance(character: str, bold: bool) -> float:
    """In units of the font size. Another font's glyph is taken to be square, as CJK ones are."""
    font = _own_font(bold)
    if not font.get_char_index(ord(character)):
        return 1.0
    return float(font.load_char(ord(character)).linearHoriAdvance) / 65536 / 100


@cache
def _own_font(bold: bool) -> FT2Font:
    wanted = font_manager.FontProperties(
        family=FAMILY, style="normal", weight="bold" if bold else "normal"
    )
    font = FT2Font(font_manager.findfont(wanted))
    font.set_size(100, 72)
    return font


def _faces_for(text: str) -> list[_Face]:
    """Our own font, then as many others as the text needs."""
    own = _face(str(_own_font(False).fname))
    assert own is not None
    faces, absent = [own], {ord(c) for c in text} - own.characters
    for path in installed_fonts() if absent else ():
        face = _face(path)
        if face and absent & face.characters:
            faces.append(face)
            absent -= face.characters
        if not absent:
            break
    return faces


@cache
def installed_fonts() -> tuple[str, ...]:
    """The most suitable first."""

    def rank(path: str) -> tuple[int, bool, str]:
        name = plain(Path(path).name).lower()
        place = next((i for i, part in enumerate(_PREFERRED) if part in name), len(_PREFERRED))
        return place, "regular" not in name, name

    # A last-resort font has a box for every character.
    paths = [p for p in font_manager.findSystemFonts() if "lastresort" not in p.lower()]
    return tuple(sorted(paths, key=rank))


@cache
def _face(path: str) -> _Face | None:
    with suppress(OSError, RuntimeError, ValueError):
        font = FT2Font(path)
        if font.scalable and "emoji" not in font.family_name.lower():
            return _Face(path, font.family_name, frozenset(font.get_charmap()))
    return None
