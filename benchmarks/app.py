"""How the bench app feels in Chromium, and whether its memory stays flat.

    python -m benchmarks.app [RUNS]

Times are taken in the page, from the event to the frame after the chart is drawn. On a busy
machine, go by the CPU times: the page waits for the server, so their sum bounds the time, apart
from the browser's painting.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from selenium.webdriver import ActionChains

from tests.app.page import Page
from tests.report.browser import start_browser

STOPWATCH = """
const [event] = arguments;
window.elapsed = new Promise((resolve) => addEventListener(event, () => {
  const start = performance.now();
  document.querySelector("#spectrum").addEventListener("drawn", () => requestAnimationFrame(
    () => setTimeout(() => resolve(performance.now() - start))), { once: true });
}, { once: true, capture: true }));
"""
FLAT_MIB = 10
"""The most that memory may grow from the first quarter of the runs to the last."""


def timed(page, event, act):
    page.driver.execute_script(STOPWATCH, event)
    act()
    return page.driver.execute_async_script("elapsed.then(arguments[0])") / 1000


def click(page, selector):
    script = "document.querySelector(arguments[0]).click()"
    return timed(page, "click", partial(page.driver.execute_script, script, selector))


def press(page, key):
    return timed(page, "keydown", partial(page.press, key))


def cpu_seconds(page, server):
    """Of the server's threads, and of the page's own thread."""
    metrics = page.driver.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
    own = next(each["value"] for each in metrics if each["name"] == "ThreadTime")
    return np.array([sum(server.cpu_times()[:2]), own])


def measured(title, target, page, server, events):
    """Each event is a function that returns its own time."""
    times, costs = [], []
    for event in events:
        before = cpu_seconds(page, server)
        times.append(event())
        costs.append(cpu_seconds(page, server) - before)
    median, (in_server, in_page) = statistics.median(times), np.mean(costs, axis=0)
    print(
        f"{title}: median {median:.3f} s, {min(times):.3f} to {max(times):.3f} s over "
        f"{len(times)}; target {target} s {'met' if median < target else 'MISSED'}\n"
        f"  mean CPU time: server {in_server:.3f} s, page {in_page:.3f} s",
        flush=True,
    )


def memory(page, server):
    """In MiB: the server's resident memory, and the page's heap."""
    page.driver.execute_cdp_cmd("HeapProfiler.collectGarbage", {})
    heap = page.driver.execute_cdp_cmd("Runtime.getHeapUsage", {})["usedSize"]
    return np.array([server.memory_info().rss, heap]) / 2**20


def scans(page, server, runs):
    sizes = {}

    def clicks():
        for run in range(1, runs + 1):
            yield partial(click, page, "#scan")
            if run % max(runs // 4, 1) == 0:
                sizes[run] = memory(page, server)

    measured("Scan to drawn spectrum", 0.5, page, server, clicks())
    for run, (in_server, in_page) in sizes.items():
        print(f"After {run} runs: server {in_server:.0f} MiB, page {in_page:.1f} MiB")
    growth = sum(sizes[max(sizes)] - sizes[min(sizes)])
    outcome = "met" if growth < FLAT_MIB else "MISSED"
    print(f"Growth of memory: {growth:+.1f} MiB; target {FLAT_MIB} MiB {outcome}")


def zooms(page, server, folder):
    time = np.arange(1 << 21) / 2.5e9
    clock = sum(np.sin(2 * np.pi * 48e6 * n * time) / n for n in range(1, 20))
    noise = np.random.default_rng(0).normal(0, 0.1, len(time))
    np.savez(folder / "wide.npz", samples=(1e-3 * (clock + noise)).astype("f4"), sample_rate=2.5e9)
    (folder / "antenna.csv").write_text("frequency_hz,antenna factor (dB/m)\n2e7,15\n2e9,25\n")
    page.choose("wide.npz")
    page["#limit"].clear()
    page.choose_limit("cispr32-b-radiated-10m", "cispr32-b-radiated-10m")
    page["#transducer-choice"].send_keys("antenna.csv")
    page.option("band").send_keys("C/D")
    click(page, "#scan")
    page.open("facts")
    points = page.shows("#facts tr", "Points").split()[1].rstrip(",")
    chart = page.chart("spectrum")
    page.value("arguments[0].focus()", chart)

    def drags():
        for width in range(40, 440, 40):
            page.point_at(chart, 50e6, 30).click_and_hold().move_by_offset(width, 0).perform()
            yield partial(timed, page, "pointerup", ActionChains(page.driver).release().perform)
            page.value("arguments[0].focus()", chart)
            press(page, "0")

    keys = (partial(press, page, key) for key in "+++++-----" * 2)
    measured(f"Zoom by key on bands C and D ({points} points)", 0.1, page, server, keys)
    measured("Zoom by mouse", 0.1, page, server, drags())


def main(runs):
    driver = start_browser()
    driver.set_script_timeout(120)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "detectors", "app", folder, "--no-browser"]
        server = psutil.Popen(command, stdout=subprocess.PIPE, text=True)
        try:
            page = Page(driver, server.stdout.readline().split()[-1])
            driver.execute_cdp_cmd("Performance.enable", {})
            while server.cpu_percent(1) > 3:  # It warms up while a person reads the page.
                pass
            first = partial(click, page, "#sample")
            measured("First click, which also makes the sample", 0.5, page, server, [first])
            scans(page, server, runs)
            zooms(page, server, Path(folder))
            print(f"Load average {psutil.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
        finally:
            driver.quit()
            server.terminate()
            server.wait()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
