import numpy as np
import pytest

from tests.capture.scope_checks import (
    assert_reads,
    assert_refused,
    blocking,
    opened,
)
from tests.capture.scope_files import (
    RAMP,
    rigol_dho,
    rigol_ds,
    rigol_ds1000,
    rigol_ds1000z,
)

CODES = RAMP[:200] + 128
OTHER = CODES[::-1]


@pytest.mark.parametrize(
    ("magic", "start", "zero"),
    [
        (b"\xa5\xa5\0\0", 276, 125),
        (b"\xa5\xa5\0\0", 272, 125),
        (b"\xa1\xa5\0\0", 256, 125),
        (b"\xa5\xa5\xa4\1", 420, 99),
    ],
    ids=["E", "early E", "C", "B"],
)
@pytest.mark.parametrize("channels", [{2: CODES}, {1: OTHER, 2: CODES}], ids=["one", "two"])
def test_ds1000_applies_the_probe_and_runs_downwards(tmp_path, magic, start, zero, channels):
    capture = opened(tmp_path, rigol_ds1000(channels, magic=magic, start=start), channel=2)
    assert (capture.format, capture.sample_rate, capture.warnings) == ("rigol-wfm", 1e8, ())
    assert_reads(capture, (zero - CODES - 5) * 0.1 * 10 / 25)


def test_ds1000e_cut_by_four_bytes_is_not_taken_for_the_shorter_header(tmp_path):
    assert_refused(tmp_path, rigol_ds1000({1: CODES}, fields=[(272, "f", 1e8)])[:-4], "truncated")


def test_ds1000e_leaves_out_what_roll_mode_did_not_fill(tmp_path):
    capture = opened(
        tmp_path, rigol_ds1000({1: OTHER, 2: CODES}, fields=[(20, "I", 48)]), channel=2
    )
    assert_reads(capture, (120 - CODES[:150]) * 0.04)


def test_ds1000e_alternate_trigger_gives_each_channel_its_rate(tmp_path):
    data = rigol_ds1000({1: OTHER, 2: CODES}, fields=[(142, "B", 4), (252, "f", 5e6)])
    assert [opened(tmp_path, data, channel=n).sample_rate for n in (1, 2)] == [1e8, 5e6]


@pytest.mark.parametrize(
    ("mask", "lanes"),
    [
        (0b0010, [CODES]),
        (0b1010, [OTHER, CODES]),
        (0b0011, [CODES, OTHER]),
        (0b0111, [OTHER, OTHER, CODES, OTHER]),
    ],
    ids=["2", "2 4", "1 2", "1 2 3"],
)
def test_ds1000z_finds_its_lane_and_allows_no_pass(tmp_path, mask, lanes):
    capture = opened(tmp_path, rigol_ds1000z(lanes, mask), channel=2)
    assert (capture.sample_rate, len(capture.channels)) == (25e6, mask.bit_count())
    assert_reads(capture, (CODES - 107) * 2 / 20 - 0.5)
    assert blocking(capture) == {"uncertain-scale": (True, False)}


@pytest.mark.parametrize(
    ("series", "channels", "woven", "per_division"),
    [
        (2, {1: OTHER, 2: CODES}, False, 25),
        (2, {2: CODES}, True, 25),
        (4, {2: CODES, 4: OTHER}, False, 32),
    ],
)
def test_ds2000_and_ds4000(tmp_path, series, channels, woven, per_division):
    capture = opened(tmp_path, rigol_ds(series, channels, woven=woven), channel=2)
    assert (capture.instrument, capture.sample_rate) == (f"Rigol DS{series}000", 1e8)
    assert capture.quantum == pytest.approx(2 / per_division)
    assert_reads(capture, (CODES - 127) * 2 / per_division - 0.5)


def test_woven_samples_read_from_any_place_and_clip(tmp_path):
    codes = np.array([0, 255, 3, 4, 5, 6, 7, 255])
    capture = opened(tmp_path, rigol_ds(2, {1: codes}, woven=True))
    volts = (codes - 127) * 0.08 - 0.5
    for start in range(8):
        for count in range(1, 9 - start):
            assert capture.read(start, count) == pytest.approx(volts[start : start + count])
    assert capture.clipped() == 3


def test_the_probe_ratio_is_not_applied_again_and_amperes_are_kept(tmp_path):
    fields = [(126, "B", 1), (128, "B", 9), (141, "B", 1), (88, "H", 2)]
    capture = opened(tmp_path, rigol_ds(4, {1: CODES}, fields=fields))
    assert (capture.unit, capture.bandwidth) == ("A", 20e6)
    assert blocking(capture) == {"peak-detect": (True, True)}
    assert_reads(capture, (CODES - 127) * 2 / 32 - 0.5)


@pytest.mark.parametrize("points", [200, 128, 256, 65536, 100_000])
def test_dho_scales_each_channel_that_is_on(tmp_path, points):
    # The counts of the round lengths begin with zero bytes, like the padding before them.
    codes = np.resize(CODES, points) * 200
    capture = opened(tmp_path, rigol_dho({2: codes[::-1], 3: codes}), channel=3)
    assert (capture.channels, capture.sample_rate, capture.warnings) == (("CH2", "CH3"), 2.5e6, ())
    assert_reads(capture, (codes - 32768) * 0.225 / 7500 + 3)


@pytest.mark.parametrize("variant", [{"version": 9}, {"probe": 15}])
def test_dho_allows_no_verdict_where_the_scale_is_not_established(tmp_path, variant):
    capture = opened(tmp_path, rigol_dho({1: CODES * 200}, **variant))
    assert blocking(capture) == {"uncertain-scale": (True, True)}


REFUSED = {
    "DS6A": rigol_ds(6, {1: CODES}),
    "digital-only": rigol_ds1000z([CODES], 0),
    "logic lines among": rigol_ds1000z([CODES], 1, fields=[(108, "I", 400), (236, "I", 1)]),
    "version": rigol_dho({1: CODES}, version=7),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refuses_by_name(tmp_path, cause):
    assert_refused(tmp_path, REFUSED[cause], cause)
