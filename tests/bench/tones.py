"""A folder with a sine of known level and a flat limit of the user's own."""

from pathlib import Path

import numpy as np

from tests.batch.archives import RATE, sines

LIMIT = 'unit = "dBuV"\n[[range]]\nstart = "600k"\nstop = "800k"\nqp = {}\n'
HOUSE = ("--limit", "house.toml")


def write_limit(level=50, name="house.toml"):
    Path(name).write_text(LIMIT.format(level))


def write_tone(name, level, frequency=700e3):
    """As a text table of 25 ms."""
    volts = sines({frequency: level}, 50_000)
    rows = map("{:.7f},{:.6g}\n".format, (np.arange(len(volts)) / RATE).tolist(), volts.tolist())
    Path(name).write_text("Time (s),CH1 (V)\n" + "".join(rows))


def save_tone(name, level, frequency=700e3):
    np.savez(name, samples=sines({frequency: level}, 50_000), sample_rate=RATE)


def codes(done):
    return {warning["code"] for warning in done.json["warnings"]}
