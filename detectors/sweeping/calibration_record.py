"""The radio's settings and its ripple, which stand as comments above a calibration's table."""

import math
from dataclasses import asdict
from pathlib import Path

from detectors.bench.setup import Setup
from detectors.core.errors import LimitError, SettingsError
from detectors.core.files.paths import shown
from detectors.core.notices import Notice
from detectors.spectrum.transducer import CALIBRATION
from detectors.sweeping.radios.radio import RadioSettings
from detectors.sweeping.views import Ripple
from detectors.text.decoding import MEBIBYTE, read_text
from detectors.text.tables.workbooks import is_workbook

LARGEST_RIPPLE = 20.0
_MARK = "# sweep "
_RIPPLE = "ripple"


def record_lines(settings: RadioSettings, ripple: Ripple | None) -> list[str]:
    """With no separator between numbers that would make a line look like a row of the table."""
    values = _spelt(settings)
    if ripple is not None:
        values[_RIPPLE] = "/".join(f"{db:.2f}" for db in ripple.db)
    return [f"{_MARK}{key}: {value}" for key, value in values.items()]


def checked_calibration(setup: Setup, settings: RadioSettings) -> tuple[Ripple, list[Notice]]:
    """The ripple to correct. A calibration that was made with other settings is refused."""
    table = next((t for t in setup.corrections.transducers if t.unit == CALIBRATION), None)
    if table is None:
        return Ripple(), []
    path = next((file for file in setup.files if Path(shown(file)) == Path(table.name)), None)
    stored = _read(path) if path and not is_workbook(str(path)) else {}
    if not stored:
        message = (
            f"{table.name} does not record the radio's settings, so check that it was made at "
            f"gain {settings.gain}. Calibrate with --radio to record them and the ripple."
        )
        return Ripple(), [Notice.of("calibration-unchecked", message)]
    for key, value in _spelt(settings).items():
        if key not in stored:
            raise LimitError(f"{table.name}: its line '{_MARK}{key}' is missing; calibrate again.")
        if stored[key] != value:
            raise SettingsError(
                f"{table.name}: it was made with --{key} {stored[key]}, but this sweep has "
                f"{value}. Use the same settings, or calibrate again."
            )
    try:
        db = [float(word) for word in stored.get(_RIPPLE, "0/0").split("/")]
    except ValueError:
        db = [math.nan]
    if len(db) < 2 or not all(abs(each) <= LARGEST_RIPPLE for each in db):
        raise LimitError(f"{table.name}: its line '{_MARK}{_RIPPLE}' is damaged; calibrate again.")
    return Ripple(settings.bandwidth, db), []


def _spelt(settings: RadioSettings) -> dict[str, str]:
    def spelt(value: object) -> str:
        if isinstance(value, bool):
            return "on" if value else "off"
        text = f"{value:.0f}" if isinstance(value, float) else str(value)
        return _words(text) or "default"

    return {key.replace("_", "-"): spelt(value) for key, value in asdict(settings).items()}


def _words(text: str) -> str:
    """Without what a spreadsheet adds when it saves the file."""
    return " ".join(text.translate(str.maketrans(",;\"'", "    ")).split())


def _read(path: Path) -> dict[str, str]:
    lines = map(_words, read_text(str(path), LimitError, 16 * MEBIBYTE).splitlines())
    pairs = (line.removeprefix(_MARK).partition(":") for line in lines if line.startswith(_MARK))
    return {key.strip(): value.strip() for key, colon, value in pairs if colon}
