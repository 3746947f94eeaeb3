"""The arguments of the request at hand, checked, and the answer about a job."""

from typing import Any, TypeVar

from flask import request

from detectors.app import form as forms
from detectors.app.jobs import Job
from detectors.core.errors import InputError

_T = TypeVar("_T")
_PATIENCE = 0.2


def awaited(job: Job) -> dict[str, Any]:
    """The job's state as soon as it ends, or else after a moment. The page then asks again."""
    job.done.wait(_PATIENCE)
    return job.to_json()


def given(key: str, kind: type[_T]) -> _T:
    if (value := optional(key, kind)) is None:
        raise InputError(f"the request lacks its {key}; reload the page.")
    return value


def optional(key: str, kind: type[_T]) -> _T | None:
    body = request.get_json(silent=True)
    value: Any = body.get(key) if isinstance(body, dict) else None
    if kind is float and type(value) is int:
        value = float(value)
    if value is None or isinstance(value, kind):
        return value
    raise InputError(f"the request's {key} is malformed; reload the page.")


def given_form() -> forms.Form:
    return forms.checked(given("form", dict))


def given_names(key: str) -> list[str]:
    return [str(name) for name in given(key, list)]
