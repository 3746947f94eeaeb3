"""What a worker does with one file, on this machine or another."""

import math
import os
import time
import traceback
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import h5py

from detectors.batch import keys
from detectors.batch.index import write_page
from detectors.batch.records import (
    SKIPPED,
    Answer,
    Job,
    Record,
    Task,
    failure,
    output_stamp,
)
from detectors.batch.reuse import rejudge
from detectors.bench.measuring import judge, measure
from detectors.capture.capture import Capture
from detectors.capture.containers import NotACaptureError
from detectors.capture.formats import table
from detectors.capture.opening import as_capture, read_head
from detectors.capture.recognition.registry import UnknownFormatError, detect_format
from detectors.capture.recognition.survey import find_captures
from detectors.compliance.verdict.emissions import decibels
from detectors.compliance.verdict.verdict import Verdict
from detectors.core.errors import InputError, OutputError
from detectors.core.files.forcing import forcing
from detectors.core.files.outputs import BusyError, DiskFullError, write_error
from detectors.core.files.paths import without_folders
from detectors.core.files.stamps import file_stamp
from detectors.receiver.provenance import sample_file
from detectors.spectrum.io import layout
from detectors.spectrum.io.result_file import read_result, rewriting

LONGEST_WAIT = 600.0
"""Seconds. On a cluster, a task of a run that was killed goes on until its capture is done."""


def process(job: Job, task: Task) -> Answer:
    """Never raises: whatever goes wrong is this capture's row."""
    deadline = time.monotonic() + LONGEST_WAIT
    try:
        while True:
            try:
                return _reused(job, task.earlier) or _scanned(job, task)
            except BusyError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.2)
    except DiskFullError as error:
        return failure(task.capture, str(error), fatal=True)
    except InputError as error:
        message = str(error).removeprefix(f"{job.root / task.capture}: ")
    except MemoryError:
        message = "out of memory; give fewer --threads, narrow the range or widen --step."
    except OSError as error:
        message = f"{error.strerror or error}; check the disk and the permissions."
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        message = (
            f"a fault in cispr ({error!r} in {Path(place.filename).name}, line {place.lineno}); "
            "please report it."
        )
    return failure(task.capture, without_folders(message.replace(os.path.join(job.root, ""), "")))


def _reused(job: Job, earlier: Record | None) -> Answer | None:
    if earlier is None or earlier.scan_key != job.scan_key or not earlier.has_result(job):
        return None
    paths = earlier.paths(job)
    stamps = tuple(map(file_stamp, paths))
    if not earlier.has_inputs(stamps):
        same_sizes = [stamp[:1] for stamp in stamps] == [stamp[:1] for stamp in earlier.inputs]
        if not same_sizes or keys.content_key(paths) != earlier.content:
            return None
    record = replace(earlier, inputs=stamps)
    if record.details_key != job.details_key:
        record = _with_new_details(job, record)
    if record.verdict_key == job.verdict_key and record.has_page(job):
        return Answer(record, "unchanged")
    verdict = rejudge(job.folder.result(record.capture), record.grid, job.setup)
    return None if verdict is None else Answer(_finished(job, record, verdict), "rejudged")


def _with_new_details(job: Job, record: Record) -> Record:
    """They change no reading, so the capture is not needed."""
    result, page = job.folder.result(record.capture), job.folder.page(record.capture)
    with rewriting(result) as file:
        layout.write_details(file, job.setup.details)
    record = replace(record, details_key=job.details_key, result=output_stamp(result))
    if record.verdict_key != job.verdict_key:
        return record
    write_page(page, judge(read_result(result), job.setup))
    return replace(record, page=output_stamp(page))


def _scanned(job: Job, task: Task) -> Answer:
    path, result = job.root / task.capture, job.folder.result(task.capture)
    record = Record(
        task.capture, SKIPPED, scan_key=job.scan_key, verdict_key=job.verdict_key,
        files=(path.name,), inputs=(file_stamp(path),),
    )  # fmt: skip
    was_a_capture = task.earlier is not None and bool(task.earlier.result)
    capture = as_capture(path, job.setup.read) if was_a_capture else _open(path, job)
    if capture is None:
        return Answer(record, "none")
    stamps = (*record.inputs, *map(file_stamp, capture.files[1:]))
    _make_room(result, known=was_a_capture, force=job.force)
    with forcing():
        verdict = measure(capture, job.setup, result)
    hashed, sha256 = sample_file(capture), verdict.spectrum.sources[0].sha256
    centers = [center or 0.0 for center in capture.centers if capture.iq]
    record = replace(
        record, inputs=stamps, grid=keys.grid_keys(job.setup, centers),
        details_key=job.details_key,
        files=tuple(os.path.relpath(file, path.parent) for file in capture.files),
        content=keys.content_key(capture.files, {hashed: sha256} if hashed and sha256 else None),
    )  # fmt: skip
    return Answer(_finished(job, record, verdict), "scanned")


def _open(path: Path, job: Job) -> Capture | None:
    """None if it is plainly no capture. In doubt, it is a damaged one."""
    if not find_captures([path], job.setup.read).captures:
        return None
    try:
        return as_capture(path, job.setup.read)
    except UnknownFormatError:
        raise
    except NotACaptureError:
        if detect_format(path, read_head(path)) in table.FORMATS:  # A trace or a transducer.
            return None
        raise


def _make_room(result: Path, known: bool, force: bool) -> None:
    """Only a result of ours is ever replaced. `known` vouches for one that has been damaged."""
    try:
        result.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_error(result.parent, error) from None
    if force or not os.path.isfile(result):
        return
    is_ours, version = known, 0
    with (
        suppress(OSError, KeyError, ValueError),
        result.open("rb") as disk,
        h5py.File(disk, "r") as file,
    ):
        is_ours = str(file.attrs.get("format")) == layout.FORMAT
        version = int(file.attrs["format_version"]) if is_ours else 0
    if not is_ours:
        raise OutputError(
            f"{result}: this file is in the way and is no result; move it away, or give --force."
        )
    if version > layout.FORMAT_VERSION:
        raise OutputError(
            f"{result}: it has format version {version}, which is newer than version "
            f"{layout.FORMAT_VERSION} that this release writes; upgrade cispr-detectors."
        )


def _finished(job: Job, record: Record, verdict: Verdict) -> Record:
    result, page = job.folder.result(record.capture), job.folder.page(record.capture)
    record = replace(record, result=output_stamp(result))
    write_page(page, verdict)
    worst = verdict.emissions[0] if verdict.emissions else None
    return replace(
        record, outcome=verdict.outcome, message=_message(verdict), verdict_key=job.verdict_key,
        margin=decibels(worst.margin if worst else math.nan), page=output_stamp(page),
        frequency=round(worst.frequency, 3) if worst else None,
        detector=worst.detector if worst else "",
    )  # fmt: skip


def _message(verdict: Verdict) -> str:
    """Why it is inconclusive in full, and the other warnings by their codes."""
    parts = [*map(str, verdict.reasons), *verdict.advice]
    codes = dict.fromkeys(each.code for each in verdict.warnings if each not in verdict.reasons)
    return " ".join([*parts, f"warnings: {', '.join(codes)}"] if codes else parts)
