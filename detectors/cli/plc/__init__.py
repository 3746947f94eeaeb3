"""`cispr plc`: power-line modems against Japan's rules."""

import typer

from detectors.cli.plc import cumulative, derivation, fields, psd, verdicts

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None)


@app.callback()
def _plc() -> None:
    """Power-line modems: Japan's tests, and the models behind the limits.

    \b
    Example:
      cispr plc assess plan.toml --init
    """


for _module in (verdicts, psd, derivation, fields, cumulative):
    _module.register(app)
