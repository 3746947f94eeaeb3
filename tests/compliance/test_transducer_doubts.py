"""A table of unknown sign, or one that a flag drops, withholds a verdict that it could turn."""

import pytest

import detectors
from detectors import check
from detectors.analysis import count_clicks, zero_span
from tests.analysis.recordings import CENTER, IQ, bursts
from tests.compliance.ideal_receiver import codes

LIMIT = "cispr32-b-mains"  # Its average line is 46 dBµV at its lowest.


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, title, db in [
        ("pad", "Log Mag (dB)", -10), ("lisn", "Loss (dB)", 10), ("cable", "Loss (dB)", 1),
        ("preamp", "Gain (dB)", 20),
    ]:  # fmt: skip
        (tmp_path / f"{name}.csv").write_text(f"Frequency (MHz),{title}\n0.1,{db}\n40,{db}\n")
    (tmp_path / "bench.toml").write_text('transducer = ["lisn.csv"]\n')


def flat(level):
    """A trace that reads the same on the peak and the average detector."""
    rows = "".join(f"{150e3 + 4500 * k},{level},{level}\n" for k in range(201))
    with open(name := f"flat{level}.csv", "w") as file:
        file.write(f"RBW,9000\nHz,Peak (dBuV),CISPR AV (dBuV)\n{rows}")
    return name


def outcome(source, **options):
    verdict = check(source, LIMIT, stop="1M", **options)
    # Where the doubt just touches the sloping line, the step of the grid is named too.
    return verdict.outcome, set(codes(verdict.reasons)) - {"grid-loss"}


@pytest.mark.parametrize(
    "title", ["", "Log Mag", "Formatted Data", "Limiter", "Voltage division factor", "通過特性"]
)
def test_no_pass_only_if_the_other_sign_would_fail(tmp_path, title):
    head = f"Frequency,{title}\n" if title else ""
    (tmp_path / "t.csv").write_text(f"{head}1e5,-10\n4e7,-10\n", encoding="utf-8")
    assert outcome(flat(37), transducer="t.csv") == ("inconclusive", {"sign-assumed"})
    assert outcome(flat(34), transducer="t.csv") == ("pass", set())
    assert "sign-assumed" in codes(check(flat(34), LIMIT, transducer="t.csv").warnings)


@pytest.mark.parametrize(
    ("said", "result"), [("gain", "fail"), ("loss", "fail"), ("correction", "pass")]
)
def test_the_user_settles_the_sign(tmp_path, said, result):
    assert outcome(flat(37), transducer=f"pad.csv::{said}") == (result, set())
    (tmp_path / "bench.toml").write_text(f'transducer = "pad.csv::{said}"\n')
    assert outcome(flat(37), config=tmp_path / "bench.toml") == (result, set())


def test_the_doubt_is_per_frequency_in_a_long_table(tmp_path):
    rows = "".join(f"{k * 1e4},{-10 if k > 200 else -1}\n" for k in range(10, 3000))
    (tmp_path / "t.csv").write_text(rows)
    assert outcome(flat(43), transducer="t.csv") == ("pass", set())
    assert outcome(flat(45.5), transducer="t.csv") == ("inconclusive", {"sign-assumed"})


def test_the_doubt_survives_storing_merging_and_exporting():
    detectors.merge([flat(37)], transducer="pad.csv").save("a.h5")
    detectors.merge([flat(20)], transducer="pad.csv").save("b.h5")
    detectors.merge([flat(20)], transducer="lisn.csv").save("c.h5")
    detectors.load_spectrum("a.h5").save("a.csv")
    for source in ("a.h5", "a.csv", *(detectors.merge(["a.h5", b]) for b in ("b.h5", "c.h5"))):
        assert outcome(source) == ("inconclusive", {"sign-assumed"})
    settled = check("a.h5", LIMIT, stop="1M", transducer="pad.csv::correction")
    assert settled.outcome == "pass"
    assert not {"sign-assumed", "correction-replaced"} & set(codes(settled.warnings))


def test_a_flag_that_drops_a_configs_table(tmp_path):
    dropping = {"config": "bench.toml", "transducer": "cable.csv"}
    assert outcome(flat(40), **dropping) == ("inconclusive", {"transducer-dropped"})
    assert outcome(flat(30), **dropping) == ("pass", set())
    assert "transducer-dropped" in codes(check(flat(30), LIMIT, **dropping).warnings)
    detectors.merge([flat(40)], **dropping).save("a.h5")
    assert outcome("a.h5") == ("inconclusive", {"transducer-dropped"})
    assert outcome("a.h5", transducer=["cable.csv", "lisn.csv"]) == ("fail", set())
    for meant in (["cable.csv", "none"], ["none"], ["lisn.csv", "preamp.csv"]):
        verdict = check(flat(40), LIMIT, stop="1M", config="bench.toml", transducer=meant)
        assert (verdict.outcome, "transducer-dropped" in codes(verdict.warnings)) == ("pass", False)
    (tmp_path / "bench.toml").write_text('transducer = "preamp.csv"\n')
    assert outcome(flat(50), **dropping) == ("inconclusive", {"transducer-dropped"})


@pytest.mark.parametrize(("level", "result"), [(60, "inconclusive"), (40, "pass")])
def test_clicks_and_zero_span(level, result):
    signal = bursts(2, [(0.5, 0.8, level)])  # No click, and the limit is 56 dBµV.
    options = IQ | {"operations": 40, "programmes": 1}
    sure = count_clicks(
        signal, "cispr14-mains", [CENTER], transducer="pad.csv::correction", **options
    )
    clicks = count_clicks(signal, "cispr14-mains", [CENTER], transducer="pad.csv", **options)
    assert (sure.outcome, clicks.outcome) == ("pass", result)
    assert "sign-assumed" in codes(clicks.warnings)
    assert "sign-assumed" in codes(zero_span(signal, CENTER, transducer="pad.csv", **IQ).warnings)


@pytest.mark.parametrize(
    ("section", "own", "code"),
    [
        ("pad.csv", "", "sign-assumed"),
        ("lisn.csv", ', transducer = "cable.csv"', "transducer-dropped"),
        ("pad.csv::correction", "", None),
        ("lisn.csv", ', transducer = ["cable.csv", "none"]', None),
    ],
)
def test_a_plc_plan(cispr, tmp_path, section, own, code):
    flat(40)
    (tmp_path / "plan.toml").write_text(
        f'use = "indoor"\n[mains-idle]\ntransducer = "{section}"\n'
        f'files = [{{ file = "flat40.csv"{own} }}]\n'
    )
    run = cispr("plc", "assess", "plan.toml", "--json")
    assert run.status == 3
    doubts = [each for each in ("sign-assumed", "transducer-dropped") if each in run.out]
    assert (doubts, "too low" in run.out) == ([code] if code else [], bool(code))
