"""`open_app`."""

import threading
import webbrowser

from detectors.app.web.server import Server
from detectors.core.files.outputs import StrPath
from detectors.core.keyword_errors import names_keywords


@names_keywords
def open_app(folder: StrPath = ".", *, port: int = 0, no_browser: bool = False) -> Server:
    """Serve the bench app for a folder in the background, like `cispr app`.

    The result has the address as `url`. Its `close()` ends the app, and `wait()` waits for that.

    Parameters
    ----------
    folder : path
        The app reads and writes only inside it.
    port : int
        On the loopback address. The default is any free port.
    no_browser : bool
        Do not open the page.

    Examples
    --------
    >>> with detectors.open_app("captures", no_browser=True) as app:
    ...     app.url.startswith("http://127.0.0.1:")
    True
    """
    server = Server(folder, port)
    if not no_browser:
        # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()
    return server
