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
    isf,
)

VOLTS = (RAMP - 12.5) * 0.002 + 0.1


@pytest.mark.parametrize("dtype", ["i1", ">i2", "<i2", ">i4", ">f4"])
def test_reads_each_encoding(tmp_path, dtype):
    capture = opened(tmp_path, isf(RAMP, dtype) + b"\r\n")
    assert (capture.format, capture.channel, capture.sample_rate) == ("tek-isf", "Ch2", 1e8)
    assert_reads(capture, VOLTS)


def test_reads_short_keys_and_unsigned_codes(tmp_path):
    preamble = b':WFMO:BYT_N 1;BN_F RP;XIN 1E-6;YUN "A";YMU 0.5;YOF 128;YZE 0;:CURV #3201'
    capture = opened(tmp_path, preamble + (RAMP + 128).astype("u1").tobytes())
    assert (capture.unit, capture.sample_rate) == ("A", 1e6)
    assert_reads(capture, RAMP * 0.5)


def test_an_envelope_after_the_samples_is_no_channel(tmp_path):
    capture = opened(tmp_path, isf(RAMP) + isf(-RAMP, PT_FMT="ENV") + isf(-RAMP, WFID='"Ch4"'))
    assert capture.channels == ("Ch2", "Ch4")
    assert_reads(capture, VOLTS)


def test_an_8_bit_converter_in_16_bit_codes_has_its_own_rails_and_step(tmp_path):
    capture = opened(tmp_path, isf(np.array([0, 127, 126, -126, -127, -128, 1]) * 256))
    assert clipped(capture) == 3
    assert capture.quantum == pytest.approx(256 * 0.002)


def test_the_display_filter_limits_the_bandwidth(tmp_path):
    assert opened(tmp_path, isf(RAMP, FILTERF=600000)).bandwidth == 600e3


def test_watts_are_not_read_as_volts(tmp_path):
    assert opened(tmp_path, isf(RAMP, YUNIT='"W"')).unit == "FS"


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("Sample", {}),
        ("Average", {"averaged": (True, False)}),
        ("Pk Detect", {"peak-detect": (True, True)}),
    ],
)
def test_names_the_acquisition_mode(tmp_path, mode, expected):
    assert blocking(opened(tmp_path, isf(RAMP, WFID=f'"Ch1, {mode} mode"'))) == expected


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"PT_FMT": "ENV"}, "peak-detect"),
        ({"XUNIT": '"Hz"'}, "FFT"),
        ({"DOMAIN": "FREQUENCY"}, "FFT"),
        ({"WFMTYPE": "DIGITAL"}, "digital-only"),
        ({"WFMTYPE": "RF_TD"}, "RF_TD"),
        ({"ENCDG": "ASCII"}, "damaged"),
        ({"NR_PT": 500}, "500 points"),
        ({"XINCR": 0}, "interval"),
        ({"YMULT": "nan"}, "scale"),
    ],
)
def test_refuses_by_name(tmp_path, changes, cause):
    assert_refused(tmp_path, isf(RAMP, **changes), cause)
