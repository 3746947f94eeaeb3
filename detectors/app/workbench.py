"""All that one running app remembers, and the scans that it starts."""

from typing import Any

from detectors.analysis.filters.filter_results import FilterDesign
from detectors.app import form as forms
from detectors.app.folder import Folder
from detectors.app.jobs import Job, Jobs
from detectors.app.listing import MOST_FILES, Listing
from detectors.app.panels import result
from detectors.app.panels.blocks import Blocks
from detectors.app.runs import Runs
from detectors.bench.measuring import measure
from detectors.bench.setup import make_setup
from detectors.compliance.limits.limit_files import search_limits
from detectors.core.files.outputs import StrPath

SAMPLE, SAMPLE_LIMIT = "synthetic-converter.isf", "cispr32-b-mains"
_SAMPLE_RATE = 100e6


class Workbench:
    def __init__(self, path: StrPath) -> None:
        self.folder = Folder(path)
        self.listing = Listing(self.folder)
        self.runs = Runs(self.folder, self.listing)
        self.jobs = Jobs(self.folder.without_root)
        self.blocks = Blocks()
        self.design: tuple[int, FilterDesign] | None = None
        """The last measurement for a filter and its job's number."""

    def state(self) -> dict[str, Any]:
        entries, job = self.listing.entries(), self.jobs.running
        return {
            "captures": self.listing.captures(entries),
            "files": sorted(entry.name for entry in entries if entry.kind != "result"),
            "runs": self.runs.summaries(entries),
            "more": len(entries) >= MOST_FILES,
            "job": job and job.number,
        }

    def scan(self, name: str, form: forms.Form, job: Job) -> dict[str, Any]:
        setup = forms.setup_of(self.folder, form)
        capture = self.folder.capture(name, setup.read)
        run = self.runs.add(name, form, lambda path: measure(capture, setup, path, job.progress))
        return self.overview(run)

    def overview(self, run: str) -> dict[str, Any]:
        return result.overview(self.blocks, run, self.runs.verdict(run))

    def make_sample(self) -> dict[str, Any]:
        from detectors.signals.converters import converter
        from detectors.signals.files import save_signal

        path = self.folder.unused(SAMPLE)
        about = "switching converter behind a LISN"
        save_signal(path, converter(_SAMPLE_RATE), _SAMPLE_RATE, None, about, bits=8)
        return {"capture": path.name, "form": {"limit": SAMPLE_LIMIT}}

    def warm_up(self) -> None:
        """Load the limits and the receiver while the user still looks at the page."""
        import numpy as np

        self.jobs.prepare(lambda: search_limits(""))
        samples = np.random.default_rng(0).normal(0, 1e-3, 1 << 16)
        self.jobs.prepare(lambda: measure(samples, make_setup(rate=4e6, limit=SAMPLE_LIMIT)))
