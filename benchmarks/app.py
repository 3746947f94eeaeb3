"""How the bench app feels in Chromium, and whether its memory stays flat.

    python -m benchmarks.app [RUNS]

Times are taken in the page, from the event to the frame after the chart is drawn.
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

from tests.app.page import Page
from tests.report.browser import start_browser

TIMED = """
const [element, key, done] = arguments;
const start = performance.now();
document.querySelector("#spectrum").addEventListener("drawn", () =>
  requestAnimationFrame(() => setTimeout(() => done(performance.now() - start))), { once: true });
if (key) element.dispatchEvent(new KeyboardEvent("keydown", { key }));
else element.click();
"""


def timed(page, element, key=None):
    return page.driver.execute_async_script(TIMED, element, key) / 1000


def cpu_seconds(root):
    """Of a process and its children. Unlike the clock, it holds on a busy machine."""
    family = [root, *root.children(recursive=True)]
    return sum(sum(each.cpu_times()[:2]) for each in family)


def measured(title, target, page, server, events):
    """Each event is a function that returns its own time."""
    browser = psutil.Process(page.driver.service.process.pid)
    before = [cpu_seconds(each) for each in (server, browser)]
    times = [event() for event in events]
    report(title, times, target)
    for name, process, start in zip(("server", "browser"), (server, browser), before, strict=True):
        print(f"  CPU time of the {name}: {(cpu_seconds(process) - start) / len(times):.3f} s each")


def report(title, times, target):
    median = statistics.median(times)
    print(
        f"{title}: median {median:.3f} s, {min(times):.3f} to {max(times):.3f} s over "
        f"{len(times)}; target {target} s {'met' if median < target else 'MISSED'}"
    )


def memory(page, server):
    page.driver.execute_cdp_cmd("HeapProfiler.collectGarbage", {})
    heap = page.driver.execute_cdp_cmd("Runtime.getHeapUsage", {})["usedSize"]
    return f"server {server.memory_info().rss / 2**20:.0f} MiB, page {heap / 2**20:.1f} MiB"


def zooms(page, server, folder):
    time = np.arange(1 << 21) / 2.5e9
    clock = sum(np.sin(2 * np.pi * 48e6 * n * time) / n for n in range(1, 20))
    noise = np.random.default_rng(0).normal(0, 0.1, len(time))
    np.savez(folder / "wide.npz", samples=(1e-3 * (clock + noise)).astype("f4"), sample_rate=2.5e9)
    page.choose("wide.npz")
    page["#limit"].clear()
    page["#more summary"].click()
    page["[data-key=band]"].send_keys("C/D")
    timed(page, page["#scan"])
    page.open("facts")
    points = page.shows("#facts tr", "Points").split()[1].rstrip(",")
    chart = page.chart("spectrum")
    events = (partial(timed, page, chart, key) for key in "+++++-----" * 2)
    measured(f"Zoom on bands C and D ({points} points)", 0.1, page, server, events)


def clicks(page, server, runs):
    button = page["#scan"]
    for run in range(1, runs + 1):
        yield partial(timed, page, button)
        if run == 10 or run % 50 == 0:
            print(f"After {run} runs: {memory(page, server)}", flush=True)


def main(runs):
    driver = start_browser()
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "detectors", "app", folder, "--no-browser"]
        server = psutil.Popen(command, stdout=subprocess.PIPE, text=True)
        try:
            page = Page(driver, server.stdout.readline().split()[-1])
            print(f"Making the sample and its first scan: {timed(page, page['#sample']):.2f} s")
            measured("Click to drawn spectrum", 0.5, page, server, clicks(page, server, runs))
            zooms(page, server, Path(folder))
            print(f"Load average {psutil.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
        finally:
            driver.quit()
            server.terminate()
            server.wait()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
