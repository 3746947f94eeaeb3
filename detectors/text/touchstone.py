"""Whole S matrices from a Touchstone file, read by scikit-rf."""

import io
import re
import warnings
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from detectors.core.errors import InputError
from detectors.core.extras import require
from detectors.core.ranges import Floats
from detectors.text.decoding import MEBIBYTE, read_text
from detectors.text.numbers import clean

SIZE_LIMIT = 16 * MEBIBYTE


def read_s_parameters(
    path: Path, error_type: type[InputError]
) -> tuple[Floats, NDArray[Any], NDArray[Any]]:
    """The frequencies, a single-ended matrix for each, and the reference impedances."""
    text = read_text(path, error_type, SIZE_LIMIT)
    reader = require("skrf.io.touchstone", "rf").Touchstone
    # Given a path, skrf.Network would first try to unpickle the file.
    file = io.StringIO("\n".join(_tidy(line) for line in text.split("\n")))
    file.name = f"network{path.suffix.lower()}"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            touchstone = reader(file)
        frequency, s = touchstone.get_sparameter_arrays()
    except Exception as error:
        raise error_type(
            f"{path}: not a whole Touchstone file ({str(error)[:100]}); export it again."
        ) from None
    if any(mode != "S" for mode in getattr(touchstone, "port_modes", ())):
        raise error_type(f"{path}: it is already in mixed mode; export single-ended S-parameters.")
    return frequency, s, touchstone.z0


def _tidy(line: str) -> str:
    data, mark, comment = line.partition("!")
    data = clean(data)
    return (data if data[:1] in "#[" else re.sub(r"(?<=\d),(?=\d)", ".", data)) + mark + comment
