"""No way round (a CSV file, a merge, a changed table) turns a doubt or a fail into a pass."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import detectors
from detectors.compliance.limits.limit_files import load_limit
from detectors.spectrum.spectrum import Source
from tests.spectrum.spectra import flat, grid

RATE = 4e6
BAND = {"limit": "cispr32-b-mains", "start": "900k", "stop": "1.1M"}  # The average limit is 46.


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def scan(frequency, level, **options):
    phase = 2 * np.pi * frequency / RATE * np.arange(10_000)
    volts = 2**0.5 * 10 ** (level / 20 - 6) * np.sin(phase)
    return detectors.scan(volts, sample_rate=RATE, **BAND | options)


def judged(result, **options):
    verdict = detectors.check(result, **options)
    return verdict.outcome, {reason.code for reason in verdict.reasons}


def through_csv(spectrum, **options):
    spectrum.save("result.csv")
    return judged("result.csv", **BAND | options)


@pytest.mark.parametrize("step", [2250, 4400, 4600, 6000, 8000, 9000])
def test_a_csv_file_does_not_hide_a_sine_between_the_steps(step):
    failing = scan(900e3 + 10.5 * step, 46.2, step=step)
    assert judged(failing)[0] == "fail"
    assert through_csv(failing) == ("inconclusive", {"grid-loss"})
    assert through_csv(scan(1e6, 30, step=step))[0] == "pass"


def test_nor_between_the_points_of_merged_grids():
    quiet = scan(1e6, 10, start=900e3 - 1125)
    merged = detectors.merge([scan(900e3 + 10.5 * 2250, 46.2), quiet])
    assert through_csv(merged)[0] != "pass"


def test_a_csv_file_remembers_a_capture_shorter_than_a_mains_cycle():
    source = Source("a.isf", sample_rate=RATE, duration=2e-3, mains="unstated")
    short = grid(0.9e6, 1.1e6, 2000.0, 10, detectors=("pk", "qp", "av"), sources=(source,))
    doubt = ("inconclusive", {"shorter-than-mains-cycle"})
    assert judged(short, **BAND) == through_csv(short) == doubt
    assert through_csv(short, mains="none")[0] == "pass"
    assert through_csv(replace(short, sources=(replace(source, duration=0.02),)))[0] == "pass"


def test_a_csv_file_keeps_two_bandwidths_apart():
    tone = 1e-5 * np.exp(0.2j * np.pi * np.arange(10_000))  # 17 dBµV/m, under 24.
    rules = {"limit": "iacs-e10-bridge-radiated", "start": "160M", "stop": "161M"}
    antenna = flat(0, unit="dB/m")
    both = detectors.scan(
        tone, sample_rate=RATE, center=160e6, scale=1, transducer=antenna, **rules
    )
    assert through_csv(both, **rules) == ("pass", set())


def test_a_stored_table_that_is_left_out_withholds_the_pass():
    lisn, cable = flat(10, "lisn.csv"), flat(1, "cable.csv")
    scan(1e6, 40, transducer=lisn, output="a.h5")
    doubt = ("inconclusive", {"transducer-dropped"})
    assert judged("a.h5", transducer=cable) == doubt
    assert judged("a.h5", transducer=[cable, lisn])[0] == "fail"
    assert judged("a.h5", transducer=[cable, "none"])[0] == "pass"
    assert judged("a.h5", transducer=flat(1, "new/lisn.csv"))[0] == "pass"
    detectors.merge(["a.h5"], transducer=cable, output="b.h5")
    assert judged("b.h5") == judged("b.h5", transducer=[cable, flat(1, "pad.csv")]) == doubt
    assert judged("b.h5", transducer=[cable, lisn])[0] == "fail"


def test_a_merge_says_what_only_one_input_has():
    line = scan(1e6, 20, transducer=flat(10), exclude="950k")
    neutral = scan(1e6, 40)

    def codes(**options):
        found = {notice.code for notice in detectors.merge([line, neutral], **options).warnings}
        return found & {"corrections-differ", "rules-not-kept"}

    assert codes() == {"corrections-differ", "rules-not-kept"}
    assert codes(transducer=flat(10), exclude="950k") == set()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("trace.csv", "Frequency (Hz),Peak (dBuV)\n" + "150000,30\n" * 400),
        ("trace.csv", "Type;ESR\nValues;2\n150000;30,5\n152250;31,5\n"),
        ("lisn.csv", "Frequency (Hz),Correction (dB)\n9000,10\n30000000,10\n"),
        ("limit.csv", "Frequency,QP\n150 kHz,66\n30 MHz,60\n"),
        ("cable.s2p", "# MHz S DB R 50\n" + "1 -30 0 -1 0 -1 0 -30 0\n" * 2),
        ("bench.toml", "margin = 6\n"),
    ],
    ids=lambda value: value[:9],
)
def test_only_force_replaces_a_trace_a_table_or_settings(name, text):
    Path(name).write_text(text)
    grid().save("r.h5")
    with pytest.raises(detectors.InputError, match="`force`"):
        detectors.merge(["r.h5"], output=name)
    assert Path(name).read_text() == text
    detectors.merge(["r.h5"], output=name, force=True)
    assert Path(name).read_bytes().startswith(b"\x89HDF")


@pytest.mark.filterwarnings("error")
def test_a_guessed_code_page_is_named(cispr):
    text = 'unit = "dBµV"\n{}\n[[range]]\nstart = "1M"\nstop = "2M"\nqp = 60\n'
    path = Path("own.toml")
    for line, encoding in (("# Łódź", "cp1250"), ('title = "Łódź"', "utf-8")):
        path.write_text(text.format(line), encoding)
        assert load_limit(path).unit == "dBuV"
    path.write_text(text.format('title = "Łódź"'), "cp1250")
    with pytest.warns(UserWarning, match="encoding-guessed"):
        load_limit(path)
    done = cispr("limits", path)
    assert (done.status, done.err.count("warning [encoding-guessed]")) == (0, 1)
