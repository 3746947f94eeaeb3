"""Each built-in limit against the published figures, typed here a second time."""

import math

import numpy as np
import pytest

from detectors import InputError, load_limit
from detectors.compliance.limits.limit_files import limit_names
from tests.compliance.published_limits import ALSE_BY_BANDWIDTH, PUBLISHED, G, K, M, cispr25

ISM = [(6780 * K, 15 * K), (13560 * K, 7 * K), (27120 * K, 163 * K)]


def published_level(rows, frequency, scale=math.log):
    levels = [
        first + (last - first) * (scale(frequency) - scale(start)) / (scale(stop) - scale(start))
        for start, stop, first, last in rows
        if start <= frequency <= stop
    ]
    return min(levels, default=math.nan)


def places_of(lines, more=()):
    ends = [*(row[:2] for rows in lines.values() for row in rows), *more]
    places = [end + offset for pair in ends for end in pair for offset in (-1, 0, 1)]
    return sorted({*places, *(math.sqrt(start * stop) for start, stop in ends)})


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_limit_at_beside_and_between_its_corners(name):
    unit, lines = PUBLISHED[name]
    limit = load_limit(name)
    assert (limit.unit, set(limit.detectors)) == (unit, set(lines))
    exempt = [
        (f - half, f + half) for f, half in ISM if name.startswith("fcc18") and unit == "dBuV"
    ]
    places = places_of(lines, exempt)
    scale = float if unit == "dBpW" else math.log
    for detector in ("pk", "qp", "av"):
        expected = np.array([published_level(lines.get(detector, []), f, scale) for f in places])
        expected[[any(low < f < high for low, high in exempt) for f in places]] = math.nan
        np.testing.assert_allclose(limit.at(places, detector), expected, atol=1e-4)


@pytest.mark.parametrize("number", [1, 5])
def test_each_bandwidth_of_cispr_25_radiated_has_its_own_lines(number):
    for line in load_limit(f"cispr25-{number}-radiated").lines:
        lines = cispr25(ALSE_BY_BANDWIDTH[line.bandwidth], number)
        places = places_of(lines)
        expected = [published_level(lines[line.detector], place) for place in places]
        np.testing.assert_allclose(line.at(np.array(places)), expected)


def test_every_limit_says_what_it_is_and_has_its_figures_tested():
    for name in limit_names():
        limit = load_limit(name)
        assert limit.edition and limit.confidence and limit.title != name
        assert (limit.distance is not None) == limit.unit.endswith("/m")
        assert limit.method
        assert name in PUBLISHED or name.startswith(("jp-plc-", "arib-"))


@pytest.mark.parametrize(
    ("name", "spans"),
    [
        ("cispr15-mains", [(9 * K, 150 * K, 200), (150 * K, 30 * M, 9 * K)]),
        ("mil461-ce102", [(10 * K, 150 * K, K), (150 * K, 10 * M, 10 * K)]),
        ("mil461-ce101-aircraft", [(30, K, 10), (K, 10 * K, 100)]),
        (
            "mil461-re102-helicopter",
            [(10e3, 150e3, K), (150e3, 30 * M, 10 * K), (30 * M, G, 100 * K), (G, 18 * G, M)],
        ),
        (
            "iacs-e10-bridge-radiated",
            [(150e3, 30 * M, 9e3), (30 * M, G, 120e3), (156 * M, 165 * M, 9e3), (G, 6 * G, M)],
        ),
        ("cispr32-b-radiated-3m", [(30 * M, G, 120 * K), (G, 6 * G, M)]),
        (
            "cispr25-5-voltage",
            [
                *[(a, b, 9 * K) for a, b in ((150e3, 300e3), (530e3, 1.8e6), (5.9e6, 6.2e6))],
                (26 * M, 28 * M, 9 * K),
                (30 * M, 108 * M, 120 * K),
            ],
        ),
    ],
)
def test_the_ranges_and_bandwidths_to_scan(name, spans):
    assert list(load_limit(name).spans) == spans


def test_a_scalar_gives_a_float_and_an_array_keeps_its_shape():
    limit = load_limit("cispr32-b-mains")
    assert type(limit.at(1e6, "qp")) is float
    levels = limit.at([[10e6, 0.0], [1e6, math.nan]], "qp")
    np.testing.assert_array_equal(levels, [[60, math.nan], [56, math.nan]])
    with pytest.raises(InputError, match="not a detector"):
        limit.at(1e6, "quasi")


def test_the_outline_has_upright_steps_and_open_gaps():
    frequency, level = load_limit("cispr32-a-mains").outline("qp")
    assert (list(frequency), list(level)) == ([150e3, 500e3, 500e3, 30e6], [79, 79, 73, 73])
    assert np.isnan(load_limit("cispr25-5-voltage").outline("av")[1][2:4]).all()


@pytest.mark.parametrize("typed", ["cispr32-b-main", "CISPR 32 B mains", "cispr32b"])
def test_a_mistyped_name_gets_suggestions(typed):
    with pytest.raises(InputError, match=r"Did you mean .*cispr32-b-mains"):
        load_limit(typed)


def test_a_slope_that_is_linear_in_frequency_is_drawn_as_a_curve():
    frequency, level = load_limit("cispr14-power").outline("qp")
    assert np.interp(np.log(95e6), np.log(frequency), level) == pytest.approx(47.41, abs=0.02)


def test_the_command_searches_and_groups(cispr):
    found = cispr("limits", "lighting").out
    assert "Lighting: CISPR 15" in found and "fcc18-lighting-consumer-mains" in found
    assert "cispr32" not in found
    assert "* cispr25-5-current" in cispr("limits", "cispr25-5").out
    names = [each["name"] for each in cispr("limits", "EN 55014 dBpW", "--json").json["limits"]]
    assert names == ["cispr14-power", "cispr14-power-margin"]


def test_the_command_lists_and_shows(cispr):
    listing = cispr("limits")
    assert listing.status == 0
    assert all(name in listing.out for name in limit_names())
    shown = cispr("limits", "cispr14-mains").out
    assert "59 to 46" in shown and "AV: one public source" in shown
    assert cispr("limits", "cispr14-mains", "--json").json["lines"][0]["start_level"] == 66
    assert cispr("limits", "nothing").status == 2
