"""Titles, channel names and file names stay text."""

import io
import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from detectors.report.content.wording import plain
from detectors.report.figures import save_plot
from detectors.report.render import fonts
from detectors.spectrum.io.result_file import write_spectrum
from tests.portable import WINDOWS
from tests.report.browser import absent
from tests.report.results import STORED, Html, flat, pdf_text, report_text, svg_text

MARKUP = ["</script><marquee>&amp;\"'", r"$\frac{$ and $x^2$ _a", "{{7*7}} %{x} (a\\) <!--"]
FILE_NAME = "&amp;$^$.h5" if WINDOWS else "<marquee>$^$.h5"  # Windows allows no < in a name.
JAPANESE = "電源ユニットの伝導妨害"


@pytest.mark.parametrize("suffix", ["html", "pdf"])
def test_markup_in_a_report_is_shown_as_typed(cispr, tmp_path, suffix):
    name, channel, title = MARKUP
    write_spectrum(flat(name=name, channel=channel), tmp_path / FILE_NAME)
    write_spectrum(flat(name=title, channel=name), tmp_path / "b.h5")
    output = tmp_path / f"report.{suffix}"
    inputs = (tmp_path / FILE_NAME, tmp_path / "b.h5")
    assert cispr("report", *inputs, "--title", " ".join(MARKUP), "-o", output).status == 0
    text = report_text(output)
    for part in (f"File {name}", f"Channel {channel}", f"A: {FILE_NAME}", " ".join(MARKUP)):
        assert part in text
    assert suffix == "pdf" or "marquee" not in Html.of(output).tags


@pytest.mark.parametrize("kind", STORED)
def test_markup_in_any_text_of_a_stored_result_is_shown_as_typed(cispr, tmp_path, kind):
    def marked(pairs):
        kept = ("format", "kind")
        return {k: v + MARKUP[0] if isinstance(v, str) and k not in kept else v for k, v in pairs}

    body = json.loads(STORED[kind].read_text(), object_pairs_hook=marked)
    (tmp_path / "r.json").write_text(json.dumps(body))
    assert cispr("report", tmp_path / "r.json", "-o", tmp_path / "r.html").status == 0
    page = Html.of(tmp_path / "r.html")
    assert "marquee" not in page.tags
    assert body["outcome"].upper() in page.text


@pytest.mark.parametrize("text", MARKUP)
def test_markup_in_a_plot_and_a_notebook_is_shown_as_typed(tmp_path, text):
    spectrum = flat(channel=text)
    assert save_plot(tmp_path / "p.svg", spectrum) == ()
    assert f"flat, channel {text}" in svg_text(tmp_path / "p.svg")
    shown = Html(spectrum._repr_html_())
    assert text in shown.text
    assert "marquee" not in shown.tags

    axes = spectrum.plot(ax=Figure().subplots(), label=text)
    spectrum.plot(ax=axes)
    assert axes.get_legend().get_texts()[0].get_text() == f"A: {text}, QP"
    axes.figure.savefig(io.BytesIO())
    axes.legend()
    axes.figure.savefig(io.BytesIO())


def test_controls_and_undecodable_bytes_are_replaced(tmp_path):
    save_plot(tmp_path / "p.svg", flat(), title="a\x00b\udcffc\u202ed\ne")
    assert "a\ufffdb\ufffdc\ufffdd e" in svg_text(tmp_path / "p.svg")


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("installed_later", [False, True])
def test_a_japanese_title_is_set_in_the_pdf(cispr, tmp_path, monkeypatch, installed_later):
    if installed_later:
        listed = [font for font in fontManager.ttflist if "CJK" not in font.name]
        monkeypatch.setattr(fontManager, "ttflist", listed)
    if not any("cjk" in path.lower() for path in fonts.installed_fonts()):
        absent("Noto Sans CJK is not installed")
    done = cispr("report", STORED["t84"], "--title", JAPANESE, "-o", tmp_path / "r.pdf")
    assert (done.status, done.err) == (0, "")
    assert JAPANESE in pdf_text(tmp_path / "r.pdf")


def test_a_missing_font_is_named_with_its_remedy(cispr, tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "installed_fonts", tuple)
    done = cispr("report", STORED["t84"], "--title", "Rev 電源", "-o", tmp_path / "r.pdf")
    assert done.status == 0
    assert "missing-font" in done.err
    assert "fonts-noto-cjk" in done.err
    assert "Rev ??" in pdf_text(tmp_path / "r.pdf")


@pytest.mark.parametrize("seed", range(10))
def test_wrapping_loses_nothing_and_fits(seed):
    random = np.random.default_rng(seed)
    text = "".join(random.choice(list("aiW0-- .\n電源ー、"), 300))
    width = random.uniform(20, 200)
    lines = fonts.wrap(text, width, 9)
    assert "".join(lines).replace(" ", "") == plain(text).replace(" ", "")
    assert max(fonts.text_width(line, 9) for line in lines) <= width


def test_a_code_wraps_at_a_hyphen_and_a_number_keeps_its_sign():
    assert fonts.wrap("shorter-than-mains-cycle", 100, 9) == ["shorter-than-mains-", "cycle"]
    assert fonts.wrap("margin -9.11", 45, 9) == ["margin", "-9.11"]
