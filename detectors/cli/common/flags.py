"""Flags that several commands share, each declared once."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


CaptureFile = Annotated[
    str, typer.Argument(metavar="CAPTURE", help="The file that the instrument saved; - for a pipe.")
]
Plot = Annotated[Path | None, option("--plot", "FILE", "Draw the result: .png, .svg or .pdf.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
