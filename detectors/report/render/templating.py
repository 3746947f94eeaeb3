"""HTML from templates. Every value is escaped, so users' text stays text."""

from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup

from detectors.report.charts.chart import outcome_color
from detectors.report.content.wording import plain


def render(template: str, package: str = "detectors.report", **values: Any) -> str:
    """From `package`'s folder `templates`, or from ours. Put data in scripts with `| tojson`."""
    return _environment(package).get_template(template).render(**values)


@cache
def _environment(package: str) -> jinja2.Environment:
    loaders = [jinja2.PackageLoader(name) for name in (package, "detectors.report")]
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders), autoescape=True, undefined=jinja2.StrictUndefined,
        trim_blocks=True, lstrip_blocks=True, finalize=_showable,
    )  # fmt: skip
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["outcome_color"] = outcome_color
    return environment


def _showable(value: Any) -> Any:
    return plain(value) if isinstance(value, str) and not isinstance(value, Markup) else value
