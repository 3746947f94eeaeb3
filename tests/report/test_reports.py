"""`cispr report` on spectra."""

import hashlib
import os
import shutil

import numpy as np
import pytest

from tests.portable import symlink
from tests.report.results import LIMIT, STORED, Html, pdf_text, report_text


@pytest.fixture
def page(cispr, tmp_path):
    def write(*arguments):
        done = cispr("report", *arguments, "-o", tmp_path / "page.html")
        assert done.status == 0, done.err
        return Html.of(tmp_path / "page.html")

    return write


@pytest.mark.parametrize("suffix", ["html", "pdf"])
def test_a_report_holds_all_that_a_reader_needs(cispr, results, tmp_path, suffix):
    (tmp_path / "lisn.csv").write_text("Frequency (Hz),Loss (dB)\n150e3,1\n30e6,1\n")
    output = tmp_path / f"report.{suffix}"
    flags = ("--title", "Rev B", "--offset", 2, "--transducer", tmp_path / "lisn.csv")
    done = cispr("report", results / "before.h5", *flags, "-o", output, "--json")
    assert (done.status, done.json["results"][0]["outcome"]) == (0, "fail")
    digest = hashlib.sha256((results / "before.npy").read_bytes()).hexdigest()
    wanted = (
        "Rev B", "FAIL", "CISPR 32 class B", "Margin -7.0", "harmonic 5 of 200", "Spectrogram",
        "9 kHz", "offset +2 dB", "lisn.csv", "repetition-assumed", "before.npy", digest,
        "2 ms at 64 MS/s", "Pre-compliance",
    )  # fmt: skip
    text = report_text(output)
    assert [part for part in wanted if part not in text] == []


def test_the_table_gives_each_detector_its_limit_and_margin(page, results):
    report = page(results / "before.h5")
    assert report.row("#")[2:] == ["PK", "QP", "Limit", "Margin", "AV", "Limit", "Margin", "Note"]
    numbers = [float(cell) for cell in report.row("1")[2:-1]]
    assert numbers == pytest.approx([50, 50, 56, 6, 50, 46, -4], abs=0.1)


def test_a_correction_reaches_the_trace_and_the_spectrogram(page, results):
    plot, spectrogram = page(results / "before.h5", "--offset", 10).charts
    assert max(plot["curves"][0]["y"]) == pytest.approx(60, abs=0.3)
    cells = np.array(spectrogram["cells"]["levels"], dtype=float)
    assert np.nanmax(cells) == pytest.approx(60, abs=0.3)


def test_another_limit_judges_anew(page, results):
    report = page(results / "before.h5", "--limit", "cispr32-a-mains")
    assert "PASS WITH CAUTION CISPR 32 class A" in report.text


def test_an_inconclusive_report_says_why(page, results):
    report = page(results / "slow.h5")
    assert "INCONCLUSIVE" in report.text
    assert "[partial-coverage]" in report.text
    assert report.row("Not measured")[1].endswith("to 30 MHz")
    assert report.charts[0]["shades"][0]["name"] == "Not measured"


def test_a_trace_without_a_limit_is_not_judged(page, tmp_path):
    rows = "".join(f"{150e3 + 4e3 * n},{60 if n == 50 else 30}\n" for n in range(100))
    (tmp_path / "trace.csv").write_text("Frequency (Hz),Peak (dBuV)\n" + rows)
    report = page(tmp_path / "trace.csv")
    assert "NO LIMIT" in report.text
    assert report.row("1")[1:3] == ["350 kHz", "60.00"]
    assert len(report.charts) == 1


def test_a_merged_emission_names_its_input(cispr, page, results, tmp_path):
    cispr("merge", results / "before.h5", results / "other.h5", "-o", tmp_path / "mains.h5")
    report = page(tmp_path / "mains.h5", "--limit", LIMIT)
    column = report.row("#").index("Input")
    assert [report.row(number)[column] for number in "12"] == ["before.h5", "other.h5"]
    assert len({row[1] for row in report.rows if row[0] == "SHA-256"}) == 2


def test_several_results_are_compared_and_then_told_in_full(page, results):
    report = page(results / "before.h5", results / "after.h5")
    assert report.row("A")[1:3] == ["before.h5", "FAIL"]
    assert report.row("B")[1:3] == ["after.h5", "PASS"]
    assert "harmonic" in report.row("B1")[-1]
    assert len(report.charts) == 5


def test_a_comparison_says_when_its_verdicts_are_narrowed(page, results):
    row = page(results / "before.h5", results / "after.h5", "--start", "2M").row("A")
    assert (row[2], row[-1]) == ("PASS", "cispr32-b-mains, judged only over 2 MHz to 30 MHz")


def test_a_long_table_goes_on_over_pages(cispr, results, tmp_path):
    cispr("report", results / "before.h5", "--top", 35, "-o", tmp_path / "r.pdf")
    text = pdf_text(tmp_path / "r.pdf")
    assert text.count("# Frequency PK") == 2
    assert text.count("harmonic") + text.count("band ") >= 35


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "bad.h5"),
        (b"", "empty"),
        (b"\x89HDF\r\n\x1a\n" + bytes(100), "bad.h5"),
        (b'{"outcome": "pass"}', "not a stored result"),
        (b'{"format": "cispr-', "not whole JSON"),
    ],
)
def test_a_bad_result_leaves_the_earlier_report(cispr, results, tmp_path, content, cause):
    if content is not None:
        (tmp_path / "bad.h5").write_bytes(content)
    output = tmp_path / "report.html"
    output.write_text("earlier")
    done = cispr("report", results / "after.h5", tmp_path / "bad.h5", "-o", output)
    assert (done.status, output.read_text()) == (2, "earlier")
    assert cause in done.err
    assert "Traceback" not in done.err


def test_wrong_usage_is_refused_with_its_remedy(cispr, results, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    one = results / "after.h5"
    for arguments, remedy in (
        ([one, "-o", "r.docx"], ".html"),
        ([one] * 27 + ["-o", "r.html"], "at most 26"),
        ([results / "after.npy", "-o", "r.html"], "cispr scan"),
        ([one, "-o", "r.pdf", "--plot", "r.pdf"], "same file"),
        ([one, "-o", "r.html", "--limit", "jp-plc-indoor-radiated"], "dBµV/m"),
        ([STORED["t84"], "-o", "r.html", "--limit", LIMIT], "already judged"),
        ([STORED["t84"], "-o", "r.png"], ".html or .pdf"),
    ):
        done = cispr("report", *arguments)
        assert (done.status, os.listdir()) == (2, [])
        assert remedy in done.err


@pytest.mark.parametrize("link", [symlink, os.link])
@pytest.mark.parametrize("victim", ["slow.h5", "slow.npy", "lisn.csv"])
def test_a_report_never_replaces_an_input(cispr, results, tmp_path, monkeypatch, victim, link):
    monkeypatch.chdir(tmp_path)
    shutil.copy(results / "slow.npy", ".")
    cispr("scan", "slow.npy", "--rate", "10M", "--stop", "300k", "-o", "slow.h5")
    (tmp_path / "lisn.csv").write_text("Frequency (Hz),Loss (dB)\n150e3,1\n30e6,1\n")
    link(victim, "report.html")
    before = (tmp_path / victim).read_bytes()
    done = cispr("report", "slow.h5", "--transducer", "lisn.csv", "-o", "report.html", "--force")
    assert done.status == 2
    assert "would replace the input" in done.err
    assert (tmp_path / victim).read_bytes() == before
