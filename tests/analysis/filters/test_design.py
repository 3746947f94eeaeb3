"""`cispr filter`, `cispr lisn` and `design_filter` on sines of known level."""

import json
import math

import numpy as np
import pytest

import detectors
from detectors import InputError

RATE = 5e6
TIME = np.arange(10_000) / RATE
SETUP = {"sample_rate": RATE, "stop": "1.5M", "periodic": True, "limit": "cispr32-b-mains"}
FLAGS = ("--rate", "5M", "--stop", "1.5M", "--periodic", "--limit", "cispr32-b-mains")


def sine(frequency, level):
    return math.sqrt(2) * 10 ** (level / 20 - 6) * np.sin(2 * np.pi * frequency * TIME)


COMMON, DIFFERENTIAL = sine(601e3, 80), sine(1001e3, 66)
PAIR = (COMMON + DIFFERENTIAL, COMMON - DIFFERENTIAL)


@pytest.fixture(scope="module")
def design():
    return detectors.analysis.design_filter(*PAIR, margin=6, **SETUP)


def codes(result):
    return {each.code for each in result.warnings}


def test_the_need_and_the_corners(design):
    # The average limit is 46 dBµV, and the margin 6 dB. Both sines lie between grid points.
    for need, frequency, db in ((design.common, 601e3, 40), (design.differential, 1001e3, 26)):
        assert need.worst[0] == pytest.approx(db, abs=0.05)
        assert need.corner(1) == pytest.approx(frequency / 10 ** (db / 40), rel=0.01)
        assert need.corner(2) == pytest.approx(frequency / 10 ** (db / 80), rel=0.01)


@pytest.mark.parametrize("leakage", [0, 0.1e-3, 3.5e-3])
def test_y_capacitors_respect_the_leakage_bound(leakage):
    design = detectors.analysis.design_filter(*PAIR, leakage=leakage, mains=50, **SETUP)
    farads = design.filter.stages * design.filter.cy.c if design.filter.cy else 0
    assert 2 * math.pi * 50 * 250 * 1.2 * farads <= leakage
    assert (design.predicted.margin_range[0] < 0) == ("filter-may-not-suffice" in codes(design))
    assert design.predicted.margin_range[0] >= 0 or not leakage


def test_what_if(design):
    assert "leakage-exceeded" in codes(design.what_if(cy="47n"))
    nothing = design.what_if(cx=0)
    assert not nothing.proposed
    assert nothing.predicted.margin == pytest.approx(design.margin, abs=0.05)
    # From a current source, an X capacitor divides with the two LISNs, which are 94 ohms.
    tried = design.what_if(cx="1u,esl=0,esr=0", source_dm="1M").predicted
    at = np.abs(tried.frequency - 1e6).argmin()
    expected = 20 * math.log10(2 * math.pi * 1e6 * 1e-6 * 94.6)
    assert tried.attenuation["differential"][at] == pytest.approx(expected, abs=0.2)
    assert tried.attenuation["common"][at] == pytest.approx(0, abs=1e-6)


def test_values_as_schematics_and_netlists_spell_them(design):
    made = design.what_if(cx="470N", cy="2n2", choke="4m7,rp=1meg", damping="4u7,r=1R5").filter
    assert (made.cx.c, made.cy.c, made.damping.c) == (470e-9, 2.2e-9, 4.7e-6)
    assert (made.choke.inductance, made.choke.rp, made.damping.esr) == (4.7e-3, 1e6, 1.5)


@pytest.mark.parametrize(
    ("keywords", "code"),
    [
        ({"stop": None}, "partial-coverage"),
        ({"detectors": "av"}, "detector-missing"),
        ({"step": "47k"}, "grid-loss"),
        ({"mains": 50, "periodic": None}, "shorter-than-mains-cycle"),
        ({"deskew": "20ns"}, "channel-skew"),
    ],
)
def test_a_capture_that_could_not_pass_puts_the_prediction_in_doubt(design, keywords, code):
    assert not design.predicted.doubts
    doubted = detectors.analysis.design_filter(*PAIR, choke="10m", **SETUP | keywords)
    assert doubted.to_json()["predicted"]["doubts"] == [code]
    assert code in doubted.predicted.summary
    assert "prediction-in-doubt" in codes(doubted)


def test_the_range_under_skew_holds_that_of_the_aligned_channels():
    parts = {"cx": "1u", "inductor": "470u", "cx_product": "1u", "source_dm": 1}
    true, skewed = (
        detectors.analysis.design_filter(DIFFERENTIAL, -DIFFERENTIAL, deskew=late, **parts, **SETUP)
        for late in (None, "30ns")
    )
    low, high = skewed.predicted.margin_range
    assert low <= true.predicted.margin <= high


def test_touchstone_files_that_cannot_carry_a_prediction(design, tmp_path):
    pytest.importorskip("skrf")

    def tried(points, change):
        frequency = np.linspace(1e5, 1e8, points)
        through = change(100 / (100 + 2j * np.pi * frequency * 1e-3)) + 0j
        cells = np.array([1 - through, through, through, 1 - through]).T.copy().view(float)
        np.savetxt(tmp_path / "l.s2p", np.c_[frequency, cells], header="Hz S RI R 50")
        return design.what_if(touchstone=f"{tmp_path / 'l.s2p'}::cm")

    assert "touchstone-coarse" in codes(tried(21, np.asarray))
    assert "touchstone-coarse" not in codes(tried(1001, np.asarray))
    with pytest.raises(InputError, match="no phases"):
        tried(21, np.abs)


def test_a_port_that_passes_gets_no_filter():
    design = detectors.analysis.design_filter(*(each / 1000 for each in PAIR), **SETUP)
    assert design.filter.empty
    assert not design.common.attenuation.any()


def test_a_dc_filter_is_damped_and_stable():
    setup = SETUP | {"limit": "cispr25-5-voltage", "voltage": 12, "power": 200}
    design = detectors.analysis.design_filter(DIFFERENTIAL, **setup)
    assert design.filter.damping.c >= 4 * design.filter.cx_product.c
    assert design.predicted.output_impedance[0] <= 12**2 / 200 / 2
    assert design.predicted.margin_range[0] >= 0
    assert "filter-may-oscillate" in codes(design.what_if(inductor="10u", cx_product="1u"))


def test_the_command_keeps_the_prediction_apart(cispr, tmp_path, design):
    files = [tmp_path / "line.npy", tmp_path / "neutral.npy"]
    for file, samples in zip(files, PAIR, strict=True):
        np.save(file, samples)
    done = cispr("filter", *files, *FLAGS, "--margin", 6, "--json", "--spice", tmp_path / "f.lib")
    assert (done.status, done.json["outcome"]) == (1, "fail")
    assert done.json["margin_db"] == pytest.approx(-34, abs=0.05)
    assert done.json["predicted"] == json.loads(json.dumps(design.to_json()["predicted"]))
    low, high = done.json["predicted"]["margin_range_db"]
    assert 6 <= low <= done.json["predicted"]["margin_db"] <= high
    assert (tmp_path / "f.lib").read_text() == design.subcircuit
    text = cispr("filter", *files, *FLAGS, "--choke", "10m", "--plot", tmp_path / "f.svg")
    assert "PREDICTED" in text.out
    assert "PASS" not in text.out
    assert "Not a measurement" in (tmp_path / "f.svg").read_text(encoding="utf-8")
    assert cispr("filter", *files, *FLAGS, "--spice", files[0], "--force").status == 2


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"cx": "470"}, "prefix such as 470n"),
        ({"cx": "4,7n"}, "`cx`"),
        ({"cx": "0.1"}, "add a prefix"),
        ({"choke": "1"}, "add a prefix"),
        ({"cx": "1u,esr=20M"}, "small m"),
        ({"source_dm": "r=10M,c=47u"}, "small m"),
        ({"source_dm": "47u"}, "c=47u"),
        ({"leakage": "0.1"}, "amperes"),
        ({"cy": "-1n"}, "not possible"),
        ({"choke": "1m,leakage=2m"}, "leakage"),
        ({"damping": "47u"}, "resistor is missing"),
        ({"source_cm": 0}, "is zero"),
        ({"stages": 3}, "1 or 2"),
        ({"leakage": 3.5}, "0.5mA"),
        ({"lisn": "7uh"}, "choose from"),
        ({"power": 10}, "DC port"),
        ({"limit": None}, "name one"),
        ({"limit": "cispr32-b-radiated-3m"}, "voltage at a LISN"),
    ],
)
def test_bad_values_are_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        detectors.analysis.design_filter(*PAIR, **(SETUP | keywords))


def test_a_mains_port_needs_both_lines():
    with pytest.raises(InputError, match="both LISN outputs"):
        detectors.analysis.design_filter(COMMON, **SETUP)


def test_the_lisn_command(cispr, tmp_path):
    done = cispr(
        "lisn", "mil461", "--spice", tmp_path / "l.lib", "-o", tmp_path / "l.csv", "--json"
    )
    assert done.json["factor_db"][0] == pytest.approx(4.45, abs=0.01)
    assert ".subckt lisn_mil461" in (tmp_path / "l.lib").read_text()
    assert "50uh-5ohm" in cispr("lisn").out
    assert cispr("lisn", "-o", tmp_path / "l.csv").status == 2
