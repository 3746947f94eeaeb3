"""The requests about runs, and those that start a job."""

import io
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from flask import Blueprint, send_file

from detectors.app.jobs import Job
from detectors.app.outdated import outdated
from detectors.app.panels import comparison, result, sweep
from detectors.app.runs import title_of
from detectors.app.web.asking import awaited, given, given_form, given_names, optional
from detectors.app.workbench import Workbench
from detectors.bench.setup import Setup
from detectors.core.errors import InputError
from detectors.report.content.document import Block
from detectors.report.reports import write_report
from detectors.spectrum.details import Details
from detectors.spectrum.io.export import export_csv


def run_routes(api: Blueprint, bench: Workbench) -> None:
    runs = bench.runs

    @api.post("/run")
    def run() -> Any:
        return bench.overview(given("run", str))

    @api.post("/run/spectrogram")
    def spectrogram() -> Any:
        with runs.lock:
            blocks = result.spectrogram(runs.verdict(given("run", str)))
        return bench.blocks.to_json("spectrogram", blocks)

    @api.post("/run/peak")
    def peak() -> Any:
        verdict = runs.verdict(given("run", str))
        found = result.peak_between(verdict, given("low", float), given("high", float))
        return result.family(verdict, *found)

    @api.post("/run/notes")
    def notes() -> Any:
        label, notes = (optional(key, str) for key in ("label", "notes"))
        changes = Details(label=label and label.strip(), notes=notes and notes.strip())
        runs.annotate(given("run", str), changes)
        return {}

    @api.post("/run/outdated")
    def is_outdated() -> Any:
        return outdated(bench.folder, runs, given("run", str), given("capture", str), given_form())

    @api.post("/run/setup")
    def setup() -> Any:
        return runs.form(given("run", str))

    @api.post("/compare")
    def compare() -> Any:
        names = given_names("runs")
        verdicts = [runs.verdict(name) for name in names]
        titles = [title_of(*each) for each in zip(names, verdicts, strict=True)]
        setups = [runs.form(name) if runs.has_setup(name) else None for name in names]
        notes = comparison.setup_notes(bench.folder, setups)
        return bench.blocks.to_json("comparison", comparison.compared(verdicts, titles, notes))

    @api.post("/download")
    def download() -> Any:
        kind, verdicts = given("kind", str), [runs.verdict(name) for name in given_names("runs")]
        if kind not in ("html", "pdf", "csv") or not verdicts:
            raise InputError("choose a run, and html, pdf or csv.")
        with tempfile.TemporaryDirectory(prefix=".", dir=bench.folder.root) as place, runs.lock:
            path = Path(place, f"report.{kind}")
            if kind == "csv":
                export_csv(verdicts[0].spectrum, path)
            else:
                write_report(verdicts, path, Setup())
            content = io.BytesIO(path.read_bytes())
        return send_file(content, "application/octet-stream")


def job_routes(api: Blueprint, bench: Workbench) -> None:
    def start(title: str, work: Callable[[Job], Any]) -> Any:
        return awaited(bench.jobs.start(title, work))

    def shown(panel: str, blocks: Iterable[Block]) -> Any:
        return bench.blocks.to_json(panel, blocks)

    @api.post("/job")
    def job() -> Any:
        return awaited(bench.jobs.get(given("number", int)))

    @api.post("/cancel")
    def cancel() -> Any:
        bench.jobs.get(given("number", int)).stop.set()
        return {}

    @api.post("/sample")
    def sample() -> Any:
        return start("Making the synthetic sample", lambda _: bench.make_sample())

    @api.post("/scan")
    def scan() -> Any:
        name, form, once = given("capture", str), given_form(), bool(optional("once", bool))
        return start(f"Scanning {name}", lambda job: bench.scan(name, form, job, once))

    @api.post("/sweep")
    def start_sweep() -> Any:
        form, radio = given_form(), given("radio", dict)
        return start("Sweeping", lambda job: sweep.sweep(bench, form, radio, job))

    @api.post("/zerospan")
    def zerospan() -> Any:
        asked = given("run", str), given("frequency", float), given("detector", str)

        def work(job: Job) -> Any:
            return shown(
                "peak", result.against_time(bench.folder, bench.runs, *asked, job.progress)
            )

        return start("Zero span", work)
