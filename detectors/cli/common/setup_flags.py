"""The flags that make up a Setup, declared once for every command that takes them."""

import functools
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from detectors.cli.common import flags
from detectors.cli.common.flags import option


def _text(name: str, metavar: str, text: str) -> Any:
    return Annotated[str | None, option(name, metavar, text)]


def _texts(name: str, metavar: str, text: str) -> Any:
    return Annotated[list[str] | None, option(name, metavar, text)]


def _switch(name: str, text: str) -> Any:
    """With a negative form, so that a flag can overrule the config file either way."""
    return Annotated[
        bool | None, typer.Option(f"--{name}/--no-{name}", help=text, show_default=False)
    ]


JUDGE_FLAGS: Mapping[str, Any] = {
    "limit": _text("--limit", "NAME|FILE", "Limit to judge by; `cispr limits` lists them."),
    "transducer": _texts("--transducer", "FILE", "LISN, probe, antenna or cable; repeatable."),
    "offset": _text("--offset", "DB", "Add this to every level."),
    "distance": _text("--distance", "M", "Metres to the antenna; moves a radiated limit."),
    "margin": _text("--margin", "DB", "Pass only this far under the limit."),
    "uncertainty": _text("--uncertainty", "DB", "Your U_lab, for the CISPR 16-4-2 rule."),
    "ambient": _text("--ambient", "RESULT.h5", "A result taken with the product off."),
    "top": Annotated[int | None, option("--top", "N", "Emissions to list; default 6.")],
    "band": flags.Band,
    "start": _text("--start", "HZ", "Lowest frequency, such as 150k."),
    "stop": _text("--stop", "HZ", "Highest frequency, such as 30M."),
}
TRACE_FLAGS: Mapping[str, Any] = {
    "detector": flags.TraceDetector,
    "rbw": flags.TraceRbw,
    "unit": flags.TraceUnit,
}
SCAN_FLAGS: Mapping[str, Any] = {
    **JUDGE_FLAGS,
    "step": _text("--step", "HZ", "Grid step; default a quarter of the bandwidth."),
    "rbw": flags.Rbw,
    "at": _texts("--at", "HZ", "Exact frequencies instead of a grid; repeatable."),
    "detectors": _text("--detectors", "LIST", "From pk,qp,av,rmsav,mean,rms."),
    "dwell": _text("--dwell", "auto|once|repeat", "auto repeats a capture of under 1 s."),
    "periodic": _switch("periodic", "The capture is a whole number of periods."),
    "interval": _text("--interval", "TIME", "Time per spectrogram row."),
    "keep_dc": _switch("keep-dc", "Measure an SDR's centre despite a DC spike."),
    "channel": flags.Channel,
    "segment": flags.Segment,
    "format": flags.Format,
    "rate": flags.Rate,
    "center": flags.Center,
    "scale": flags.Scale,
    "bandwidth": flags.Bandwidth,
    "from": flags.From,
    "to": flags.To,
    "threads": flags.Threads,
}
_CONFIG = Annotated[Path | None, option("--config", "FILE.toml", "Flags from a file; flags win.")]

Command = Callable[..., None]


def with_setup(chosen: Mapping[str, Any]) -> Callable[[Command], Command]:
    """Give a command these flags and --config in place of its parameter `setup`."""
    declared = {**chosen, "config": _CONFIG}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**values: Any) -> None:
            from detectors.bench.setup import make_setup

            given = {key: values.pop(f"setup_{key}") for key in declared}
            given = {key: None if value in ([], ()) else value for key, value in given.items()}
            command(setup=make_setup(**given), **values)

        keyword = inspect.Parameter.KEYWORD_ONLY
        own = inspect.signature(command).parameters.values()
        parameters = [each.replace(kind=keyword) for each in own if each.name != "setup"]
        parameters += [
            inspect.Parameter(f"setup_{key}", keyword, default=None, annotation=annotation)
            for key, annotation in declared.items()
        ]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate
