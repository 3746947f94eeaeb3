"""Real processes, killed and starved."""

import errno
import os
import re
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from detectors import InputError, scan_many
from detectors.batch import work
from detectors.batch.folder import ResultsFolder
from detectors.batch.local import share_cores
from detectors.core.files.outputs import replacing
from detectors.spectrum.io.guarded_file import GuardedFile
from tests.batch.archives import (
    FLAGS,
    LIMIT,
    SETTINGS,
    contents,
    margins,
    read_summary,
    save,
    save_many,
    start,
    wait_for,
)
from tests.portable import OWN_TERMINAL, WINDOWS, press_ctrl_c

COUNT = 12
TWO = (*FLAGS, "--threads", "2")


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """An archive, and what a run that nothing disturbs makes of it."""
    folder = tmp_path_factory.mktemp("undisturbed")
    expected = save_many(folder / "archive", COUNT)
    scan_many(folder / "archive", folder / "results", limit=LIMIT, threads=2, **SETTINGS)
    assert margins(folder / "results") == pytest.approx(expected, abs=0.02)
    return folder / "archive", contents(folder / "results")


def stored(results):
    return len(list(results.glob("*.h5")))


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_after_kill_9_the_rerun_ends_as_an_undisturbed_run(undisturbed, results):
    archive, expected = undisturbed
    moments = (results.exists, lambda: any(results.glob("*.partial")), lambda: stored(results) > 5)
    for moment in moments:
        with start(archive, "-o", results, *TWO) as run:
            wait_for(moment)
            workers = psutil.Process(run.pid).children()
            run.kill()
        wait_for(lambda workers=workers: all(map(is_gone, workers)))
    assert not (results / "summary.csv").exists()
    summary = scan_many(archive, results, limit=LIMIT, **SETTINGS)
    assert summary.unchanged >= 2
    assert contents(results) == expected


def test_a_worker_that_dies_is_one_error_row(undisturbed, results):
    archive, expected = undisturbed
    with start(archive, "-o", results, *TWO) as run:
        wait_for(lambda: any(results.glob("*.partial")))
        psutil.Process(run.pid).children()[0].kill()
        _, errors = run.communicate()
    first, *others = read_summary(results).values()
    assert (run.returncode, first["outcome"]) == (2, "error")
    assert f"the worker died ({'status 15' if WINDOWS else 'signal 9'})" in errors
    assert [row["outcome"] for row in others] == ["pass"] * (COUNT - 1)
    assert not list(results.rglob("*.partial"))
    assert scan_many(archive, results, limit=LIMIT, **SETTINGS).scanned == 1
    assert contents(results) == expected


def test_ctrl_c_says_so_and_leaves_only_whole_files(undisturbed, results):
    archive, expected = undisturbed
    with start(archive, "-o", results, *TWO, **OWN_TERMINAL) as run:
        wait_for(lambda: stored(results))
        press_ctrl_c(run)
        _, errors = run.communicate()
    assert run.returncode == 130
    assert errors == "error: interrupted; earlier results are untouched.\n"
    assert contents(results).items() <= expected.items()


@pytest.mark.skipif(WINDOWS, reason="Python has no pseudo-terminal on Windows")
def test_a_terminal_shows_the_time_remaining(undisturbed, results):
    ours, theirs = os.openpty()
    shown, env = b"", {**os.environ, "TERM": "xterm", "COLUMNS": "100"}
    with start(undisturbed[0], "-o", results, *TWO, stderr=theirs, env=env):
        os.close(theirs)
        with suppress(OSError):
            while data := os.read(ours, 4096):
                shown += data
    os.close(ours)
    assert re.search(rb"Scanning[^\r\n]* [1-9]\d%[^\r\n]*0:0\d:\d\d", shown)


def test_a_script_needs_no_main_guard(archive, tmp_path):
    save(archive / "a.npy")
    script = "import detectors\nprint(detectors.scan_many('archive', 'out', sample_rate=2e6))\n"
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert (done.stdout.strip(), done.stderr) == (b"<Summary: 1 done>", b"")


def test_cores_are_all_used_and_never_oversubscribed():
    assert share_cores(8, 200) == [1] * 8
    assert share_cores(8, 3) == [3, 3, 2]
    assert share_cores(8, 1) == [8]


def test_a_second_run_on_one_folder_is_refused(batch, archive, results):
    save(archive / "a.npy")
    with ResultsFolder(results).claimed(), pytest.raises(InputError, match="another run"):
        batch()
    assert batch().outcome == "pass"


def test_a_task_left_over_from_a_killed_run_is_waited_for(batch, archive, results, monkeypatch):
    save(archive / "a.npy")
    results.mkdir()
    writer = replacing(results / "a.npy.h5")
    writer.__enter__()
    monkeypatch.setattr(work.time, "sleep", lambda _: writer.__exit__(EOFError, EOFError(), None))
    assert batch().outcome == "pass"


@pytest.mark.parametrize("change", [{"offset": 3}, {"margin": 3}])
def test_a_full_disk_ends_the_run_and_harms_nothing(batch, archive, results, monkeypatch, change):
    save_many(archive, 2)
    batch()
    before = contents(results)
    monkeypatch.setattr(GuardedFile, "error", OSError(errno.ENOSPC, "No space left on device"))
    with pytest.raises(InputError, match=r"\.h5: cannot write .* free some space"):
        batch(**change)
    assert contents(results) == before


@pytest.mark.skipif(not WINDOWS, reason="only Windows cannot replace an open file")
def test_a_summary_that_is_open_in_excel_is_refused_at_once(batch, archive, results):
    save(archive / "a.npy")
    batch()
    save(archive / "b.npy")
    with (
        (results / "summary.csv").open(),
        pytest.raises(InputError, match=r"summary\.csv: .*Excel"),
    ):
        batch()
    assert stored(results) == 1


def test_an_unwritable_folder_is_named(cispr, archive, tmp_path):
    save(archive / "a.npy")
    (tmp_path / "file").touch()
    for output, cause in (("file", "not a folder"), ("file/results", "cannot write")):
        done = cispr("batch", archive, "-o", tmp_path / output, *FLAGS)
        assert done.status == 2
        assert f"{tmp_path / output}: " in done.err
        assert cause in done.err


@pytest.mark.parametrize("spoil", [lambda path: os.truncate(path, 999), lambda p: save(p, 20)])
def test_a_capture_that_changes_while_read_is_an_error(batch, archive, results, monkeypatch, spoil):
    path = save(archive / "a.npy", samples=8000)
    batch()
    before, measure = (results / "a.npy.h5").read_bytes(), work.measure
    monkeypatch.setattr(work, "measure", lambda *given: (spoil(path), measure(*given))[1])
    (row,) = batch(offset=1)
    assert row.outcome == "error"
    assert "while it was" in row.message
    assert (results / "a.npy.h5").read_bytes() == before
