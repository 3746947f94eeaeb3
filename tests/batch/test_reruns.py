"""A second run does what has changed, and ends as a first run would."""

import json
import os
import shutil

import h5py
import numpy as np
import pytest

from detectors import InputError, version
from detectors.batch import work as worker
from detectors.core.files import stamps
from tests.batch.archives import (
    contents,
    margins,
    save,
    save_many,
    save_samples,
    save_sigmf,
    sines,
    work,
)

CLASS_A = "cispr32-a-mains"
MIDWAY = 550e3 + 66.5 * 2250
"""Between two grid points, where a sine reads 0.38 dB low."""


def flat_limit(path, level, slope=0.0):
    rows = f"550000,{level}\n900000,{level + slope}\n"
    path.write_text(f"Frequency (Hz),Average (dBuV)\n{rows}")
    return path


def test_only_new_and_changed_captures_are_scanned(batch, archive, results):
    save_many(archive, 3)
    assert work(batch()) == (3, 0, 0)
    first = contents(results)
    assert work(batch(threads=1)) == (0, 0, 3)
    assert contents(results) == first
    save(archive / "new.npy")
    (archive / "00.npy").unlink()
    os.utime(archive / "01.npy")
    # The same size and the same date, as from a scope whose clock is not set.
    status = (archive / "02.npy").stat()
    os.utime(save(archive / "02.npy", 50), ns=(status.st_atime_ns, status.st_mtime_ns))
    assert work(batch()) == (2, 0, 1)
    assert margins(results) == pytest.approx({"01.npy": 24.5, "02.npy": -4, "new.npy": 6}, abs=0.02)
    assert (results / "00.npy.h5").exists()


@pytest.mark.parametrize("on_windows", [True, False])
def test_a_usb_stick_records_no_change_time(batch, archive, monkeypatch, on_windows):
    monkeypatch.setattr(stamps, "change_time", lambda _, s: 0 if on_windows else s.st_mtime_ns)
    for level, expected in ((40, (1, 0, 0)), (40, (0, 0, 1)), (50, (1, 0, 0))):
        os.utime(save(archive / "a.npy", level), (946684800, 946684800))
        summary = batch()
        assert work(summary) == expected
    assert summary.outcome == "fail"


def test_a_change_in_the_samples_of_a_pair_is_noticed(batch, archive):
    save_sigmf(archive / "a", 40)
    batch(scale=1)
    sines({700e3: 50}).tofile(archive / "a.sigmf-data")
    assert batch(scale=1).rows[0].margin_db == pytest.approx(-4, abs=0.02)


@pytest.mark.parametrize(
    "change",
    [{"offset": 3}, {"step": "1k"}, {"scale": 2}, {"to_time": "3ms"}, {"detectors": "pk,av"}],
)
def test_other_settings_scan_again(batch, archive, change):
    save(archive / "a.npy")
    batch()
    assert work(batch(**change)) == (1, 0, 0)
    assert work(batch(**change)) == (0, 0, 1)


def test_a_transducer_counts_by_its_contents(batch, archive, tmp_path):
    def run(name, db):
        (tmp_path / name).write_text(f"Frequency (Hz),Loss (dB)\n100000,{db}\n2000000,{db}\n")
        summary = batch(transducer=tmp_path / name)
        return summary.scanned, round(summary.rows[0].margin_db, 1)

    save(archive / "a.npy")
    assert [run("a.csv", 1), run("b.csv", 1), run("b.csv", 10)] == [(1, 5), (0, 5), (1, -4)]


def test_an_ambient_counts_by_its_contents(batch, archive, tmp_path):
    save(archive / "a.npy", 50)
    for frequency, outcome in ((700e3, "inconclusive"), (800e3, "fail"), (700e3, "inconclusive")):
        batch(save(tmp_path / "off/a.npy", 50, frequency), tmp_path / "ambient")
        assert batch(ambient=tmp_path / "ambient/a.npy.h5").outcome == outcome


def test_a_new_engine_scans_again(batch, archive, monkeypatch):
    save(archive / "a.npy")
    batch()
    monkeypatch.setattr(version, "ENGINE_VERSION", version.ENGINE_VERSION + 1)
    assert work(batch()) == (1, 0, 0)


@pytest.mark.parametrize("first", ["cispr32-b-mains", None])
def test_a_new_limit_needs_no_capture(cispr, batch, archive, results, monkeypatch, first):
    save(archive / "a.npy", 50, MIDWAY)
    batch(limit=first)
    monkeypatch.setattr(worker, "as_capture", None)
    summary = batch(limit=CLASS_A)
    assert (summary.outcome, work(summary)) == ("pass", (0, 1, 0))
    assert summary.rows[0].margin_db == pytest.approx(10, abs=0.02)
    checked = cispr("check", results / "a.npy.h5", "--json")
    assert (checked.status, checked.json["limit"]["name"]) == (0, CLASS_A)
    assert work(batch(limit=CLASS_A)) == (0, 0, 1)
    assert batch(limit=CLASS_A, margin=12).outcome == "fail"


def test_an_excess_between_grid_points_is_not_missed(batch, archive, tmp_path):
    """Under the first limit, the sine is too quiet to get a final measurement."""
    louder = {560e3 + 12e3 * number: 60 for number in range(9)}
    save_samples(archive / "a.npy", sines({**louder, MIDWAY: 40}))
    batch(top=1)
    limit = tmp_path / "limit.csv"
    limit.write_text(
        "Frequency (Hz),Average (dBuV)\n550000,80\n690000,80\n690000,39.8\n900000,39.8"
    )
    summary = batch(top=1, limit=limit)
    assert (summary.outcome, work(summary)) == ("fail", (1, 0, 0))
    assert summary.rows[0].margin_db == pytest.approx(-0.2, abs=0.02)


def test_a_limit_that_needs_more_scans_again(batch, archive, tmp_path):
    save(archive / "a.npy")
    limit = flat_limit(tmp_path / "limit.csv", 50)
    whole = {"start": None, "stop": None}
    assert batch(limit=limit, **whole).outcome == "pass"
    assert work(batch(**whole)) == (1, 0, 0)


def test_any_limit_after_any_other_ends_as_a_first_run(batch, archive, tmp_path):
    random = np.random.default_rng(8)
    for name in "abc":
        levels = dict(zip(random.uniform(560e3, 890e3, 6), random.uniform(37, 40, 6), strict=True))
        save_samples(archive / f"{name}.npy", sines(levels) + random.normal(0, 1e-5, 8000))
    reused = 0
    for turn in range(8):
        limit = flat_limit(tmp_path / "limit.csv", random.uniform(38, 43), random.uniform(-3, 3))
        again = batch(limit=limit, top=1)
        fresh = {row.capture: row for row in batch(output=tmp_path / f"{turn}", limit=limit, top=1)}
        reused += again.rejudged
        for row in again:
            assert row.outcome == fresh[row.capture].outcome
            assert row.margin_db == pytest.approx(fresh[row.capture].margin_db, abs=0.1)
    assert 0 < reused < 21


def test_lost_and_damaged_outputs_are_made_again(batch, archive, results):
    save_many(archive, 3)
    batch()
    first = contents(results)
    (results / "00.npy.h5").unlink()
    os.truncate(results / "01.npy.h5", 999)
    shutil.rmtree(results / "index_files")
    (results / "summary.csv").unlink()
    assert batch().scanned == 2
    assert contents(results) == first


def test_a_capture_that_goes_bad_keeps_its_result_but_not_its_pass(batch, archive, results):
    path = save(archive / "a")
    batch()
    result = (results / "a.h5").read_bytes()
    path.write_bytes(bytes(999))
    (row,) = batch()
    assert (row.outcome, row.margin_db) == ("error", None)
    assert "earlier" in row.message
    assert (results / "a.h5").read_bytes() == result
    save(path)
    assert work(batch()) == (0, 0, 1)


def test_a_journal_cut_anywhere_costs_only_time(batch, archive, results):
    save_many(archive, 2)
    batch()
    first, journal = contents(results), results / ".cispr-batch/journal.jsonl"
    for share in (0, 0.05, 0.3, 0.7, 0.999):
        os.truncate(journal, int(share * journal.stat().st_size))
        batch()
        assert contents(results) == first
        assert work(batch()) == (0, 0, 2)


def test_a_result_that_the_journal_never_heard_of_is_not_trusted(batch, archive, results):
    save(archive / "a.npy")
    batch()
    first, journal = contents(results), results / ".cispr-batch/journal.jsonl"
    lines = journal.read_bytes()
    batch(offset=20)
    journal.write_bytes(lines)
    assert work(batch()) == (1, 0, 0)
    assert contents(results) == first


def test_the_journal_does_not_grow_for_ever(batch, archive, results):
    save(archive / "a.npy")
    for margin in range(6):
        batch(margin=margin)
    assert len((results / ".cispr-batch/journal.jsonl").read_text().splitlines()) <= 4


def test_a_part_of_the_archive_keeps_its_place(batch, archive):
    save(archive / "monday/a.npy")
    save(archive / "tuesday/a.npy")
    batch()
    summary = batch(archive / "monday")
    assert ([row.capture for row in summary], work(summary)) == (["monday/a.npy"], (0, 0, 1))
    assert work(batch()) == (0, 0, 2)


def test_another_folder_does_not_collide_with_the_first(batch, archive, results, tmp_path):
    for level, name in enumerate(("monday/a.npy", "monday/monday/a.npy", "tuesday/a.npy"), 30):
        save(archive / name, level)
    batch(archive / "monday")
    batch(archive / "tuesday")
    assert work(batch()) == (0, 0, 3)
    batch(output=tmp_path / "fresh")
    assert contents(results) == contents(tmp_path / "fresh")


def test_the_archive_and_the_results_may_move(batch, archive, results, tmp_path):
    save(archive / "a.npy")
    batch()
    shutil.copytree(archive, tmp_path / "new/renamed")
    shutil.rmtree(archive)
    results.rename(tmp_path / "moved")
    summary = batch(tmp_path / "new/renamed", tmp_path / "moved")
    assert (summary.rows[0].capture, work(summary)) == ("a.npy", (0, 0, 1))


def test_newer_formats_are_refused_by_name(batch, archive, results):
    save(archive / "a.npy")
    batch()
    with h5py.File(results / "a.npy.h5", "r+") as file:
        file.attrs["format_version"] = 99
    assert "a.npy.h5: it has format version 99" in batch().rows[0].message
    journal = results / ".cispr-batch/journal.jsonl"
    journal.write_text(json.dumps({"format": "cispr-detectors-batch", "format_version": 2}))
    with pytest.raises(InputError, match=r"journal\.jsonl: it has format version 2"):
        batch()
