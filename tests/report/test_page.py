"""The HTML report in a real browser, opened as a local file and worked with the mouse."""

import json
import math
import re
from functools import partial

import pytest
from selenium.webdriver import ActionChains

from detectors.cli.main import run
from detectors.spectrum.io.result_file import write_spectrum
from tests.report.browser import browser, wait_until  # noqa: F401
from tests.report.results import STORED, flat

PLOT = "document.querySelector('.chart')"


class Page:
    def __init__(self, driver):
        self.driver = driver

    def value(self, expression):
        return self.driver.execute_script(f"return {expression}")

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def texts(self, selector):
        return [each.get_attribute("textContent") for each in self.all(selector)]

    def mouse_at(self, x, y, chart=0, actions=None):
        """To a point given in the chart's own units."""
        area = self.all(".nsewdrag")[chart]
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", area)
        layout = self.value(f"document.querySelectorAll('.chart')[{chart}].layout")
        offsets = []
        for axis, value, size in (("x", x, area.rect["width"]), ("y", y, -area.rect["height"])):
            low, high = layout[f"{axis}axis"]["range"]
            value = math.log10(value) if layout[f"{axis}axis"]["type"] == "log" else value
            offsets.append(round(((value - low) / (high - low) - 0.5) * size))
        actions = actions or ActionChains(self.driver, duration=0)
        return actions.move_to_element_with_offset(area, *offsets)

    def zoom(self, corner, opposite):
        self.mouse_at(
            *opposite, actions=self.mouse_at(*corner).click_and_hold()
        ).release().perform()
        wait_until(self.driver, f"{PLOT}.layout.xaxis.range[1] < 7")

    def read_out(self, x, y, chart=0):
        self.mouse_at(x, y, chart).perform()
        layer = f"document.querySelectorAll('.hoverlayer')[{chart}]"
        wait_until(self.driver, f"{layer}.textContent")
        return self.value(
            f"[...{layer}.querySelectorAll('text')].map(t => t.textContent).join('|')"
        )


def open_report(driver, output, *arguments):
    assert run(["report", *map(str, arguments), "-o", str(output)]) == 0
    driver.get_log("performance")
    driver.get(output.as_uri())
    wait_until(driver, "document.body.dataset.drawn")
    return Page(driver)


def errors(driver):
    return [entry for entry in driver.get_log("browser") if entry["level"] == "SEVERE"]


@pytest.fixture
def show(browser, tmp_path):  # noqa: F811
    browser.get("about:blank")
    yield partial(open_report, browser, tmp_path / "report.html")
    assert not errors(browser)


@pytest.fixture(scope="class")
def page(browser, results, tmp_path_factory):  # noqa: F811
    """Loaded once, so each test leaves it as it was."""
    output = tmp_path_factory.mktemp("page") / "report.html"
    yield open_report(browser, output, results / "before.h5")
    assert not errors(browser)


def test_long_text_neither_squashes_a_plot_nor_pushes_a_column_off_the_page(show, results):
    labels = [word for letter in "甲乙丙" for word in ("--label", letter * 40)]
    equipment = f"Scope::serial={'9' * 300}::due=2020-01-01"
    page = show(*[results / "before.h5"] * 3, *labels, "--equipment", equipment)
    assert page.all(".nsewdrag")[0].rect["height"] > 300
    widths = "[...document.querySelectorAll('.scroll')].map(e => e.scrollWidth - e.clientWidth)"
    assert not any(page.value(widths))


def test_the_page_draws_itself_from_one_file(show, results, tmp_path):
    page = show(results / "slow.h5", *STORED.values())
    events = [json.loads(each["message"])["message"] for each in page.driver.get_log("performance")]
    asked = [e["params"]["request"]["url"] for e in events if e["method"].endswith("WillBeSent")]
    files = [url for url in asked if not url.startswith(("data:", "blob:"))]
    assert files == [(tmp_path / "report.html").as_uri()]
    assert len(page.all(".chart .cartesianlayer")) == len(page.all(".chart")) >= 4
    assert {"Quasi-peak", "Average limit", "Not measured", "Clicks"} <= set(
        page.texts(".legendtext")
    )
    assert page.texts(".annotation-text")[:6] == list("123456")
    assert page.texts(".xtick text")[0] == "150 kHz"


class TestWithTheMouse:
    def test_zoom_hover_and_going_back(self, page):
        page.zoom((0.85e6, 65), (1.15e6, 20))
        view = [10**end for end in page.value(f"{PLOT}.layout.xaxis.range")]
        assert view == pytest.approx([0.85e6, 1.15e6], rel=0.01)
        wait_until(page.driver, f"{PLOT}.layout.xaxis.ticktext.includes('900 kHz')")

        text = page.read_out(1e6, 40)
        found = re.search(r"Average: (\S+) dBµV, limit 46.00, margin (\S+) dB", text)
        level, margin = found.groups()
        assert (float(level), float(margin)) == pytest.approx((50, -4), abs=0.15)
        assert "1,000,500 Hz" in text  # The nearest point of 150 kHz + k * 2.25 kHz.

        page.mouse_at(1e6, 30).double_click().perform()
        wait_until(page.driver, f"{PLOT}.layout.xaxis.range[1] > 7.47")
        wait_until(page.driver, f"{PLOT}.layout.xaxis.ticktext.includes('30 MHz')")

    def test_a_click_in_the_legend_hides_and_shows_a_trace(self, page):
        lines = f"{PLOT}.querySelectorAll('.scatterlayer .js-line').length"
        assert page.value(lines) == 5
        for visible, count in (("legendonly", 4), (True, 5)):
            ActionChains(page.driver, duration=0).click(page.all(".legendtoggle")[1]).perform()
            wait_until(page.driver, f"{lines} == {count}")
            assert page.value(f"{PLOT}.data.find(t => t.name == 'Quasi-peak').visible") == visible

    def test_the_spectrogram_is_painted_and_reads_out(self, page):
        assert page.all(".heatmaplayer image")[0].rect["width"] > 500
        text = page.read_out(1e6, 1e-3, chart=1)
        assert float(re.search(r"Hz, \S+s: (\S+) dBµV", text)[1]) == pytest.approx(50, abs=3)


def test_markup_stays_text_in_the_title_the_legend_and_the_read_out(show, tmp_path):
    name = "<b>x<br>%{y}&amp;$a$電源.h5"
    title = "</title></script><marquee>伝導妨害のレポート"
    write_spectrum(flat(), tmp_path / name)
    write_spectrum(flat(level=10.0), tmp_path / "b.h5")
    page = show(tmp_path / name, tmp_path / "b.h5", "--title", title)
    assert (page.driver.title, page.texts("h1")) == (title, [title])
    assert not page.all("marquee")
    assert f"A: {name}, QP" in page.texts(".legendtext")
    assert f"A: {name}, QP" in page.read_out(2e6, 15)
