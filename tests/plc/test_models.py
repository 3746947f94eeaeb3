"""Each model against its published figure, and against a sum done the slow way."""

import numpy as np
import pytest
from pytest import approx

from detectors.core.errors import SettingsError
from detectors.plc.models import allowance, cumulative, derivation, noise


def test_the_published_current_limits(cispr):
    result = cispr("plc", "current-limit", "--json").json
    assert [c["field_at_10m_dbuv_m"] for c in result["cases"]] == [41, 27, 43, 39, 40, 25]
    assert [c["qp_dbua"] for c in result["cases"]] == [36, 21, 38, 33, 35, 19]
    assert [c["av_dbua"] for c in result["cases"]] == [26, 11, 28, 23, 25, 9]
    assert result["first_study_mean_qp_dbua"] == 32


def test_every_term_of_the_current_limit_can_change(cispr):
    flags = [
        "--field",
        "1",
        "--distance-loss",
        "20",
        "--wall",
        "0",
        "--coupling",
        "4",
        "--qp-over-rms",
        "5",
    ]
    assert cispr("plc", "current-limit", *flags, "--json").json["qp_dbua"] == 22


def test_voltage_to_current_as_published_and_exactly():
    mains, telecom = derivation.port_current(56, 25), derivation.port_current(74, 150)
    assert (mains.current_as_published_dbua, telecom.current_as_published_dbua) == (26, 30)
    assert (mains.current_dbua, telecom.current_dbua) == approx((28.04, 30.48), abs=0.005)
    assert derivation.port_current(40, 100).current_as_published_dbua is None


@pytest.mark.parametrize(("ohms", "db"), [(350, 17.5), (400, 18.6), (500, 20.4), (25, 0)])
def test_under_reading(cispr, ohms, db):
    result = cispr("plc", "under-reading", "--modem-impedance", ohms, "--json").json
    assert result["under_reading_db"] == approx(db, abs=0.05)


def test_the_proposals_measured_house(cispr):
    assert cispr("plc", "excess", "--json").json["excess_db"] == 24
    assert cispr("plc", "field", "--json").json["field_dbuv_m"] == 54


def test_the_allowance_and_both_outdoor_figures(cispr):
    result = cispr("plc", "allowance", "--json").json
    assert result["proposal"] is True
    published = {
        "field_dbuv_m": [1, -9],
        "indoor_psd_dbm_hz": [-108, -118],
        "outdoor_psd_as_published_dbm_hz": [-125, -135],
        "outdoor_psd_dbm_hz": [-125, -128],
    }
    for key, values in published.items():
        assert [round(point[key]) for point in result["points"]] == values
    assert result["points"][0]["signal_to_noise_db"] == approx(-9.13, abs=0.01)


def test_a_signal_as_strong_as_the_noise_raises_it_3_db():
    allowed = allowance.allowed_psd(20e6, noise=28, rise=10 * np.log10(2), wall="concrete")
    assert (allowed.field_dbuv_m, allowed.outdoor_psd_dbm_hz) == approx((28, 28 - 109 - 27))


@pytest.mark.parametrize(
    ("environment", "figure"),
    [("city", 49.1), ("residential", 44.8), ("rural", 39.5), ("quiet rural", 25.0)],
)
def test_noise_at_10_mhz(environment, figure):
    result = noise.man_made_noise(10e6, environment, bandwidth=1e3, eipr_ratio=10)
    assert result.noise_figure_db == approx(figure)
    assert result.field_dbuv_m == approx(figure + 20 + 30 - 95.5 + 10)


def test_rural_noise_is_about_what_the_proposal_takes(cispr):
    points = cispr("plc", "noise", "--json").json["points"]
    assert [point["field_dbuv_m"] for point in points] == approx([10, 0], abs=0.7)


def test_ground_gives_the_published_figure_and_the_printed_formula(cispr):
    result = cispr("plc", "ground", "--json").json
    assert result["rise_db"] == approx(0.54, abs=0.005)
    assert result["rise_as_printed_db"] == approx(4.9, abs=0.05)


@pytest.mark.parametrize("decay", [15, 20, 26, 40])
def test_ground_is_a_sum_over_rings(decay):
    edges = np.geomspace(30, 5000, 20001)
    radius = np.sqrt(edges[1:] * edges[:-1])
    others = np.sum(0.001 * 0.5 * np.pi * np.diff(edges**2) * (30 / radius) ** (decay / 10))
    effect = cumulative.cumulative_ground(
        density=0.001, take_up=0.5, nearest=30, radius=5000, decay=decay, reduction=-10
    )
    assert effect.rise_db == approx(10 * np.log10(1 + others / 10), abs=1e-4)


@pytest.mark.parametrize("decay", [10, 20, 30])
def test_aircraft_is_a_sum_over_systems(decay):
    distance = np.hypot(np.linspace(-5e4, 5e4, 100_000), np.hypot(3e3, 4e3))
    total = 10 * np.log10(np.sum((10 / distance) ** (decay / 10))) - 12
    level = cumulative.cumulative_aircraft(
        systems=1e5, length=1e5, height=3e3, offset=4e3, decay=decay
    )
    assert level == approx(total, abs=1e-3)


def test_aircraft_and_ionosphere_as_published(cispr):
    for flags in ([], ["--height", "10km", "--offset", "100000m", "--systems", "14.9M"]):
        assert cispr("plc", "aircraft", *flags, "--json").json["level_db"] == approx(
            -28.6, abs=0.05
        )
    result = cispr("plc", "ionosphere", "--json").json
    assert round(result["path_m"] / 1e3) == 224
    assert result["level_db"] == approx(-27.3, abs=0.05)
    assert result["level_without_reduction_db"] == approx(-15.3, abs=0.05)


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        ("40 40", 43.01),
        ("-3 -3 -3", 1.77),
        ("30 --unit dBµV", 40),
        ("0 --unit dBuA/m", 51.53),
        ("40 --wave-impedance 37.7", 20),
    ],
)
def test_loop_axes(cispr, arguments, field):
    result = cispr("plc", "loop", *arguments.split(), "--json").json
    assert result["field_dbuv_m"] == approx(field, abs=0.01)


def test_1_khz_reads_about_10_db_under_9_khz(cispr):
    assert cispr("plc", "bandwidth", "--json").json["level_db"] == approx(-9.54, abs=0.005)


@pytest.mark.parametrize(
    "command",
    [
        "current-limit",
        "port-current",
        "under-reading",
        "excess",
        "allowance",
        "field",
        "noise",
        "ground",
        "aircraft",
        "ionosphere",
        "bandwidth",
    ],
)
def test_each_model_prints_a_table_and_has_an_example(cispr, command):
    assert "--  --" in cispr("plc", command).out
    example = cispr("plc", command, "--help").out.split("Example:")[1].split("\n")[1]
    assert cispr(*example.split()[1:]).status == 0


@pytest.mark.parametrize(
    "arguments",
    [
        "ground --take-up 30", "ground --decay 20", "ground --radius 5", "noise --frequency 2",
        "allowance --rise 0", "allowance --wall paper", "aircraft --height nan",
        "current-limit --case x", "bandwidth --wanted -1", "ground --reduction 1e9",
    ],
)  # fmt: skip
def test_impossible_inputs_name_their_flag(cispr, arguments):
    result = cispr("plc", *arguments.split())
    assert result.status == 2
    assert arguments.split()[1] in result.err


def test_python_callers_get_the_same_checks():
    with pytest.raises(SettingsError, match="three axes"):
        noise.loop_field([])
