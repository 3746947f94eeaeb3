"""Only the page that this app opened may talk to it."""

import hmac
from collections.abc import Callable, Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

_HEADERS = [
    # Plotly styles its elements inline, and draws a spectrogram as an image.
    (
        "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data: blob:; "
        "style-src 'self' 'unsafe-inline'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'",
    ),
    ("Referrer-Policy", "same-origin"),
    ("X-Content-Type-Options", "nosniff"),
    ("Cross-Origin-Resource-Policy", "same-origin"),
]
_REFUSAL = b"Refused. Open the whole address that `cispr app` printed.\n"


def guarded(application: WSGIApplication, token: str, port: Callable[[], int]) -> WSGIApplication:
    """The token is the first part of every path. A cookie would go to other local ports too."""

    def guard(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        host = environ.get("HTTP_HOST", "")
        first, slash, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        # Browsers leave out port 80.
        ports = (f":{port()}", *([""] if port() == 80 else []))
        if not (
            host in [name + each for name in ("127.0.0.1", "localhost") for each in ports]
            and environ.get("HTTP_ORIGIN", f"http://{host}") == f"http://{host}"
            and hmac.compare_digest(first.encode(errors="replace"), token.encode())
        ):
            start("403 Forbidden", [("Content-Type", "text/plain"), *_HEADERS])
            return [_REFUSAL]
        environ["SCRIPT_NAME"], environ["PATH_INFO"] = f"/{token}", slash + rest
        return application(
            environ, lambda status, headers, *error: start(status, headers + _HEADERS, *error)
        )

    return guard
