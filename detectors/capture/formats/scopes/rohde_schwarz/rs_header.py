"""The XML half of a Rohde & Schwarz waveform export: a flat list of named properties."""

from dataclasses import dataclass
from pathlib import Path
from xml.parsers import expat

from detectors.capture.formats.scope_faults import damaged, unsupported

LARGEST_HEADER = 16 << 20


@dataclass(frozen=True)
class Properties:
    path: Path
    _attributes: dict[str, dict[str, str]]

    def __contains__(self, name: str) -> bool:
        return name in self._attributes

    def text(self, name: str, slot: int | None = None) -> str:
        """Empty if absent. With a `slot`, that channel's entry in a multi-channel export."""
        if slot is None:
            return self._attributes.get(name, {}).get("Value", "")
        return self._attributes.get(f"MultiChannel{name}", {}).get(f"I_{slot}", "")

    def number(self, name: str, slot: int | None = None) -> float:
        try:
            value = float(self.text(name, slot))
        except ValueError:
            value = float("nan")
        if not abs(value) < 1e18:
            raise damaged(self.path, f"the property {name} is missing or not a number")
        return value


def read_properties(path: Path) -> Properties:
    if path.stat().st_size > LARGEST_HEADER:
        raise unsupported(path, f"a header of more than {LARGEST_HEADER >> 20} MiB")
    found: dict[str, dict[str, str]] = {}

    def keep(tag: str, attributes: dict[str, str]) -> None:
        if tag == "Prop":
            found.setdefault(attributes.get("Name", ""), attributes)

    def refuse_entities(*_: object) -> None:
        raise unsupported(path, "a header that declares XML entities")

    # Unit names are written in a Windows code page, which the XML declaration does not mention.
    parser = expat.ParserCreate("iso-8859-1")
    parser.StartElementHandler = keep
    parser.EntityDeclHandler = refuse_entities
    try:
        parser.Parse(path.read_bytes().removeprefix(b"\xef\xbb\xbf").rstrip(b"\0"), True)
    except expat.ExpatError as error:
        raise damaged(path, f"its XML is unreadable ({error})") from None
    return Properties(path, found)
