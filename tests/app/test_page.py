"""The whole path in Chromium."""

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import WebDriverWait

import detectors
from tests.app.conftest import save, sine
from tests.app.page import HEIGHT, WIDTH, Page
from tests.report.browser import browser  # noqa: F401

MARKUP = "<img src=x onerror=document.title='ran'>"


@pytest.fixture
def open_page(browser, app, monkeypatch):  # noqa: F811
    monkeypatch.setattr("detectors.app.listing.SETTLING", 0.2)
    pages = []
    yield lambda: pages.append(Page(browser, app.server.url)) or pages[-1]
    errors = pages[-1].errors()
    browser.get("about:blank")
    assert not errors


def narrow_band_b(folder):
    (folder / "bench.toml").write_text('start = "150k"\nstop = "1.5M"\n')


def test_a_newcomer_goes_from_an_empty_folder_to_a_report(open_page, app, folder, tmp_path):
    page = open_page()
    page["#sample"].click()
    assert "195 kHz" in page.shows("#banner", "✗ FAIL")
    chart = page.chart("spectrum")
    size = "[document.body.scrollWidth, document.body.scrollHeight]"
    assert page.value(size) == [WIDTH, HEIGHT]
    last_row = "document.querySelector('#emissions tbody').getBoundingClientRect().bottom"
    assert page.value(last_row) <= HEIGHT

    # The synthetic converter switches at 65 kHz, and its ripple swells 100 times a second.
    page.point_at(chart, 325e3, 60).pause(0.15).click().perform()
    page.shows("#family", "harmonic 5 of 65.0 kHz")
    page.shows("#zero-span", "repeats at 100 Hz")
    page.open("spectrogram")
    page.chart("spectrogram")
    page.open("warnings")
    page.shows("#warnings", "Capture 1 s or more")

    # Zoomed in with the mouse, neighbouring points are one step of 2.25 kHz apart.
    steps = "arguments[0].data[0].x.slice(1).map((x, i) => x - arguments[0].data[0].x[i])"
    assert max(page.value(steps, chart)) > 50e3
    page.point_at(chart, 10e6, 70).click_and_hold().move_by_offset(25, 0).release().perform()
    page.until(f"Math.max(...{steps}) == 2250", chart)
    assert page.value("arguments[0].data[0].x[0]", chart) == pytest.approx(10e6, rel=0.02)
    page["#spectrum .show-all"].send_keys(Keys.ENTER)
    page.until("arguments[0].data[0].x[0] == 150e3", chart)

    behaviour = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    for kind, text in (("html", "CISPR 32 class B"), ("csv", "frequency_hz,pk_dBuV")):
        page[f"[data-download={kind}]"].click()
        file = tmp_path / f"001-synthetic-converter.{kind}"
        WebDriverWait(file, 30, 0.1).until(lambda path: path.exists() and path.stat().st_size)
        assert text in file.read_text(encoding="utf-8")
    loaded = page.value("performance.getEntriesByType('resource').map(each => each.name)")
    assert loaded and all(name.startswith(app.server.url) for name in loaded)


def test_a_fix_is_watched_for_and_laid_over_the_last_run(open_page, folder):
    narrow_band_b(folder)
    save(folder / "before.npz", **{"L": sine(20), MARKUP: sine(50)})
    page = open_page()
    page.shows("#channels", MARKUP)
    assert not page.value("document.querySelector('#channels :checked')")
    page["#channels input"].send_keys(Keys.SPACE, Keys.TAB, Keys.SPACE)
    page.choose_limit("55032 b mains", "cispr32-b-mains")
    page.chart("limit-picture")
    page.drop("lisn.csv", "frequency_hz,loss_db\n1e5,10\n3e7,10\n")
    page.shows("#status", "lisn.csv")
    page["#transducer-choice"].send_keys("lisn.csv", Keys.ENTER)
    page.shows("#fitness", "READY")
    page.scan_by_keys()
    page.shows("#banner", "Margin -14.0")  # 50 + 10 dBµV against 46.
    page["#label"].send_keys(MARKUP, Keys.TAB, MARKUP + " note", Keys.TAB)
    page.shows("#runs", MARKUP + " note")

    page["#watch"].send_keys(Keys.SPACE)
    save(folder / "after.npz", **{"L": sine(20), MARKUP: sine(30)})
    assert "-20.0" in page.shows("#compare", "002-after")
    page.chart("compare")
    page.shows("#runs", "+6.0")
    assert page.value("[document.images.length, document.title]") == [0, "bench – cispr app"]

    page["#show-command"].click()
    page.shows("#command pre", "cispr scan after.npz")
    page.press(Keys.ESCAPE)
    page["#save-setup"].click()
    page.shows("#status", "Saved bench.toml")
    again = detectors.scan(folder / "after.npz", config=folder / "bench.toml")
    assert detectors.check(again).margin == pytest.approx(6, abs=0.05)


def test_an_old_pass_does_not_stand_for_another_set_up_or_file(open_page, folder):
    narrow_band_b(folder)
    save(folder / "a.npz", sine(30))
    page = open_page()
    page.choose_limit("cispr32-b-mains", "cispr32-b-mains")
    page.scan_by_keys()
    page.shows("#banner", "PASS")
    page["[data-key=offset]"].send_keys("20")
    page.shows("#outdated", "Offset was not set, and is now 20.")
    page["#banner.outdated"]

    page = open_page()  # As after F5.
    page.shows("#outdated", "Offset was not set, and is now 20.")
    page.scan_by_keys()
    page.shows("#banner:not(.outdated)", "Margin -4.0")
    assert page["#outdated"].get_property("hidden")
    save(folder / "a.npz", sine(10))
    save(folder / "b.npz", sine(10))
    assert "a.npz has changed since." in page.shows("#outdated", "b.npz is new in the folder.")

    page["#watch"].send_keys(Keys.SPACE)
    (folder / "broken.isf").write_text("not a waveform")
    page.shows("#message", "broken.isf was not scanned")
    save(folder / "c.npz", sine(20))
    assert "+6.0" in page.shows("#compare tr", "-c\t")  # 20 + 20 dBµV against 46.
    page.shows("#message", "broken.isf was not scanned")


def test_a_bad_file_is_a_message_and_the_next_gives_modes_and_a_filter(open_page, folder):
    narrow_band_b(folder)
    save(folder / "lisn.npz", L=sine(70), N=-sine(70))
    page = open_page()
    page.drop("broken.isf", "not a waveform")
    page.shows("#fitness", "PROBLEM")
    page.scan_by_keys()
    assert str(folder) not in page.shows("#message", "broken.isf")
    page["#message .flag"].send_keys(Keys.ENTER)
    page.until("document.activeElement.dataset.key == 'format'")
    page.choose("lisn.npz")
    page.choose_limit("cispr32-b-mains", "cispr32-b-mains")
    page.shows("#channels", "N")
    page["#capture-tab"].send_keys(Keys.LEFT, Keys.LEFT)
    page["#split"].click()
    page.shows("#modes-result table", "differential")
    page["#propose"].click()
    proposed = page.shows("#modes-result .banner", "PREDICTION")
    page["#filter-form [data-key=cx]"].send_keys(Keys.CONTROL, "a", Keys.NULL, "10n", Keys.TAB)
    page.shows("#modes-result table", "10 nF")
    assert page.shows("#modes-result .banner", "PREDICTION") != proposed


def test_a_sweep_grows_and_cancel_keeps_what_was_measured(open_page, folder):
    page = open_page()
    page.open("sweep")
    typed = {"radio": "simulated", "gain": "20", "start": "95M", "stop": "97M", "seconds": "10ms"}
    for key, text in (typed | {"repeat": "1000"}).items():
        page[f"#sweep-form [data-key={key}]"].send_keys(text)
    page.press(Keys.ENTER)
    chart = page.chart("sweep")
    names = page.value("arguments[0].data.map(each => each.name)", chart)
    assert {"Peak, held", "Latest tuning"} <= {*names}
    page.until("arguments[0].data[0].x.at(-1) > 96.9e6", chart)
    page.press(Keys.ESCAPE)
    strongest = page.shows("#emissions tbody tr", "MHz").split()[1]
    assert float(strongest) == pytest.approx(96, abs=0.01)  # A clock of the simulated product.
    stored = detectors.load_spectrum(folder / "runs" / "001-sweep-simulated.h5")
    assert "sweep-incomplete" in {each.code for each in stored.warnings}
