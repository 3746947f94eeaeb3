"""Prints the requirements of pyproject.toml, with each one that users install at its minimum."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement

settings = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
project = settings["project"]
extras = project["optional-dependencies"]
for_users = [*project["dependencies"], *settings["build-system"]["requires"]]
for name in extras.keys() - {"test", "docs"}:
    for_users += extras[name]

names = {project["name"], "import-linter"}  # The linter needs a newer Rich, and no test runs it.
for line in (*[line.replace(">=", "==") for line in for_users], *extras["test"]):
    if (name := Requirement(line).name.lower()) not in names:
        names.add(name)
        print(line)
