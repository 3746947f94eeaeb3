"""Headless Chromium, for pages in local files and on the loopback address."""

import os
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    driver = start_browser()
    yield driver
    driver.quit()


def require_program(*names):
    """The path of the first that is installed. CI has them all, so there a lack is a failure."""
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        absent(f"{names[0]} is not installed")
    return path


def absent(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def start_browser():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    # With both paths given, Selenium downloads nothing.
    options.binary_location = require_program("chromium", "chromium-browser", "google-chrome")
    service = webdriver.ChromeService(require_program("chromedriver"))
    for argument in (
        "--headless=new", "--window-size=1280,1400", "--disable-dev-shm-usage", "--disable-gpu",
        "--no-sandbox",  # Containers lack what the sandbox needs, and only our own pages load.
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server",
    ):  # fmt: skip
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, service)


def wait_until(driver, expression, *arguments):
    """The expression's value, once it is true."""
    from selenium.webdriver.support.ui import WebDriverWait

    return WebDriverWait(driver, 30, 0.05).until(
        lambda _: driver.execute_script(f"return {expression}", *arguments), expression
    )
