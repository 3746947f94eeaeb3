"""The history. A run is an ordinary result file, with its set-up in a config file beside it."""

import os
import re
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from detectors.app import form as forms
from detectors.app.folder import Folder
from detectors.app.inputs import Input, Inputs, as_comment, from_comment
from detectors.app.jobs import message_of
from detectors.app.listing import Entry, Listing
from detectors.bench.judging_record import reopened, with_stored_limit
from detectors.bench.measuring import judge
from detectors.bench.setup import Setup
from detectors.capture.capture import Capture
from detectors.capture.recording import ReadOptions
from detectors.compliance.limits.limit_files import is_built_in
from detectors.compliance.verdict.emissions import decibels
from detectors.compliance.verdict.verdict import Verdict
from detectors.core import options
from detectors.core.errors import InputError
from detectors.core.files.fingerprint import sha256_of
from detectors.core.files.stamps import file_stamp
from detectors.receiver.provenance import sample_file
from detectors.report.content.verdict_words import capture_names, narrowing, shown_outcome
from detectors.spectrum.details import Details
from detectors.spectrum.io.result_file import change_details, read_result
from detectors.spectrum.spectrum import Spectrum
from detectors.text.decoding import MEBIBYTE, read_text

RUNS = "runs"
LONGEST_TEXT = 10_000
_KEPT_VERDICTS = 8
_TIME_TO_SUMMARISE = 0.2
"""Seconds per listing, so that a long history fills in without holding up the page."""


class Runs:
    def __init__(self, folder: Folder, listing: Listing) -> None:
        self._folder = folder
        self._listing = listing
        self.files = Inputs(folder)
        self._verdicts: dict[str, tuple[object, Verdict]] = {}
        self._summaries: dict[str, tuple[object, dict[str, Any]]] = {}
        # Windows cannot replace a result while another thread reads it.
        self.lock = threading.RLock()

    def add(
        self, title: str, form: forms.Form, setup: Setup, make: Callable[[Path], Verdict],
        capture: Capture | None = None,
    ) -> str:  # fmt: skip
        """`make` writes the result file that it is given. A scan's title is its capture's name."""
        folder = self._folder.output(f"{RUNS}/_").parent
        numbers = (re.match(r"[0-9]{1,9}(?=-)", name) for name in os.listdir(folder))
        number = max((int(match[0]) for match in numbers if match), default=0) + 1
        stem = re.sub(r"[^\w.-]+", "_", PurePosixPath(title).stem)[:50]
        name = f"{RUNS}/{number:03}-{stem}.h5"
        path = self._folder.path(name)
        # The tables are hashed first, since they may be edited while a long sweep runs.
        inputs = [self.files.record("file", file, file_stamp(file)) for file in setup.files]
        stamps = {file: file_stamp(file) for file in (capture.files if capture else ())}
        samples = sample_file(capture) if capture else None
        verdict = make(path)
        for file, stamp in stamps.items():
            role = "capture" if file == self._folder.path(title) else "file"
            known = verdict.spectrum.sources[0].sha256 if file == samples else None
            inputs.append(self.files.record(role, file, stamp, known))
        forms.save(self._folder, _config_of(name), form, as_comment(inputs))
        with self.lock:
            self._keep(name, file_stamp(path), verdict)
        return name

    def verdict(self, name: str) -> Verdict:
        """As `cispr check` gives it."""
        path = self._folder.file(name)
        with self.lock:
            stamp, (known, verdict) = file_stamp(path), self._verdicts.get(name, (None, None))
            if verdict is None or known != stamp:
                stored = read_result(path)
                self._refuse_foreign_limit(stored, path)
                spectrum = reopened(stored, Setup())
                verdict = judge(spectrum, with_stored_limit(Setup(), spectrum))
            self._keep(name, stamp, verdict)
            return verdict

    def summaries(self, entries: list[Entry]) -> list[dict[str, Any]]:
        results = [entry for entry in entries if entry.kind == "result"]
        deadline = time.monotonic() + _TIME_TO_SUMMARISE
        rows = []
        with self.lock:
            known = self._summaries
            self._summaries = {e.name: known[e.name] for e in results if e.name in known}
            for entry in results:
                stamp, row = self._summaries.get(entry.name, (None, {}))
                if stamp != file_stamp(self._folder.root / entry.name):
                    row = self._summarised(entry.name) if time.monotonic() < deadline else {}
                rows.append({"name": entry.name, "time": entry.modified, **row})
        return rows

    def annotate(self, name: str, changes: Details) -> None:
        """What `changes` leaves at None stays, so that two tabs do not undo each other."""
        if len(changes.label or "") + len(changes.notes or "") > LONGEST_TEXT:
            raise InputError(f"the notes are too long; keep them under {LONGEST_TEXT} characters.")
        path = self._folder.file(name)
        with self.lock:
            verdict, status = self.verdict(name), path.stat()
            details = change_details(path, changes)
            # The file's date is the time of the run, and orders the history.
            os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
            spectrum = replace(verdict.spectrum, details=details)
            self._keep(name, file_stamp(path), replace(verdict, spectrum=spectrum))

    def form(self, name: str, keys: tuple[str, ...] = forms.KEYS) -> forms.Form:
        if not self.has_setup(name):
            raise InputError(
                f"{name}: its set-up is not beside it, as the app did not make it. Scan its "
                "capture here first."
            )
        return forms.load(self._folder, _config_of(name), keys)

    def inputs(self, name: str) -> list[Input]:
        """Empty for a result that a command wrote."""
        path = self._folder.path(_config_of(name))
        return from_comment(read_text(path, InputError, MEBIBYTE)) if path.is_file() else []

    def has_setup(self, name: str) -> bool:
        return self._folder.path(_config_of(name)).is_file()

    def capture(self, name: str, channel: str | None) -> Capture:
        """The very samples of a run, found by their hash: a scope reuses its file names."""
        source = self.verdict(name).spectrum.sources[0]
        read: ReadOptions = forms.setup_of(self._folder, self.form(name, options.READ)).read
        own = PureWindowsPath(source.name).name
        alike = [e for e in self._listing.entries() if e.size == source.size and source.sha256]
        for entry in sorted(alike, key=lambda e: not (e.first or e.name).endswith(own)):
            if sha256_of(self._folder.file(entry.name)) == source.sha256:
                return self._folder.capture(
                    entry.first or entry.name, replace(read, channel=channel or read.channel)
                )
        raise InputError(
            f"{own}: the samples of this run are no longer in the folder. The file was replaced "
            "or removed, or was never kept."
        )

    def _summarised(self, name: str) -> dict[str, Any]:
        try:
            self.verdict(name)
        except Exception as error:  # One bad file must not end the listing of all.
            row = {"outcome": "error", "about": self._folder.without_root(message_of(error))}
            self._summaries[name] = file_stamp(self._folder.root / name), row
        return self._summaries[name][1]

    def _keep(self, name: str, stamp: object, verdict: Verdict) -> None:
        others = [item for item in self._verdicts.items() if item[0] != name]
        self._verdicts = dict([*others[1 - _KEPT_VERDICTS :], (name, (stamp, verdict))])
        spectrum, limit = verdict.spectrum, verdict.limit
        about = (capture_names(spectrum), limit.name if limit else None, narrowing(verdict))
        self._summaries[name] = stamp, {
            "outcome": shown_outcome(verdict), "margin": decibels(verdict.margin),
            "label": spectrum.details.label, "notes": spectrum.details.notes,
            "about": ", ".join(filter(None, about)),
        }  # fmt: skip

    def _refuse_foreign_limit(self, stored: Spectrum, path: Path) -> None:
        """A result of format version 1 only names its limit's file, which judging would read."""
        name = stored.settings.get("limit")
        if isinstance(name, str) and not (
            "limit_definition" in stored.settings or is_built_in(name)
        ):
            self._folder.path(path.parent / PureWindowsPath(name).name)
            if name.startswith(("\\\\", "//")) or os.path.exists(name):
                self._folder.path(os.path.abspath(name))


def title_of(name: str, verdict: Verdict) -> str:
    return verdict.spectrum.details.label or PurePosixPath(name).stem


def _config_of(name: str) -> str:
    return f"{name.removesuffix('.h5')}.toml"
