"""A real `dask scheduler` and two `dask worker` processes, on loopback only."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import dataclass

import pytest

from detectors import InputError, scan_many
from detectors.batch import cluster as dask_runner
from detectors.batch import keys
from detectors.batch.records import Task
from tests.batch.archives import (
    FLAGS,
    LIMIT,
    SETTINGS,
    contents,
    margins,
    save,
    save_many,
    start,
    wait_for,
)

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
# Dask then gives up all that a dead worker held, as it does after several deaths.
NO_SECOND_CHANCE = {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}


@dataclass
class Cluster:
    address: str
    scheduler: subprocess.Popen
    workers: list


@pytest.fixture
def cluster(tmp_path, request):
    def dask(*arguments):
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *LOOPBACK], stderr=subprocess.DEVNULL,
            env={**os.environ, **NO_SECOND_CHANCE, "DASK_TEMPORARY_DIRECTORY": str(tmp_path)},
        )  # fmt: skip
        stack.enter_context(process)
        stack.callback(process.kill)
        return process

    file, count = tmp_path / "scheduler.json", getattr(request, "param", 2)
    with ExitStack() as stack:
        scheduler = dask("scheduler", "--port", "0", "--scheduler-file", file)
        worker = ("worker", "--scheduler-file", file, "--nthreads", "1", "--no-nanny")
        workers = [dask(*worker) for _ in range(count)]
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            wait_for(lambda: len(client.nthreads()) == count)
        yield Cluster(address, scheduler, workers)


def test_a_cluster_loses_a_worker_and_nothing_else(
    cluster, archive, results, tmp_path, monkeypatch
):
    expected = save_many(archive, 24)
    flags = {"limit": LIMIT, "scheduler": cluster.address, **SETTINGS}
    alive = []

    def kill_one(done, total):
        if done > total / 3:
            alive.append(cluster.workers[0].poll() is None)
            cluster.workers[0].kill()

    summary = scan_many(archive, results, progress=kill_one, **flags)
    assert (alive[0], alive[-1], summary.scanned) == (True, False, 24)
    assert margins(results) == pytest.approx(expected, abs=0.02)
    scan_many(archive, tmp_path / "local", limit=LIMIT, **SETTINGS)
    assert contents(results) == contents(tmp_path / "local")
    assert scan_many(archive, results, limit=LIMIT, **SETTINGS).unchanged == 24

    (archive / "cut.npy").write_bytes(b"\x93NUMPY")
    summary = scan_many(archive, results, margin=1, **flags)
    assert (summary.counts["error"], summary.rejudged) == (1, 24)

    with monkeypatch.context() as patch:
        patch.setattr(keys, "software", lambda: "9.9")
        with pytest.raises(InputError, match=r"install 9\.9 there"):
            scan_many(archive, results, **flags)

    with start(archive, "-o", tmp_path / "cut", *FLAGS, "--scheduler", cluster.address) as run:
        wait_for(lambda: any((tmp_path / "cut").glob("*.h5")))
        cluster.scheduler.kill()
        _, errors = run.communicate(timeout=90)
    assert run.returncode == 2
    assert errors.startswith("error: the Dask scheduler no longer answers"), errors


def test_short_captures_travel_in_groups_that_shrink_at_the_end():
    sizes = {f"{number}.isf": (100 if number < 3 else 2) << 20 for number in range(500)}
    tasks = (Task(name, None) for name in sizes)
    groups = list(dask_runner.grouped(tasks, sizes, lambda: 6))
    assert [task.capture for group in groups for task in group] == list(sizes)
    assert [len(group) for group in groups[:4]] == [1, 1, 1, 8]
    assert [len(group) for group in groups[-12:]] == [1] * 12
    assert len(groups) < 110


@pytest.mark.parametrize("cluster", [0], indirect=True)
def test_a_cluster_without_workers_is_not_waited_for(cluster, archive, results, monkeypatch):
    save(archive / "a.npy")
    monkeypatch.setattr(dask_runner, "PATIENCE_SECONDS", 0)
    with pytest.raises(InputError, match="no workers"):
        scan_many(archive, results, scheduler=cluster.address, **SETTINGS)


def test_an_address_where_nothing_listens(cispr, archive, results, monkeypatch):
    save(archive / "a.npy")
    monkeypatch.setattr(dask_runner, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{ours.getsockname()[1]}", "tcp://127.0.0.1:port", ""):
            done = cispr("batch", archive, "-o", results, "--scheduler", address)
            assert done.status == 2
            assert "no Dask scheduler answers" in done.err


def test_without_dask_the_extra_is_named(cispr, archive, results, monkeypatch):
    save(archive / "a.npy")
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = cispr("batch", archive, "-o", results, "--scheduler", "")
    assert done.status == 2
    assert "cispr-detectors[cluster]" in done.err
