"""`cispr report`: from result files to one HTML or PDF file."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from string import ascii_uppercase

import numpy as np

from detectors.bench.describing import make_details
from detectors.bench.judging_record import with_stored_limit
from detectors.bench.measuring import SpectrumLike, files_of, judge, open_spectrum
from detectors.bench.setup import Setup
from detectors.compliance.transducers.corrections import Corrections
from detectors.compliance.verdict.plan.rules import Rules
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.errors import SettingsError
from detectors.core.files.outputs import StrPath, refuse_inputs, replacing
from detectors.core.files.paths import shown_apart
from detectors.core.notices import Notice
from detectors.report import figures
from detectors.report.charts.chart import Chart
from detectors.report.charts.overlay_charts import MOST_RESULTS, overlay_charts
from detectors.report.content.assessment_sections import assessment_blocks
from detectors.report.content.click_sections import click_blocks
from detectors.report.content.detail_sections import closing_blocks, opening_blocks, split_details
from detectors.report.content.document import Block, Document, Heading
from detectors.report.content.spectrum_sections import comparison_blocks, verdict_blocks
from detectors.report.content.stored_parts import require_drawable
from detectors.report.content.t84_sections import t84_blocks
from detectors.report.content.verdict_words import result_name
from detectors.spectrum.details import Details
from detectors.spectrum.spectrum import Spectrum
from detectors.stored_json import StoredResultError, read_stored
from detectors.text.tables.hints import file_of
from detectors.version import __version__

SUFFIXES = (".html", ".htm", ".pdf", ".png", ".svg")
_PICTURES = (".png", ".svg")
_STORED_KINDS = {
    "clicks": ("Discontinuous disturbance (CISPR 14-1)", click_blocks),
    "plc-assess": ("Broadband power-line modem assessment", assessment_blocks),
    "plc-t84": ("Narrowband power-line modem (ARIB STD-T84)", t84_blocks),
}


@dataclass(frozen=True, eq=False)
class Entry:
    """One result of a report."""

    path: Path
    outcome: str
    verdict: Verdict | None = None
    """Of a spectrum."""
    blocks: tuple[Block, ...] = ()
    """Of a JSON result."""
    title: str = "Emission report"
    inputs: tuple[Path, ...] = ()
    details: Details = field(default_factory=Details)


def write_report(
    results: Sequence[SpectrumLike],
    output: StrPath,
    setup: Setup,
    title: str | None = None,
    plot: StrPath | None = None,
    labels: Sequence[str] = (),
) -> tuple[list[Entry], tuple[Notice, ...]]:
    """Spectra are judged anew, as `cispr check` does. Returns them, and any font warning."""
    if len(results) > MOST_RESULTS:
        raise SettingsError(
            f"{len(results)} results are too many for one report; give at most {MOST_RESULTS}, or "
            "join them with `cispr merge`."
        )
    if labels and len(labels) != len(results):
        raise SettingsError(
            f"--label is given {len(labels)} times for {len(results)} results; give one for each "
            "result, in their order."
        )
    if len(results) > 1:  # A config file's one label cannot name several results.
        setup = replace(setup, details=replace(setup.details, label=None))
    paths = files_of(results)
    figures.check_plot_path(output, (*paths, *setup.files), suffixes=SUFFIXES)
    if plot is not None:
        figures.check_plot_path(plot, (*paths, *setup.files), output)
    entries = [_described(_open(result, setup), setup.details) for result in results]
    for index, label in enumerate(labels):
        entries[index] = _described(entries[index], make_details(label=label))
    _refuse_unused(setup, entries)
    inputs = [file for entry in entries for file in (entry.path, *entry.inputs)]
    refuse_inputs([output, *([plot] if plot else [])], inputs)
    suffix = Path(output).suffix.lower()
    pictures = [*([plot] if plot else []), *([output] if suffix in _PICTURES else [])]
    notices: tuple[Notice, ...] = ()
    for picture in pictures:
        notices += figures.save_charts(picture, _charts(entries), inputs=inputs, title=title)
    if suffix not in _PICTURES:
        notices += _write(document_of(entries, title), output, inputs)
    return entries, notices


def document_of(entries: Sequence[Entry], title: str | None = None) -> Document:
    spectra, names = _spectra(entries)
    several = len(spectra) > 1
    entries = sorted(entries, key=lambda entry: entry.verdict is None)
    shared, own = split_details([entry.details for entry in entries])
    blocks = [*opening_blocks(shared), *(comparison_blocks(spectra, names) if several else ())]
    for number, (entry, details) in enumerate(zip(entries, own, strict=True)):
        letter = ascii_uppercase[number] if several else ""
        if entry.verdict:
            heading = f"{letter}: {names[number]}" if several else names[number]
        else:
            heading = f"{entry.title}: {entry.details.label or entry.path.name}"
        blocks += [Heading(heading, major=True)] * (len(entries) > 1)
        blocks += opening_blocks(replace(details, label=None))
        blocks += verdict_blocks(entry.verdict, letter) if entry.verdict else entry.blocks
        blocks += closing_blocks(details, [entry.details.date])
    closing = list(closing_blocks(shared, [entry.details.date for entry in entries]))
    if closing and len(entries) > 1:
        blocks.append(Heading("Common to all results", major=True))
    titles = {entry.title for entry in entries}
    written = datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %z")
    return Document(
        title or (titles.pop() if len(titles) == 1 else Entry.title),
        f"cispr-detectors {__version__} · {written}",
        (*blocks, *closing),
        next((entry.details.logo for entry in entries if entry.details.logo), None),
        ", ".join(filter(None, (shared.product, shared.serial))),
    )


def _write(document: Document, output: StrPath, inputs: Sequence[Path]) -> tuple[Notice, ...]:
    with replacing(output, inputs) as partial:
        if Path(output).suffix.lower() == ".pdf":
            from detectors.report.render.pdf import write_pdf

            return write_pdf(document, partial)
        from detectors.report.render.html import page_text

        partial.write_text(page_text(document), encoding="utf-8")
        return ()


def _open(result: SpectrumLike, setup: Setup) -> Entry:
    path = None if isinstance(result, Spectrum | Verdict) else file_of(result)
    if path and _is_json(path):
        return _open_stored(path)
    if isinstance(result, Verdict) and setup == Setup():
        verdict, files = result, setup.files
    else:
        spectrum = open_spectrum(result, setup)
        own = with_stored_limit(setup, spectrum)
        verdict, files = judge(spectrum, own), own.files
    inputs = (*files, *verdict.spectrum.files)
    return Entry(path or Path(result_name(verdict)), verdict.outcome, verdict, inputs=inputs)


def _described(entry: Entry, given: Details) -> Entry:
    if entry.verdict is None:
        return replace(entry, details=entry.details.updated(given))
    details = entry.verdict.spectrum.details.updated(given)
    verdict = replace(entry.verdict, spectrum=replace(entry.verdict.spectrum, details=details))
    return replace(entry, verdict=verdict, details=details)


def _is_json(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(64)
    except OSError:
        return False  # Opening it as a spectrum says what is wrong.
    # Whatever the encoding and its byte order mark, the first sign of JSON is a brace.
    return (
        path.suffix.lower() == ".json" or head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] == b"{"
    )


def _open_stored(path: Path) -> Entry:
    body = read_stored(path)
    title, blocks_of = _STORED_KINDS[body["kind"]]
    try:
        with np.errstate(all="ignore"):  # Impossible numbers are refused just below.
            blocks = tuple(blocks_of(body))
        for block in blocks:
            if isinstance(block, Chart):
                require_drawable(block)
        return Entry(path, str(body["outcome"]), None, blocks, title)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise StoredResultError(
            f"{path}: the result is damaged ({cause}); store it again with -o."
        ) from None


def _refuse_unused(setup: Setup, entries: Sequence[Entry]) -> None:
    judging = setup.limit or setup.corrections != Corrections() or setup.rules != Rules()
    if judging and not any(entry.verdict for entry in entries):
        raise SettingsError(
            f"{entries[0].path}: this result is already judged, so --limit, corrections and "
            "margins cannot apply; leave them out, or give them to the command that made it."
        )


def _spectra(entries: Sequence[Entry]) -> tuple[list[Verdict], list[str]]:
    """With their labels, else their file names, or their paths where the names are alike."""
    found = [(entry.verdict, entry.path) for entry in entries if entry.verdict]
    names = [path.name for _, path in found]
    if len(set(names)) < len(names):
        names = shown_apart([path for _, path in found])
    labels = [verdict.spectrum.details.label for verdict, _ in found]
    return [verdict for verdict, _ in found], [
        name if not label else label if labels.count(label) == 1 else f"{label} ({name})"
        for label, name in zip(labels, names, strict=True)
    ]


def _charts(entries: Sequence[Entry]) -> list[Chart]:
    for entry in entries:
        if entry.verdict is None:
            raise SettingsError(
                f"{entry.path}: only spectra can be drawn as a picture; write this result to a "
                "report that ends in .html or .pdf."
            )
    return overlay_charts(*_spectra(entries))
