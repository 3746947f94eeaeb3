"""Scan and judge every capture in some folders, doing only what earlier runs have not done."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack, closing
from pathlib import Path

from detectors.batch import keys
from detectors.batch.folder import ResultsFolder
from detectors.batch.index import write_index
from detectors.batch.inputs import expand, list_files
from detectors.batch.journal import Journal
from detectors.batch.local import run_locally
from detectors.batch.preflight import refuse_absurd_grid, refuse_unusable
from detectors.batch.records import SKIPPED, Answer, Job, Record, Task, failure
from detectors.batch.summary import Row, Summary, severity, write_summary
from detectors.bench.keywords import takes_options
from detectors.bench.setup import Setup
from detectors.capture.recognition.survey import samples_of
from detectors.core import options
from detectors.core.errors import CaptureError, InputError
from detectors.core.files.forcing import is_forced
from detectors.core.files.outputs import StrPath
from detectors.core.files.stamps import file_stamp

Progress = Callable[[float, float], None]

_OVERHEAD_BYTES = 1 << 20
"""Any capture takes about as long as scanning this much."""


@takes_options(options.SCAN)
def scan_many(
    paths: StrPath | Iterable[StrPath],
    output: StrPath,
    *,
    setup: Setup,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Summary:
    """Scan and judge every capture in some folders, like `cispr batch`.

    A capture that cannot be scanned is a row of the summary, not an exception.

    Parameters
    ----------
    paths : path or list of path
        Folders, files or patterns.
    output : path
        The folder for the results.
    scheduler : str
        The address of a Dask scheduler to run on.
    progress : callable
        Called with the work that is done, and its total.

    Examples
    --------
    >>> detectors.scan_many("captures", "results", limit="cispr32-b-mains").outcome
    'fail'
    """
    arguments = [paths] if isinstance(paths, str | os.PathLike) else paths
    return run_batch(arguments, output, setup, scheduler, progress)


def run_batch(
    paths: Iterable[StrPath],
    output: StrPath,
    setup: Setup,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Summary:
    refuse_unusable(setup)
    folder = ResultsFolder(Path(os.path.abspath(output)))
    given = expand(paths, folder)
    with folder.claimed(), Journal(folder, given.root) as journal:
        job = Job(
            journal.root, folder, setup, keys.scan_key(setup), keys.verdict_key(setup),
            keys.software(), is_forced(), keys.details_key(setup),
        )  # fmt: skip
        listing = list_files(given, job.root, folder, setup.files)
        tally = _Tally(job, listing.skipped)
        for name, cause in listing.unreadable.items():
            tally.add(failure(name, f"cannot list this folder ({cause}); check the permissions."))
        pending = []
        for name in listing.files:
            if (record := journal.get(name)) and record.is_current(job):
                tally.add(Answer(record, "unchanged"))
            else:
                pending.append(name)
        if pending:
            _work_through(pending, job, journal, tally, scheduler, progress)
        summary = tally.summary(Path(output))
        if not summary.rows:
            raise CaptureError(
                f"{given.root}: no captures were found ({len(summary.skipped)} other files). "
                "For bare samples give --format and --rate; `cispr info FILE` says why a file is "
                "not recognised."
            )
        write_summary(summary, setup.files)
        write_index(summary, setup, job.root)
    return summary


def _work_through(
    names: list[str], job: Job, journal: Journal, tally: "_Tally", scheduler: str | None,
    progress: Progress | None,
) -> None:  # fmt: skip
    weights = {name: _weight(job.root / name) for name in names}
    # The largest first, so that no core is left with one at the end.
    names.sort(key=lambda name: -weights[name])
    refuse_absurd_grid(job.setup, (job.root / name for name in names))
    tasks = (Task(name, journal.get(name)) for name in names)
    done, total = 0, sum(weights.values())
    with ExitStack() as stack:
        answers: Generator[Answer, None, None]
        if scheduler is None:
            answers = run_locally(job, tasks, len(names))
        else:
            from detectors.batch.cluster import connected, run_on_cluster

            client = stack.enter_context(connected(scheduler))
            answers = run_on_cluster(client, job, tasks, weights)
        if progress:
            progress(done, total)
        for answer in stack.enter_context(closing(answers)):
            if answer.fatal:
                raise InputError(answer.record.message)
            # An error is not kept: it may pass, so the next run tries again.
            if answer.record.outcome != "error":
                journal.add(answer.record)
            tally.add(answer)
            done += weights[answer.record.capture]
            if progress:
                progress(done, total)


def _weight(path: Path) -> int:
    files = [path, *samples_of(path)]
    return _OVERHEAD_BYTES + sum(size for file in files for size in file_stamp(file)[:1])


class _Tally:
    """Keeps of each answer only what the summary shows."""

    def __init__(self, job: Job, skipped: list[str]) -> None:
        self._job = job
        self._rows: list[Row] = []
        self._skipped = list(skipped)
        self._work: Counter[str] = Counter()

    def add(self, answer: Answer) -> None:
        record = answer.record
        if record.outcome == SKIPPED:
            self._skipped.append(record.capture)
            return
        self._work[answer.work] += 1
        # Thousands of rows share a few texts.
        texts = map(sys.intern, (record.outcome, record.detector, self._message(record)))
        outcome, detector, message = texts
        self._rows.append(
            Row(record.capture, outcome, record.margin, record.frequency, detector, message)
        )

    def summary(self, output: Path) -> Summary:
        return Summary(
            tuple(sorted(self._rows, key=severity)), tuple(sorted(self._skipped)), output,
            self._work["scanned"], self._work["rejudged"], self._work["unchanged"],
        )  # fmt: skip

    def _message(self, record: Record) -> str:
        if record.outcome == "error" and os.path.isfile(self._job.folder.result(record.capture)):
            return f"{record.message} Its .h5 file is an earlier one."
        return record.message
