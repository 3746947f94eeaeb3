import numpy as np
import pytest

from tests.capture.scope_checks import (
    assert_reads,
    assert_refused,
    blocking,
    clipped,
    opened,
)
from tests.capture.scope_files import (
    RAMP,
    lecroy,
)


@pytest.mark.parametrize("template", ["LECROY_1_0", "LECROY_2_2", "LECROY_2_3"])
@pytest.mark.parametrize("dtype", ["i1", "<i2", ">i2"])
def test_reads_each_segment_of_a_sequence(tmp_path, template, dtype):
    capture = opened(tmp_path, lecroy([RAMP, -RAMP], dtype, template=template))
    assert (capture.format, capture.channel, capture.sample_rate) == ("lecroy-trc", "C3", 1e8)
    for segment, codes in zip(capture.each_segment(), [RAMP, -RAMP], strict=True):
        assert_reads(segment, codes * 0.002 - 0.1)


@pytest.mark.parametrize("prefix", [b"", b"C3:WF ALL,#9000000752"])
def test_reads_only_the_valid_points_behind_any_prefix(tmp_path, prefix):
    data = lecroy([RAMP], fields=[(124, "ii", 5, 99), (196, "c", b"A")])
    capture = opened(tmp_path, prefix + data[11:])
    assert capture.unit == "A"
    assert_reads(capture, RAMP[5:100] * 0.002 - 0.1)


def test_codes_beyond_the_grid_are_clipped(tmp_path):
    codes = np.array([0, 22682, 22700, -22937, -23000])
    assert clipped(opened(tmp_path, lecroy([codes], fields=[(164, "ff", 22682, -22937)]))) == 2


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ((316, "h", 1), {"equivalent-time": (True, True)}),
        ((148, "i", 16), {"averaged": (True, False)}),
        ((334, "h", 1), {"bandwidth-limit": (False, False)}),
    ],
)
def test_names_the_acquisition_mode(tmp_path, field, expected):
    assert blocking(opened(tmp_path, lecroy([RAMP], fields=[field]))) == expected


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        ((244, "2s", b"Hz"), "FFT"),
        ((316, "h", 9), "peak-detect"),
        ((316, "h", 2), "histogram"),
        ((136, "i", 10), "sparsed"),
        ((16, "16s", b"WAVEACE"), "WAVEACE"),
        ((144, "i", 2), "2 segments"),
    ],
)
def test_refuses_by_name(tmp_path, field, cause):
    assert_refused(tmp_path, lecroy([RAMP], fields=[field]), cause)


@pytest.mark.parametrize("between", [b"", b"\n", b";C1:WF ALL,"])
def test_every_answer_in_a_file_is_a_channel(tmp_path, between):
    switched_off = lecroy([RAMP[:0]], fields=[(344, "h", 1)])
    first = lecroy([-RAMP], fields=[(344, "h", 0)])
    data = between.join([lecroy([RAMP]), switched_off, first, first]) + b"\n"
    assert "channel-not-chosen" in blocking(opened(tmp_path, data))
    for channel, codes in {"C3": RAMP, "C1": -RAMP, "C1 #3": -RAMP}.items():
        assert_reads(opened(tmp_path, data, channel=channel), codes * 0.002 - 0.1)
    assert_refused(tmp_path, data[:-20], "truncated")
