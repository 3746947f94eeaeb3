"""All that one running app remembers, and the scans that it starts."""

from dataclasses import replace
from typing import Any

import numpy as np

from detectors.analysis.filters.filter_results import FilterDesign
from detectors.app import form as forms
from detectors.app.folder import Folder
from detectors.app.inputs import capture_of
from detectors.app.jobs import Job, Jobs
from detectors.app.listing import MOST_FILES, Listing
from detectors.app.outdated import outdated
from detectors.app.panels import result
from detectors.app.panels.blocks import Blocks
from detectors.app.panels.capture import channels_of
from detectors.app.runs import RUNS, Runs
from detectors.bench.measuring import measure
from detectors.bench.setup import Setup, make_setup
from detectors.capture.capture import Capture
from detectors.capture.samples import Block
from detectors.compliance.limits.limit_files import search_limits
from detectors.core.files.outputs import StrPath
from detectors.spectrum.details import Details

SAMPLE, SAMPLE_LIMIT = "synthetic-converter.isf", "cispr32-b-mains"
_SAMPLE_RATE = 100e6
_HALF_SAVED = "Half-saved file"


class Workbench:
    def __init__(self, path: StrPath) -> None:
        self.folder = Folder(path)
        self.listing = Listing(self.folder)
        self.runs = Runs(self.folder, self.listing)
        self.jobs = Jobs(self.folder.without_root)
        self.blocks = Blocks()
        self.design: tuple[int, FilterDesign] | None = None
        """The last measurement for a filter and its job's number."""
        self._last_scans: dict[str, dict[str, Any]] = {}
        """By the name of the capture: its run's name, and what only a scan can tell."""
        self._sample: Block | None = None

    def state(self) -> dict[str, Any]:
        entries, job = self.listing.entries(), self.jobs.running
        return {
            "captures": self.listing.captures(entries),
            "files": {
                each.name: each.stamp
                for each in entries
                if not (each.name.startswith(f"{RUNS}/") and each.name.endswith(".toml"))
            },
            "runs": self.runs.summaries(entries),
            "more": len(entries) >= MOST_FILES,
            "job": job and job.number,
        }

    def saved_capture(self, name: str, setup: Setup, job: Job, **read: Any) -> Capture:
        """It waits for the scope: the first part of a file may pass where the whole would fail."""
        title = job.title
        while self.listing.is_growing(name):
            job.title = f"Waiting until {name} is saved"
            job.stop.wait(0.2)
            job.progress(0, None)
        job.title = title
        return self.folder.capture(name, replace(setup.read, **read))

    def scan(self, name: str, form: forms.Form, job: Job, once: bool = False) -> dict[str, Any]:
        """With `once`, a run that is up to date is not made again: two tabs may both watch."""
        last = self._last_scans.get(name, {}).get("name")
        last = last if last and self.folder.path(last).is_file() else None
        if once and last and not outdated(self.folder, self.runs, last, name, form):
            return self.overview(last) | self._last_scans[name]
        setup = forms.setup_of(self.folder, form)
        capture = self.saved_capture(name, setup, job)
        run = self.runs.add(
            name, form, setup, lambda path: measure(capture, setup, path, job.progress), capture
        )
        partial = last if last and self._mark_if_half_saved(last, capture) else None
        told = {"name": run, "replaces": partial, **channels_of(capture, setup.read)}
        self._last_scans[name] = told
        return self.overview(run) | told

    def _mark_if_half_saved(self, run: str, capture: Capture) -> bool:
        inputs, names = self.runs.inputs(run), [*map(self.folder.name, capture.files)]
        if not any(self.runs.files.has_grown(each) for each in inputs if each.name in names):
            return False
        details = self.runs.verdict(run).spectrum.details
        note = f"{capture_of(inputs)} was still being saved, so this run has only its first part."
        notes = "\n".join(filter(None, (note, details.notes)))
        self.runs.annotate(run, Details(label=details.label or _HALF_SAVED, notes=notes))
        return True

    def overview(self, run: str) -> dict[str, Any]:
        return result.overview(self.blocks, run, self.runs.verdict(run))

    def make_sample(self) -> dict[str, Any]:
        from detectors.signals.files import save_signal

        samples = _sample() if self._sample is None else self._sample
        path, self._sample = self.folder.unused(SAMPLE), None
        about = "switching converter behind a LISN"
        save_signal(path, samples, _SAMPLE_RATE, None, about, bits=8)
        self.listing.mark_whole(path.name)
        return {"capture": path.name, "form": {"limit": SAMPLE_LIMIT}}

    def warm_up(self) -> None:
        """Load the limits and the receiver while the user still looks at the page."""

        def rehearse() -> None:
            if any(entry.kind == "capture" for entry in self.listing.entries()):
                samples, rate = np.random.default_rng(0).normal(0, 1e-3, 1 << 16), 4e6
            else:  # The page offers the sample, which takes longer to make than to scan.
                self._sample = _sample()
                samples, rate = self._sample, _SAMPLE_RATE
            verdict = measure(samples, make_setup(rate=rate, limit=SAMPLE_LIMIT))
            result.overview(Blocks(), "", verdict)

        self.jobs.prepare(lambda: search_limits(""))
        self.jobs.prepare(rehearse)


def _sample() -> Block:
    from detectors.signals.converters import converter

    return converter(_SAMPLE_RATE)
