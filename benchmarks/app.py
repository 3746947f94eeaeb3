"""How the bench app feels in Chromium, and whether its memory stays flat.

    python -m benchmarks.app [RUNS]

Times are taken in the page, from the event to the frame after the chart is drawn.
"""

import os
import statistics
import subprocess
import sys
import tempfile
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


def zooms(page, folder):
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
    times = [timed(page, chart, key) for key in "+++++-----" * 3]
    report(f"Zoom on bands C and D ({points} points)", times, 0.1)


def main(runs):
    driver = start_browser()
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "detectors", "app", folder, "--no-browser"]
        server = psutil.Popen(command, stdout=subprocess.PIPE, text=True)
        try:
            page = Page(driver, server.stdout.readline().split()[-1])
            print(f"Making the sample and its first scan: {timed(page, page['#sample']):.2f} s")
            times, spent = [], sum(server.cpu_times()[:2])
            for run in range(1, runs + 1):
                times.append(timed(page, page["#scan"]))
                if run == 10 or run % 50 == 0:
                    print(f"After {run} runs: {memory(page, server)}", flush=True)
            report("Click to drawn spectrum", times, 0.5)
            print(
                f"The server's CPU time: {(sum(server.cpu_times()[:2]) - spent) / runs:.3f} s a run"
            )
            zooms(page, Path(folder))
            print(f"Load average {psutil.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
        finally:
            driver.quit()
            server.terminate()
            server.wait()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
