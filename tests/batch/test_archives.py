"""What is found in an archive, and what is written of it."""

import os
import shutil

import h5py
import numpy as np
import pytest

from detectors import InputError, load_spectrum
from tests.batch.archives import FLAGS, margins, read_summary, save, save_sigmf, sines
from tests.portable import WINDOWS, try_symlink

pytestmark = pytest.mark.usefixtures("in_process")


def test_results_mirror_the_archive_and_agree_with_scan(cispr, archive, results):
    save(archive / "monday/line.npy", 40, 700e3)
    loud = save(archive / "tuesday/line.npy", 50, 611_111)
    done = cispr("batch", archive, "-o", results, *FLAGS)
    assert done.status == 1
    assert "FAIL: 1 fail, 1 pass" in done.out
    rows = read_summary(results)
    assert list(rows) == ["tuesday/line.npy", "monday/line.npy"]
    worst = rows["tuesday/line.npy"]
    assert list(worst) == ["capture", "outcome", "margin_db", "frequency_hz", "detector", "message"]
    assert (worst["outcome"], worst["detector"]) == ("fail", "av")
    assert float(worst["frequency_hz"]) == pytest.approx(611_111, abs=20)
    assert "range-narrowed" in worst["message"]
    assert list(margins(results).values()) == pytest.approx([-4, 6], abs=0.02)
    assert float(worst["margin_db"]) == cispr("scan", loud, *FLAGS, "--json").json["margin_db"]
    for name, level in (("monday", 40), ("tuesday", 50)):
        stored = load_spectrum(results / name / "line.npy.h5")
        assert stored.final["av"].max() == pytest.approx(level, abs=0.02)


def test_the_status_is_the_worst_outcome(cispr, archive, results):
    def status():
        return cispr("batch", archive, "-o", results, *FLAGS).status

    save(archive / "quiet.npy")
    assert status() == 0
    # Without --stop, the capture covers too little of the limit.
    assert cispr("batch", archive, "-o", results, *FLAGS[:2], *FLAGS[-2:]).status == 3
    assert "partial-coverage: " in read_summary(results)["quiet.npy"]["message"]
    save(archive / "loud.npy", 60)
    assert cispr("batch", archive, "-o", results, *FLAGS[:2], *FLAGS[-2:]).status == 1
    (archive / "cut.npy").write_bytes((archive / "loud.npy").read_bytes()[:999])
    assert status() == 2
    assert [row["outcome"] for row in read_summary(results).values()] == ["error", "fail", "pass"]


def test_without_a_limit_a_row_has_the_highest_emission(cispr, archive, results, tmp_path):
    save(archive / "a.npy", 40, 800e3)
    (tmp_path / "bench.toml").write_text('rate = "2M"\n')
    done = cispr("batch", archive, "-o", results, "--config", tmp_path / "bench.toml", "--json")
    (row,) = done.json["captures"]
    assert (done.status, done.json["outcome"], row["margin_db"]) == (0, "done", None)
    assert row["frequency_hz"] == pytest.approx(800e3, abs=20)


def test_a_pair_counts_once(batch, archive, results):
    save_sigmf(archive / "sdr", 40)
    (archive / "rto.csv").write_text("SignalResolution:5e-007:\nBaseUnit:eRS_UNIT_LEVEL_V:\n")
    np.savetxt(archive / "rto.Wfm.csv", sines({700e3: 30}))
    summary = batch(scale=1)
    assert margins(results) == pytest.approx({"sdr.sigmf-meta": 6, "rto.Wfm.csv": 16}, abs=0.02)
    assert summary.skipped == ()


def test_bystanders_are_skipped_and_counted(cispr, batch, archive, results):
    save(archive / "a.npy")
    batch(output=archive / "old")
    cispr("export", archive / "old/a.npy.h5", "-o", archive / "exported.csv")
    rows = "".join(f"{hz},1.5\n" for hz in range(100_000, 2_000_000, 100_000))
    texts = {
        "notes.txt": "LISN on the left\n", "cable.csv": f"Frequency (Hz),Loss (dB)\n{rows}",
        "mxe.csv": f"Trace\nX Axis Units,Hz\nY Axis Units,dBuV\nDATA\n{rows}", "lisn.txt": rows,
    }  # fmt: skip
    for name, text in texts.items():
        (archive / name).write_text(text)
    save(archive / ".git/b.npy")
    summary = batch(transducer=archive / "lisn.txt")
    assert [row.capture for row in summary] == ["a.npy"]
    ours = {"exported.csv", "old/a.npy.h5", "old/summary.csv", "old/index.html"}
    assert {*texts, *ours, ".git/"} <= set(summary.skipped)


def test_real_traces_and_transducers_are_skipped(batch, archive, real_captures):
    save(archive / "a.npy")
    for name in ("trace", "transducer"):
        shutil.copytree(real_captures / name, archive / name)
    summary = batch()
    assert len(summary) == 1
    assert len(summary.skipped) == len(list(archive.glob("*/*")))


def test_every_damaged_capture_is_an_error_row(batch, archive):
    sound = save(archive / "sound.npy").read_bytes()
    damaged = {
        "cut.npy": sound[:999], "empty.isf": b"", "zeroed.csv": bytes(4096),
        "garbled.wfm": sound[::-1], "header.csv": b"time,volts\n", "half.sigmf-data": sound[128:],
        "cut.h5": b"\x89HDF\r\n\x1a\n" + bytes(99),
    }  # fmt: skip
    for name, content in damaged.items():
        (archive / name).write_bytes(content)
    np.save(archive / "none.npy", np.zeros(0))
    links = ["gone.npy"] if try_symlink("nowhere", archive / "gone.npy") else []
    summary = batch()
    errors = {row.capture: row.message for row in summary if row.outcome == "error"}
    assert set(errors) == {*damaged, "none.npy", *links}
    assert not any("fault in cispr" in text or str(archive) in text for text in errors.values())
    assert (summary.counts["pass"], summary.skipped) == (1, ())


def test_a_folder_that_cannot_be_listed_is_an_error_row(batch, archive, monkeypatch):
    save(archive / "a.npy")
    save(archive / "locked/b.npy")
    listdir = os.listdir

    def refusing(path):
        if str(path).endswith("locked"):
            raise PermissionError(13, "Permission denied")
        return listdir(path)

    monkeypatch.setattr(os, "listdir", refusing)
    assert [row.cells[:2] for row in batch()] == [("locked/", "error"), ("a.npy", "pass")]


def test_no_name_becomes_a_formula(batch, archive, results):
    names = ["=1+1.npy", "+a.npy", "-a.npy", "@a.npy", "a,b.npy", "測定 µ.npy"]
    names += [] if WINDOWS else ['a,"b"\nc.npy', "\udcff.npy"]
    for name in names:
        save(archive / name)
    assert batch().counts["pass"] == len(names)
    assert (results / "summary.csv").read_bytes().startswith(b"\xef\xbb\xbfcapture,")
    expected = {*(f"'{name}" for name in names[:4]), *names[4:7]}
    expected |= set() if WINDOWS else {"\\udcff.npy"}
    assert set(read_summary(results)) == expected
    assert batch().unchanged == len(names)


def test_patterns_files_and_links(batch, archive, tmp_path):
    for name in ("a/x.npy", "a/deep/y.npy", "a/[1].npy", "b/z.npy"):
        save(archive / name)
    try_symlink(archive / "a", archive / "a/deep/up")

    def found(output, *paths):
        return sorted(row.capture for row in batch(paths, tmp_path / output))

    assert found("1", archive / "*/x.npy") == ["a/x.npy"]
    assert found("2", archive / "a/[1].npy") == ["[1].npy"]
    assert found("3", archive / "a", archive / "a/x.npy") == ["[1].npy", "deep/y.npy", "x.npy"]
    assert found("4", archive / "a/x.npy", archive / "b") == ["a/x.npy", "b/z.npy"]


def test_results_inside_the_archive_are_never_read(batch, archive):
    save(archive / "a.npy")
    for paths in (archive, archive, archive / "*", archive / "**"):
        summary = batch(paths, archive / "results")
        assert (len(summary), summary.skipped) == (1, ())


def test_no_input_and_no_foreign_file_is_replaced(batch, archive, results):
    save(archive / "a.npy")
    with pytest.raises(InputError, match="folder of their own"):
        batch(output=archive)
    results.mkdir()
    (results / "summary.csv").write_text("mine")
    with pytest.raises(InputError, match=r"summary\.csv: it would be replaced"):
        batch()
    (results / "summary.csv").unlink()
    with h5py.File(results / "a.npy.h5", "w") as file:
        file["samples"] = [1, 2, 3]
    before = (results / "a.npy.h5").read_bytes()
    assert "in the way" in batch().rows[0].message
    assert (results / "a.npy.h5").read_bytes() == before


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--step", "0.001"), "too much memory"),
        (("--format", "npz2"), "unknown"),
        (("--limit", "cispr32-b-radiated-3m"), "outside the frequencies"),
        (("missing",), "no such file"),
        (("missing/*.isf",), "nothing matches"),
    ],
)
def test_hopeless_settings_are_refused_before_any_scan(cispr, archive, results, flags, cause):
    save(archive / "a.npy")
    done = cispr("batch", archive, "-o", results, *FLAGS, *flags)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err
    assert not (results / "summary.csv").exists()


def test_an_archive_without_captures_is_no_pass(batch, archive):
    (archive / "notes.txt").write_text("nothing yet\n")
    with pytest.raises(InputError, match="no captures were found"):
        batch()
