"""Replacing a file on network drives, and on Windows while another program has it open."""

import os
import sys
from pathlib import Path

import pytest

from detectors.core.errors import OutputError
from detectors.core.files.locks import try_lock
from detectors.core.files.outputs import BusyError, refuse_inputs, replacing

only_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows refuses this")


@pytest.fixture
def output(tmp_path):
    path = tmp_path / "表.csv"
    path.write_text("old")
    return path


def test_the_file_that_is_written_carries_no_lock(output):
    """On an SMB share, such a lock would stop our own writes."""
    with replacing(output) as partial:
        with partial.open("r+b") as other:
            assert try_lock(other.fileno())
        partial.write_text("new")
        with pytest.raises(BusyError), replacing(output):
            pass
    assert output.read_text() == "new"
    assert list(output.parent.iterdir()) == [output]


def test_a_drive_that_numbers_every_file_zero(output, monkeypatch):
    """WebDAV drives do, on Windows."""
    capture, stat = output.with_name("capture.csv"), os.stat
    capture.write_text("old")

    def unnumbered(*arguments, **keywords):
        mode, _, *rest = stat(*arguments, **keywords)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(os, "stat", unnumbered)
    monkeypatch.chdir(output.parent)
    assert os.path.samefile(output, capture)
    refuse_inputs([output], [capture])
    with pytest.raises(OutputError, match="would replace the input"):
        refuse_inputs([capture], [Path("capture.csv")])


@only_windows
def test_a_file_that_is_held_open_is_refused_before_the_work(output):
    with output.open(), pytest.raises(OutputError, match="has this file open"), replacing(output):
        pytest.fail("the work began")
    assert list(output.parent.iterdir()) == [output]


@only_windows
def test_a_file_that_is_opened_during_the_work_loses_nothing(output):
    with pytest.raises(OutputError, match="rename the new file"), replacing(output) as partial:
        partial.write_text("new")
        excel = output.open()
    excel.close()
    assert (output.read_text(), partial.read_text()) == ("old", "new")


@only_windows
def test_a_read_only_file_and_a_forbidden_name(output):
    output.chmod(0o444)
    with pytest.raises(OutputError, match="read-only"):
        refuse_inputs([output], [])
    with pytest.raises(OutputError, match="a name without"), replacing(output.with_name("a?.csv")):
        pass
