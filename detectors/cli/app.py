"""`cispr app`: the bench app in the browser."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from detectors.cli.common.flags import option


def command(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="[FOLDER]", help="Your captures; default the current one.", show_default=False
        ),
    ] = Path(),
    port: Annotated[int, option("--port", "N", "Listen on this port; default any free one.")] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Open a page in the browser to scan, compare and report the captures in a folder.

    The page is served to this computer only, and reads and writes only inside the folder.
    Ctrl-C ends it.

    \b
    Example:
      cispr app captures
    """
    from detectors.app.opening import open_app

    with open_app(folder, port=port, no_browser=no_browser) as server, suppress(KeyboardInterrupt):
        print(f"The app is at {server.url}\nKeep this window open. Ctrl-C ends it.", flush=True)
        server.wait()
