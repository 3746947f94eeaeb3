"""Details, line and neutral, the margin line, the ambient, and each emission's change."""

import base64
import io
import pickle
import re
from dataclasses import replace

import h5py
import numpy as np
import pytest
from PIL import Image

import detectors
from detectors.cli.main import run
from detectors.core.errors import InputError
from detectors.report.charts.spectrum_chart import spectrum_chart
from detectors.report.content.changes import emission_changes
from detectors.spectrum.details import Details, Equipment, Picture
from detectors.spectrum.io.result_file import change_details, read_details, read_spectrogram
from detectors.spectrum.pictures import LARGEST_STORED, read_picture
from detectors.spectrum.spectrum import Source
from tests.report.results import LIMIT, Html, flat, report_text, tones

RATE = 4e6
NARROW = {"limit": LIMIT, "start": "500k", "stop": "1.2M"}
"""The limit there is 56 dBµV quasi-peak and 46 dBµV average."""
MARKUP = "<script>alert(1)</script> $a_1$ {{7*7}}"
CONFIG = f"""
product = "{MARKUP}"
serial = 10042
operating-mode = "Full load"
supply = "230 V"
operator = "Night shift"
date = 2026-04-01
notes = "First line\\nSecond line"
photo = ["bench.jpg::The <b>bench</b>"]
logo = "logo.png"
[[equipment]]
name = "LISN"
calibrated = 2025-03-01
due = 2026-03-01
"""


def scanned(levels, **keywords):
    return detectors.scan(tones(levels, RATE), sample_rate=RATE, **NARROW | keywords)


def verdict_of(levels, **keywords):
    return detectors.check(scanned(levels, **keywords))


def rows_at(page, frequency):
    """The average level in each emission table that lists this frequency."""
    return [float(row[6]) for row in page.rows if row[1:2] == [frequency]]


@pytest.fixture
def config(tmp_path):
    Image.new("RGB", (64, 48), "red").save(tmp_path / "bench.jpg")
    Image.new("RGBA", (60, 20)).save(tmp_path / "logo.png")
    (tmp_path / "job.toml").write_text(CONFIG)
    return tmp_path / "job.toml"


@pytest.mark.parametrize("name", ["report.html", "report.pdf"])
def test_the_stored_result_alone_gives_every_detail(config, tmp_path, name):
    scanned({1e6: 40}, config=config, label="Rev B", output=tmp_path / "r.h5")
    for each in ("job.toml", "bench.jpg", "logo.png"):
        (tmp_path / each).unlink()
    command = ["report", tmp_path / "r.h5", "--operator", "Day shift", "-o", tmp_path / name]
    assert run(list(map(str, command))) == 0
    text = report_text(tmp_path / name)
    for expected in (
        MARKUP, "10042", "Full load", "230 V", "Day shift", "2026-04-01", "Rev B", "Second line",
        "The <b>bench</b>", "LISN 2025-03-01 2026-03-01 (overdue)",
    ):  # fmt: skip
        assert expected in text
    assert read_details(tmp_path / "r.h5").operator == "Night shift"
    if name.endswith("html"):
        page = (tmp_path / name).read_text(encoding="utf-8")
        found = re.findall(r'<img [^>]*src="data:image/\w+;base64,([^"]{50,})"', page)
        sizes = [Image.open(io.BytesIO(base64.b64decode(each))).size for each in found]
        assert sizes == [(60, 20), (64, 48)]
    else:
        assert (tmp_path / name).read_bytes().count(b"/Subtype /Image") >= 2


def test_a_photograph_is_upright_small_and_without_its_metadata(tmp_path):
    noise = np.random.default_rng(0).integers(0, 256, (1200, 1800, 3), np.uint8)
    exif = Image.Exif()
    exif[274], exif[271] = 6, "Secret camera"
    Image.fromarray(noise).save(tmp_path / "p.jpg", exif=exif, comment="Secret place")
    data = read_picture(tmp_path / "p.jpg")
    width, height = Image.open(io.BytesIO(data)).size
    assert height / width == pytest.approx(1.5, abs=0.01)
    assert len(data) <= LARGEST_STORED
    assert b"Secret" not in data


@pytest.mark.parametrize("mode", ["1", "L", "P", "LA", "CMYK", "I;16"])
def test_a_picture_of_any_mode_keeps_its_tone(tmp_path, mode):
    grey = Image.new("L", (8, 8), 255 if mode == "1" else 128)
    image = Image.new(mode, (8, 8), 128 * 256) if mode == "I;16" else grey.convert(mode)
    image.save(tmp_path / "p.tif")
    stored = Image.open(io.BytesIO(read_picture(tmp_path / "p.tif")))
    assert stored.convert("L").getpixel((0, 0)) == pytest.approx(grey.getpixel((0, 0)), abs=2)


def test_only_raster_images_are_embedded(config, tmp_path):
    svg = b'<svg xmlns="http://www.w3.org/2000/svg"/>'
    (tmp_path / "svg.png").write_bytes(svg)
    (tmp_path / "cut.jpg").write_bytes((tmp_path / "bench.jpg").read_bytes()[:300])
    for name in ("svg.png", "cut.jpg", "absent.png"):
        with pytest.raises(InputError, match=name):
            detectors.merge([flat()], logo=tmp_path / name)
    with pytest.raises(InputError, match="at most 12"):
        detectors.merge([flat()], photos=[tmp_path / "bench.jpg"] * 13)
    flat().save(tmp_path / "r.h5")
    change_details(tmp_path / "r.h5", Details(logo=Picture(svg)))
    with pytest.raises(InputError, match="a picture in the result"):
        detectors.write_report(tmp_path / "r.h5", tmp_path / "r.html")
    with pytest.raises(InputError, match="would replace the input"):
        detectors.write_report(flat(), tmp_path / "logo.png", config=config)


def test_a_windows_path_in_double_quotes_is_explained(tmp_path):
    (tmp_path / "c.toml").write_text(r'photo = "photos\bench.jpg"')
    with pytest.raises(InputError, match="single quotes"):
        detectors.merge([flat()], config=tmp_path / "c.toml")


def test_equipment_from_a_flag():
    given = ["LISN, 50 µH::serial=7::due=2027-01-01", "Scope::2026-01-01"]
    assert detectors.merge([flat()], equipment=given).details.equipment == (
        Equipment("LISN, 50 µH", "7", due="2027-01-01"), Equipment("Scope", "", "2026-01-01"),
    )  # fmt: skip
    with pytest.raises(InputError, match="calibrated and due"):
        detectors.merge([flat()], equipment="LISN::colour=red")
    with pytest.raises(InputError, match="in quotes"):
        detectors.merge([flat()], equipment=[{"name": "LISN", "serial": 2.10}])


LINE, NEUTRAL = {601e3: 70, 1e6: 50}, {601e3: 55, 1e6: 64}


@pytest.mark.parametrize("together", [False, True])
def test_line_and_neutral_have_a_trace_and_a_table_each(tmp_path, together):
    port = tmp_path / "port.h5"
    if together:
        columns = np.c_[np.arange(8000) / RATE, tones(LINE, RATE), tones(NEUTRAL, RATE)]
        np.savetxt(tmp_path / "c.csv", columns, delimiter=",", header="Time,CH1,CH2", comments="")
        detectors.scan(
            tmp_path / "c.csv", channel="CH1,CH2", channel_labels="Line,Neutral", offset=3,
            output=port, **NARROW,
        )  # fmt: skip
        pickle.dumps(detectors.check(port).spectrum)
    else:
        parts = [scanned(LINE, label="Line", offset=3), scanned(NEUTRAL, label="Neutral", offset=3)]
        detectors.merge(parts, output=port)
    assert detectors.write_report(port, tmp_path / "r.html", offset=10) == ["fail"]
    page = Html.of(tmp_path / "r.html")
    # 601 kHz lies between two points of the grid, so only a final measurement reads it right.
    assert rows_at(page, "601 kHz") == pytest.approx([80, 80, 65], abs=0.1)
    assert rows_at(page, "1 MHz") == pytest.approx([74, 60, 74], abs=0.1)
    assert [row[9].split()[0] for row in page.rows if row[0] in "12"][:2] == ["Line", "Neutral"]
    traces = [each for each in page.charts[0]["curves"] if each["name"].endswith(", AV")]
    highest = {each["name"].split()[0].strip(","): max(each["y"]) for each in traces}
    assert highest == pytest.approx({"Line": 80, "Neutral": 74}, abs=0.4)
    detectors.write_report([port, port], tmp_path / "two.html")
    assert "B, Neutral" in (tmp_path / "two.html").read_text(encoding="utf-8")


def test_which_inputs_of_a_merge_are_kept(tmp_path):
    def part(low, high, label=None, center=None):
        own = replace(flat(50, low, high), details=Details(label))
        return replace(own, sources=(Source(f"{label}{low}{center}", center=center),))

    def kept(*parts):
        return [each.details.label for each in detectors.merge(parts).conductors]

    bands = [part(low, 2 * low, name) for name in "LN" for low in (1e6, 2e6)]
    assert kept(*bands) == ["L", "N"]
    assert kept(detectors.merge(bands[::2]), detectors.merge(bands[1::2])) == ["L", "N"]
    assert kept(part(1e6, 2e6, "Low"), part(2e6, 4e6, "High")) == []
    tunings = [part(n * 1e6, (n + 2) * 1e6, center=(n + 1) * 1e6) for n in range(30, 60)]
    assert kept(*tunings[:3]) == []
    detectors.merge(tunings, output=tmp_path / "sweep.h5")
    with h5py.File(tmp_path / "sweep.h5") as file:
        assert not [name for name in file if name.startswith("conductor")]


def test_the_plot_shows_the_margin_line_and_the_ambient():
    verdict = detectors.check(flat(), LIMIT, margin=6, ambient=flat(level=7.0))
    curves = {curve.name: curve for curve in spectrum_chart(verdict).curves}
    line = curves["Quasi-peak limit − 6 dB"]
    assert np.interp(1e6, line.x, line.y) == pytest.approx(50)
    assert set(curves["Ambient (QP)"].y) == {7.0}
    assert len(spectrum_chart(detectors.check(flat(), LIMIT)).curves) == 4


def test_each_emissions_change(tmp_path):
    before = verdict_of({600e3: 60, 800e3: 50, 1.15e6: 48}, top=3)
    after = verdict_of({606e3: 45, 800e3: 53, 950e3: 40}, top=3, stop="1.1M")
    moved, worse, new, unmeasured = emission_changes(before, after)
    assert (moved.db, moved.after.margin) == pytest.approx((-15, 1), abs=0.1)
    assert moved.after.frequency == pytest.approx(606e3, abs=300)
    assert worse.db == pytest.approx(3, abs=0.1)
    assert new.db > 20
    assert np.isnan(unmeasured.db)
    detectors.write_report([before, after], tmp_path / "r.html", label=["Old", "New"])
    page = Html.of(tmp_path / "r.html")
    assert page.row("B")[1] == "New"
    assert page.row("1.15 MHz")[-1] == "no such reading in B"
    with pytest.raises(InputError, match="one for each"):
        detectors.write_report([before, after], tmp_path / "r.html", label="Old")


@pytest.mark.parametrize("seed", range(3))
def test_a_gain_changes_every_emission_by_that_gain(seed):
    rng = np.random.default_rng(seed)
    levels = dict(zip(rng.uniform(1e6, 1.15e6, 8), rng.uniform(30, 60, 8), strict=True))
    changes = emission_changes(verdict_of(levels), verdict_of(levels, offset=-7))
    assert changes
    assert [each.db for each in changes] == pytest.approx([-7] * len(changes), abs=0.05)


def test_new_details_do_not_make_a_batch_scan_again(config, tmp_path):
    (tmp_path / "in").mkdir()
    np.save(tmp_path / "in/a.npy", tones({1e6: 40}, RATE))
    result = tmp_path / "out/a.npy.h5"

    def batch(**details):
        summary = detectors.scan_many(
            tmp_path / "in", tmp_path / "out", sample_rate=RATE, threads=1, **NARROW, **details
        )
        return summary.scanned, read_details(result).operator

    assert batch(config=config) == (1, "Night shift")
    assert batch(config=config, operator="Day shift") == (0, "Day shift")
    assert "Day shift" in (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert batch() == (0, None)
    assert read_spectrogram(result) is not None
