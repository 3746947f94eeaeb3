"""Each built-in limit against the published figures, typed here a second time."""

import math

import numpy as np
import pytest

from detectors import InputError, load_limit
from detectors.compliance.limits.limit_files import limit_names

K, M, G = 1e3, 1e6, 1e9


def mains_b(av_start=56):
    return {
        "qp": [(150 * K, 500 * K, 66, 56), (500 * K, 5 * M, 56, 56), (5 * M, 30 * M, 60, 60)],
        "av": [(150 * K, 500 * K, av_start, 46), (500 * K, 5 * M, 46, 46), (5 * M, 30 * M, 50, 50)],
    }


def flat(edges, levels):
    return [(a, b, level, level) for a, b, level in zip(edges, edges[1:], levels, strict=False)]


def telecom(qp, av):
    return {
        name: [(150 * K, 500 * K, level, level - 10), (500 * K, 30 * M, level - 10, level - 10)]
        for name, level in (("qp", qp), ("av", av))
    }


def radiated(qp, av):
    return {
        "qp": flat([30 * M, 230 * M, G], qp),
        "av": flat([G, 3 * G, 6 * G], av),
        "pk": flat([G, 3 * G, 6 * G], [level + 20 for level in av]),
    }


def fcc(microvolts):
    levels = [20 * math.log10(field) for field in microvolts]
    return {
        "qp": flat([30 * M, 88 * M, 216 * M, 960 * M, G], levels),
        "av": flat([G, 40 * G], levels[-1:]),
        "pk": flat([G, 40 * G], [levels[-1] + 20]),
    }


def cispr25(number):
    bands = [
        (0.15, 0.3, 70, 57, 50, 10), (0.53, 1.8, 54, 41, 34, 8), (5.9, 6.2, 53, 40, 33, 6),
        (26, 28, 44, 31, 24, 6), (30, 54, 44, 31, 24, 6), (68, 108, 38, 25, 18, 6),
        (41, 88, 34, None, 24, 6),
    ]  # fmt: skip
    return {
        name: [
            (round(band[0] * M), round(band[1] * M), *[band[column] + band[5] * (5 - number)] * 2)
            for band in bands
            if band[column]
        ]
        for column, name in enumerate(("pk", "qp", "av"), 2)
    }


def ce102(relaxed):
    top, bottom = 94 + relaxed, 60 + relaxed
    return {"pk": [(10 * K, 500 * K, top, bottom), (500 * K, 10 * M, bottom, bottom)]}


MAINS_A = {
    "qp": flat([150 * K, 500 * K, 30 * M], [79, 73]),
    "av": flat([150 * K, 500 * K, 30 * M], [66, 60]),
}
LIGHTING = [(9 * K, 50 * K, 110, 110), (50 * K, 150 * K, 90, 80), *mains_b()["qp"]]
PUBLISHED = {
    **{f"{body}-b-mains": ("dBuV", mains_b()) for body in ("cispr32", "fcc15", "cispr11")},
    **{f"{body}-a-mains": ("dBuV", MAINS_A) for body in ("cispr32", "fcc15", "cispr11")},
    "cispr14-mains": ("dBuV", mains_b(59)),
    "cispr15-mains": ("dBuV", mains_b() | {"qp": LIGHTING}),
    "cispr32-b-telecom": ("dBuV", telecom(84, 74)),
    "cispr32-a-telecom": ("dBuV", telecom(97, 84)),
    "cispr32-b-telecom-current": ("dBuA", telecom(40, 30)),
    "cispr32-a-telecom-current": ("dBuA", telecom(53, 40)),
    **{f"cispr25-{number}-voltage": ("dBuV", cispr25(number)) for number in range(1, 6)},
    "mil461-ce102": ("dBuV", ce102(0)),
    **{
        f"mil461-ce102-{volts}v": ("dBuV", ce102(relaxed))
        for volts, relaxed in ((115, 6), (220, 9), (270, 10), (440, 12))
    },
    "cispr32-b-radiated-10m": ("dBuV/m", radiated([30, 37], [50, 54])),
    "cispr32-b-radiated-3m": ("dBuV/m", radiated([40, 47], [50, 54])),
    "cispr32-a-radiated-10m": ("dBuV/m", radiated([40, 47], [56, 60])),
    "cispr32-a-radiated-3m": ("dBuV/m", radiated([50, 57], [56, 60])),
    "fcc15-b-radiated-3m": ("dBuV/m", fcc([100, 150, 200, 500])),
    "fcc15-a-radiated-10m": ("dBuV/m", fcc([90, 150, 210, 300])),
}


def published_level(rows, frequency):
    levels = [
        first + (last - first) * math.log(frequency / start) / math.log(stop / start)
        for start, stop, first, last in rows
        if start <= frequency <= stop
    ]
    return min(levels, default=math.nan)


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_limit_at_beside_and_between_its_corners(name):
    unit, lines = PUBLISHED[name]
    limit = load_limit(name)
    assert (limit.unit, set(limit.detectors)) == (unit, set(lines))
    ends = [row[:2] for rows in lines.values() for row in rows]
    places = [end + offset for pair in ends for end in pair for offset in (-1, 0, 1)]
    places += [math.sqrt(start * stop) for start, stop in ends]
    for detector in ("pk", "qp", "av"):
        expected = [published_level(lines.get(detector, []), place) for place in places]
        np.testing.assert_allclose(limit.at(places, detector), expected, atol=1e-4)


def test_every_limit_says_what_it_is_and_has_its_figures_tested():
    for name in limit_names():
        limit = load_limit(name)
        assert limit.edition and limit.confidence and limit.title != name
        assert (limit.distance is not None) == limit.unit.endswith("/m")
        assert name in PUBLISHED or name.startswith(("jp-plc-", "arib-"))


@pytest.mark.parametrize(
    ("name", "spans"),
    [
        ("cispr15-mains", [(9 * K, 150 * K, 200), (150 * K, 30 * M, 9 * K)]),
        ("mil461-ce102", [(10 * K, 150 * K, K), (150 * K, 10 * M, 10 * K)]),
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


def test_the_command_lists_and_shows(cispr):
    listing = cispr("limits")
    assert listing.status == 0
    assert all(name in listing.out for name in limit_names())
    shown = cispr("limits", "cispr14-mains").out
    assert "59 to 46" in shown and "AV: unconfirmed" in shown
    assert cispr("limits", "cispr14-mains", "--json").json["lines"][0]["start_level"] == 66
    assert cispr("limits", "nothing").status == 2
