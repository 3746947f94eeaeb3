"""The page's files, its errors, and the requests about the folder and the set-up."""

from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from flask import Blueprint, Flask, Response, request, send_from_directory
from werkzeug.exceptions import HTTPException, LengthRequired, RequestEntityTooLarge

from detectors.app import form as forms
from detectors.app.folder import LARGEST_UPLOAD, OutsideError
from detectors.app.jobs import OccupiedError, message_of
from detectors.app.panels import capture as capture_panel
from detectors.app.panels import sweep
from detectors.app.web.asking import given, given_form
from detectors.app.web.filter_routes import filter_routes
from detectors.app.web.run_routes import job_routes, run_routes
from detectors.app.workbench import Workbench
from detectors.compliance.limits.limit_files import search_limits
from detectors.core.errors import InputError, SettingsError
from detectors.core.options import OPTIONS
from detectors.report.content.wording import CAVEAT
from detectors.version import __version__

_PAGE = Path(__file__).parents[1] / "page"
_BORROWED = {
    "plotly.js": ("plotly", "package_data/plotly.min.js"),
    "report.js": ("detectors.report", "templates/report.js"),
}
# Windows' registry may call a script plain text, and a browser then refuses to run it.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}
_LARGEST_REQUEST = 1 << 20
_STATUSES = ((OutsideError, 403), (OccupiedError, 409), (InputError, 400), (OSError, 400))


def make_application(bench: Workbench) -> Flask:
    application = Flask(__name__, static_folder=None)
    application.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
    for routes in (_folder_routes, _setup_routes, run_routes, job_routes, filter_routes):
        blueprint = Blueprint(routes.__name__, __name__, url_prefix="/api")
        routes(blueprint, bench)
        application.register_blueprint(blueprint)

    @application.get("/")
    @application.get("/<name>")
    def page(name: str = "index.html") -> Response:
        folder = _PAGE
        if name in _BORROWED:
            path = Path(str(files(_BORROWED[name][0]))) / _BORROWED[name][1]
            folder, name = path.parent, path.name
        return send_from_directory(folder, name, mimetype=_TYPES.get(Path(name).suffix))

    @application.errorhandler(Exception)
    def refuse(error: Exception) -> tuple[dict[str, str], int]:
        if isinstance(error, HTTPException):
            return {"error": error.description or error.name}, error.code or 400
        status = next((code for kind, code in _STATUSES if isinstance(error, kind)), 500)
        return {"error": bench.folder.without_root(message_of(error))}, status

    return application


def _folder_routes(api: Blueprint, bench: Workbench) -> None:
    folder = bench.folder

    @api.post("/state")
    def state() -> Any:
        return bench.state()

    @api.put("/upload")
    def upload() -> Any:
        name, size = request.args.get("name", ""), request.content_length
        if size is None:
            raise LengthRequired
        if size > LARGEST_UPLOAD:
            raise RequestEntityTooLarge(_too_large())
        request.max_content_length = LARGEST_UPLOAD
        name = folder.receive(name, request.stream, size)
        bench.listing.mark_whole(name)
        return {"name": name}

    @api.post("/contents")
    def contents() -> Any:
        read = forms.setup_of(folder, _only(given_form(), "read")).read
        name = given("capture", str)
        try:
            capture = folder.capture(name, read)
        except SettingsError:
            # The set-up names a channel of another file. The user needs this one's to choose from.
            capture = folder.capture(name, read := replace(read, channel=None))
        blocks = bench.blocks.to_json("capture", capture_panel.contents(capture))
        return capture_panel.channels_of(capture, read) | {"blocks": blocks}

    @api.post("/fitness")
    def fitness() -> Any:
        setup = forms.setup_of(folder, given_form())
        blocks = capture_panel.fitness(folder.capture(given("capture", str), setup.read), setup)
        return bench.blocks.to_json("fitness", blocks)

    @api.post("/view")
    def view() -> Any:
        return bench.blocks.in_view(given("key", str), given("low", float), given("high", float))


def _setup_routes(api: Blueprint, bench: Workbench) -> None:
    folder = bench.folder

    @api.post("/start")
    def start() -> Any:
        return {
            "folder": folder.root.name, "fields": forms.fields(), "version": __version__,
            "caveat": CAVEAT, "largestUpload": LARGEST_UPLOAD, "tooLarge": _too_large(),
            "bench": forms.BENCH, "radioFields": sweep.FIELDS,
        }  # fmt: skip

    @api.post("/limits")
    def limits() -> Any:
        words = given("words", str)
        # "55032 b" also finds class A, whose unit has a B in it.
        found = sorted(
            search_limits(words),
            key=lambda each: -len({*words.lower().split()} & {each.name, *each.name.split("-")}),
        )
        return [{"name": each.name, "title": each.title} for each in found]

    @api.post("/limit")
    def limit() -> Any:
        setup = forms.setup_of(folder, given_form())
        return bench.blocks.to_json("limit", capture_panel.limit_picture(setup))

    @api.post("/setup/load")
    def load() -> Any:
        return forms.load(folder, given("name", str))

    @api.post("/setup/save")
    def save() -> Any:
        forms.setup_of(folder, form := given_form())  # A set-up that cannot be used is not saved.
        forms.save(folder, forms.BENCH, form)
        return {"name": forms.BENCH}

    @api.post("/command")
    def command() -> Any:
        return {"command": forms.command(given("capture", str), given_form())}


def _only(form: forms.Form, part: str) -> forms.Form:
    return {key: value for key, value in form.items() if part in OPTIONS[key].goes_to}


def _too_large() -> str:
    return f"The page takes files of up to {LARGEST_UPLOAD >> 30} GiB. Copy it into the folder."
