"""The app's page in Chromium, used as a person would."""

from selenium.common import TimeoutException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import WebDriverWait

# What a browser's own bars leave of a screen of 1366 by 768.
WIDTH, HEIGHT = 1366, 650


class Page:
    def __init__(self, driver, url):
        self.driver = driver
        size = {"width": WIDTH, "height": HEIGHT, "deviceScaleFactor": 1, "mobile": False}
        driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        driver.get(url)
        self.until("document.body.dataset.ready")

    def __getitem__(self, selector):
        return self.until("document.querySelector(arguments[0])", selector)

    def until(self, expression, *arguments):
        """The expression's value, once it is true. A scan on a busy machine takes its time."""
        waiting = WebDriverWait(self.driver, 120, 0.2)
        try:
            return waiting.until(lambda _: self.value(expression, *arguments))
        except TimeoutException:
            shown = self.value("document.body.innerText")
            raise AssertionError(f"{expression} {arguments}\nThe page shows:\n{shown}") from None

    def value(self, expression, *arguments):
        return self.driver.execute_script(f"return {expression}", *arguments)

    def shows(self, selector, text):
        """Wait until the text can be seen there, and return all that is there."""
        return self.until(
            "[...document.querySelectorAll(arguments[0])].filter(e => e.offsetParent)"
            ".map(e => e.innerText).find(text => text.includes(arguments[1]))",
            selector, text,
        )  # fmt: skip

    def chart(self, place):
        return self[f"#{place} .chart:has(.cartesianlayer .xtick)"]

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def scan_by_keys(self):
        keys = ActionChains(self.driver).key_down(Keys.CONTROL).send_keys(Keys.ENTER)
        keys.key_up(Keys.CONTROL).perform()

    def choose(self, capture):
        self.until(
            "[...document.querySelector('#captures').options].find(o => o.value == arguments[0])",
            capture,
        ).click()

    def choose_limit(self, words, name):
        self["#limit"].send_keys(words)
        self.shows("#limits [aria-selected=true]", name)
        self.press(Keys.ENTER)

    def option(self, key):
        """A field under More options, unfolded."""
        self.driver.execute_script(
            "document.querySelectorAll('#setup details').forEach((fold) => { fold.open = true; })"
        )
        return self[f"#setup [data-key={key}]"]

    def open(self, tab):
        self[f"[role=tab][aria-controls={tab}]"].click()

    def point_at(self, chart, x, y):
        """Move the mouse to a point of a chart, given in the chart's own units."""
        offset = self.value(
            "((plot, x, y) => { const { xaxis, yaxis, width, height } = plot._fullLayout;"
            "return [xaxis._offset + xaxis.d2p(x) - width / 2,"
            "yaxis._offset + yaxis.d2p(y) - height / 2]; })(...arguments)",
            chart, x, y,
        )  # fmt: skip
        return ActionChains(self.driver, 20).move_to_element_with_offset(chart, *map(round, offset))

    def drop(self, name, text):
        self.driver.execute_script(
            "const dataTransfer = new DataTransfer();"
            "dataTransfer.items.add(new File([arguments[1]], arguments[0]));"
            "dispatchEvent(new DragEvent('drop', { dataTransfer }));",
            name, text,
        )  # fmt: skip

    def errors(self):
        """Of scripts and of the security policy. A refused request is the page's to report."""
        log = self.driver.get_log("browser")
        return [e["message"] for e in log if e["level"] == "SEVERE" and e["source"] != "network"]
