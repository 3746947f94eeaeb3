"""The server: Flask on Cheroot, which streams a request's body and runs on Windows."""

import secrets
import threading
from types import TracebackType
from typing import Self

from cheroot import wsgi

from detectors.app.web.guard import guarded
from detectors.app.web.routes import make_application
from detectors.app.workbench import Workbench
from detectors.core.errors import SettingsError
from detectors.core.files.outputs import StrPath

_LOOPBACK = "127.0.0.1"


class _Gateway(wsgi.Gateway_10):
    def start_response(self, status, headers, exc_info=None):  # type: ignore[no-untyped-def]
        if not status.startswith("2"):
            # Cheroot would first read all of a refused upload into memory.
            self.req.close_connection = True
            self.req.rfile.remaining = 0
        return super().start_response(status, headers, exc_info)


class Server:
    """Serves from a thread of its own until it is closed. `url` has the token in it."""

    def __init__(self, folder: StrPath, port: int = 0) -> None:
        if not 0 <= port < 1 << 16:
            raise SettingsError(f"--port {port} is not possible; give 1024 to 65535.")
        self.workbench = Workbench(folder)
        token = secrets.token_urlsafe(24)
        application = guarded(make_application(self.workbench), token, lambda: self.port)
        self._server = wsgi.Server((_LOOPBACK, port), application, 8, request_queue_size=32)
        self._server.gateway = _Gateway
        self._server.max_request_header_size = 1 << 16
        try:
            self._server.prepare()
        except OSError:
            raise SettingsError(
                f"port {port} is in use or not allowed; give another --port, or leave it out."
            ) from None
        self.port: int = self._server.bind_addr[1]
        self.url = f"http://{_LOOPBACK}:{self.port}/{token}/"
        self._thread = threading.Thread(target=self._server.serve, daemon=True)
        self._thread.start()
        self.workbench.warm_up()

    def wait(self) -> None:
        while self._thread.is_alive():
            self._thread.join(0.5)  # On Windows, a wait without an end does not see Ctrl-C.

    def close(self) -> None:
        """A running scan is cancelled, and leaves no file."""
        self._server.stop()
        self.workbench.jobs.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()
