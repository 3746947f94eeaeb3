"""`--plot`."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import detectors
from detectors.report.figures import charts_of
from tests.report.results import LIMIT, RATE, flat, pdf_text, svg_text, tones

pytestmark = pytest.mark.filterwarnings("error::matplotlib.MatplotlibDeprecationWarning")


def judged(path, **rules):
    return detectors.check(detectors.load_spectrum(path), LIMIT, **rules)


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
@pytest.mark.parametrize("command", ["scan", "check", "merge"])
def test_each_command_draws_each_format(cispr, results, tmp_path, command, suffix):
    inputs = {
        "scan": [results / "before.npy", "--rate", RATE],
        "check": [results / "before.h5"],
        "merge": [results / "before.h5", results / "after.h5"],
    }[command]
    plot = tmp_path / f"plot.{suffix}"
    done = cispr(command, *inputs, "--limit", LIMIT, "--plot", plot, "--json")
    assert (done.status, done.json["outcome"]) == (1, "fail")
    assert os.listdir(tmp_path) == [plot.name]
    if suffix == "png":
        with Image.open(plot) as image:
            assert (image.format, image.width) == ("PNG", 1500)
            assert (198, 40, 40) in [color for _, color in image.convert("RGB").getcolors(1 << 24)]
        return
    text = pdf_text(plot) if suffix == "pdf" else " ".join(svg_text(plot))
    for part in ("FAIL", "margin -4.0", "Quasi-peak limit", "Average limit", "150 kHz", "30 MHz"):
        assert part in text


def test_the_plot_has_log_frequency_limit_lines_and_numbered_emissions(results):
    (chart,) = charts_of(judged(results / "before.h5"))
    curves = {curve.name: curve for curve in chart.curves}
    assert (chart.x.log, chart.x.low, chart.x.high) == (True, 150e3, 30e6)
    assert list(curves) == ["Peak", "Quasi-peak", "Average", "Quasi-peak limit", "Average limit"]
    line = curves["Quasi-peak limit"]
    drawn = np.interp(np.log([150e3, 273_861, 1e6, 10e6]), np.log(line.x), line.y)
    assert drawn == pytest.approx([66, 61, 56, 60], abs=0.01)
    assert [marker.label for marker in chart.markers] == list("123456")
    assert (chart.markers[0].x, chart.markers[0].y) == pytest.approx((1e6, 50), rel=1e-3)
    assert chart.markers[0].color != chart.markers[1].color
    assert None not in chart.label_offsets(600, 280)
    assert not chart.shades


def test_what_the_capture_cannot_show_is_shaded(cispr, results, tmp_path):
    (shade,) = charts_of(judged(results / "slow.h5"))[0].shades
    assert shade.ranges[0] == pytest.approx((5e6, 30e6), rel=0.01)
    assert cispr("check", results / "slow.h5", "--plot", tmp_path / "p.svg").status == 3
    assert {"INCONCLUSIVE", "Not measured"} <= set(svg_text(tmp_path / "p.svg"))


def test_a_gap_between_merged_results_is_shaded(cispr, results, tmp_path):
    for name, flags in (("low", ("--stop", "1M")), ("high", ("--start", "4M"))):
        cispr("scan", results / "after.npy", "--rate", RATE, *flags, "-o", tmp_path / f"{name}.h5")
    cispr("merge", tmp_path / "low.h5", tmp_path / "high.h5", "-o", tmp_path / "both.h5")
    (shade,) = charts_of(detectors.load_spectrum(tmp_path / "both.h5"))[0].shades
    assert shade.ranges[0] == pytest.approx((1e6, 4e6), rel=0.01)


def test_a_pass_on_a_part_of_the_limit_says_so(results):
    (chart,) = charts_of(judged(results / "before.h5", start=2e6))
    assert chart.outcome == "pass with caution"
    assert "shorter-than-mains-cycle" in chart.subtitle
    assert "judged only over 2 MHz to 30 MHz" in chart.subtitle


def test_results_overlay_with_a_verdict_each(cispr, results, tmp_path):
    plot = tmp_path / "both.svg"
    assert cispr("report", results / "before.h5", results / "after.h5", "-o", plot).status == 0
    texts = svg_text(plot)
    assert {"A: before.h5, QP", "B: after.h5, AV", "A1", "B1"} <= set(texts)
    assert texts.count("Average limit") == 1
    assert any("A: FAIL, margin -4.0" in text and "B: PASS" in text for text in texts)


def test_another_unit_or_a_seventh_result_gets_its_own_axes():
    charts = charts_of([*[flat()] * 7, flat(unit="dBuA")])
    assert [(c.y.unit, len(c.curves)) for c in charts] == [("dBuV", 12), ("dBuV", 2), ("dBuA", 2)]


def test_no_dot_is_drawn_below_the_axes():
    (chart,) = charts_of(detectors.check(flat(20_000, level=-180.0), LIMIT))
    assert chart.y.low > -100
    assert not chart.markers


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (["zerospan", "--at", "1M"], ["Zero span at 1 MHz", "Envelope", "Meter", "PK 50.0"]),
        (["apd", "--at", "1M"], ["Measured", "Rayleigh", "RMS 50.0"]),
        (["clicks", "--limit", "cispr14-mains"], ["INCONCLUSIVE", "1.4 MHz", "Click limit Lq"]),
        (["plc", "psd"], ["PSD in 10 kHz", "not a regulation"]),
    ],
)
def test_each_analysis_is_drawn(cispr, results, tmp_path, command, words):
    done = cispr(*command, results / "before.npy", "--rate", RATE, "--plot", tmp_path / "p.svg")
    assert done.status in (0, 3), done.err
    text = " ".join(svg_text(tmp_path / "p.svg"))
    assert [word for word in words if word not in text] == []


def test_the_modes_are_named_and_what_was_not_measured_is_shaded():
    common, differential = tones({1e6: 60}, 10e6), tones({2e6: 55}, 10e6)
    modes = detectors.analysis.split_modes(
        common + differential, common - differential, LIMIT, sample_rate=10e6
    )
    charts = charts_of(modes)
    found = [(marker.label, round(marker.x, -4)) for chart in charts for marker in chart.markers]
    assert (charts[0].outcome, found) == ("fail", [("CM", 1e6), ("DM", 2e6)])
    assert [c.shades[0].ranges[0] for c in charts] == [pytest.approx((5e6, 30e6), rel=0.01)] * 2


@pytest.mark.parametrize(
    ("name", "cause"),
    [("p.jpg", ".png, .svg or .pdf"), ("absent/p.png", "folder does not exist"), (".", "a folder")],
)
def test_a_bad_name_is_refused_before_the_scan(cispr, results, tmp_path, name, cause):
    scan = ("scan", results / "before.npy", "--rate", RATE, "-o", tmp_path / "r.h5")
    done = cispr(*scan, "--plot", tmp_path / name)
    assert (done.status, os.listdir(tmp_path)) == (2, [])
    assert cause in done.err


@pytest.mark.parametrize("command", ["scan", "check", "merge"])
def test_a_plot_never_replaces_an_input(cispr, results, tmp_path, command):
    original = results / ("before.npy" if command == "scan" else "before.h5")
    source = shutil.copy(original, tmp_path / original.name)
    os.link(source, tmp_path / "link.png")
    others = {"scan": ["--rate", RATE], "check": [], "merge": [results / "after.h5"]}[command]
    done = cispr(command, source, *others, "--plot", tmp_path / "link.png")
    assert done.status == 2
    assert "would replace the input" in done.err
    assert source.read_bytes() == original.read_bytes()


def test_matplotlib_loads_only_for_a_picture(results):
    code = (
        "import sys, detectors; from detectors.cli.main import run; run(['check', sys.argv[1]]);"
        "detectors.load_spectrum(sys.argv[1])._repr_html_(); print('matplotlib' in sys.modules)"
    )
    command = [sys.executable, "-c", code, results / "after.h5"]
    assert subprocess.run(command, capture_output=True, check=True).stdout.split()[-1] == b"False"
