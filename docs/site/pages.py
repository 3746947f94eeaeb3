"""The pages that MkDocs makes while it builds: the home page, the reference and the gallery."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
_MODULES = ("", ".analysis", ".plc", ".signals", ".formats")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages: dict[str, str | bytes] = {
        "index.md": _moved_into_docs("README.md"),
        "contributing.md": _moved_into_docs("CONTRIBUTING.md"),
        "reference.md": "\n".join(_reference()),
        "LICENSE": (ROOT / "LICENSE").read_bytes(),
        **_gallery(),
    }
    for name, content in pages.items():
        files.append(File.generated(config, name, content=content))
    return files


def _moved_into_docs(name: str) -> str:
    text = (ROOT / name).read_text(encoding="utf-8").replace("](docs/", "](")
    return text.replace("](CONTRIBUTING.md", "](contributing.md")


def _reference() -> Iterator[str]:
    yield "# Python reference\n"
    for module in (import_module(f"detectors{name}") for name in _MODULES):
        yield f"## {module.__name__}\n\n{module.__doc__}\n"
        values = (getattr(module, name) for name in module.__all__)
        for value in sorted(filter(callable, values), key=lambda each: isinstance(each, type)):
            yield f"::: {value.__module__}.{value.__name__}\n"


def _gallery() -> dict[str, str | bytes]:
    pictures: dict[str, str | bytes] = {}
    parts = ["# Gallery\n\nThese scripts are in `examples/`. All their signals are synthetic.\n"]
    for script in sorted((ROOT / "examples").glob("*.py")):
        source = script.read_text(encoding="utf-8")
        title, _, about = (ast.get_docstring(ast.parse(source)) or "").partition("\n\n")
        picture = f"gallery/{script.stem}.png"
        pictures[picture] = picture_of(script)
        code = re.sub(r'(?s)^""".*?"""\s*', "", source)
        parts.append(
            f"## {title[:-1]}\n\n{about}\n\n![{title}]({picture})\n\n```python\n{code}```\n"
        )
    return {"gallery.md": "\n".join(parts), **pictures}


def picture_of(script: Path) -> bytes:
    """Run an example, which saves a picture of its own name."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "captures", Path(folder, "captures"))
        environment = os.environ | {"MPLBACKEND": "agg"}
        subprocess.run([sys.executable, script], cwd=folder, env=environment, check=True)
        return Path(folder, f"{script.stem}.png").read_bytes()
