"""The requests about a LISN's two outputs."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint

from detectors.analysis.filters.designing import design_filter
from detectors.analysis.modes.splitting import split_modes
from detectors.app import form as forms
from detectors.app.jobs import Job
from detectors.app.panels import modes
from detectors.app.web.asking import awaited, given, given_form
from detectors.app.workbench import Workbench
from detectors.core.errors import InputError
from detectors.core.keyword_errors import flags_in_errors


def filter_routes(api: Blueprint, bench: Workbench) -> None:
    def on_both_outputs(analyse: Callable[..., Any]) -> Callable[[Job], Any]:
        form, names = given_form(), (given("capture", str), given("neutral_file", str))
        line, neutral = given("line", str) or None, given("neutral", str) or None
        if names[0] == names[1] and line == neutral:
            raise InputError("choose two different channels, or the file that holds the neutral.")

        def work(job: Job) -> Any:
            setup = forms.setup_of(bench.folder, form)
            captures = [
                bench.saved_capture(name, setup, job, channel=channel)
                for name, channel in zip(names, (line, neutral), strict=True)
            ]
            return analyse(*captures, setup=setup.opened, progress=job.progress)

        return work

    @api.post("/modes")
    def split() -> Any:
        measure = on_both_outputs(split_modes)

        def work(job: Job) -> Any:
            return bench.blocks.to_json("modes", modes.mode_blocks(measure(job)))

        return awaited(bench.jobs.start("Splitting the modes", work))

    @api.post("/filter/propose")
    def propose() -> Any:
        measure = on_both_outputs(design_filter)

        def work(job: Job) -> Any:
            design = measure(job)
            bench.design = job.number, design
            return {
                "design": job.number, "fields": modes.FILTER_FIELDS,
                "values": modes.filter_values(design),
                "blocks": bench.blocks.to_json("modes", modes.filter_blocks(design)),
            }  # fmt: skip

        return awaited(bench.jobs.start("Designing a filter", work))

    @api.post("/filter/try")
    def try_values() -> Any:
        measured = bench.design
        if measured is None or measured[0] != given("design", int):
            raise InputError("that measurement is no longer at hand; propose a filter again.")
        with flags_in_errors():
            design = modes.with_values(measured[1], given("values", dict))
        return bench.blocks.to_json("modes", modes.filter_blocks(design))
