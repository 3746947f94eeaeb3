import re
from pathlib import Path

from detectors.capture.formats.sdr import raw
from detectors.capture.recognition.registry import formats

PAGE = Path(__file__).resolve().parents[2] / "docs" / "formats.md"


def test_the_table_lists_every_format_and_no_other():
    table = PAGE.read_text("utf-8").partition("\n## ")[0]
    cells = re.findall(r"^\| (.*?) \|", table, re.MULTILINE)
    listed = set(re.findall(r"`(\w[\w-]*)`", " ".join(cells)))
    known = {each.name for each in formats()}
    assert known - {each.name for each in raw.FORMATS} <= listed <= known
