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
    header,
    siglent,
)

CODES = RAMP + 128


@pytest.mark.parametrize(
    ("revision", "probe", "per_division", "warnings"),
    [
        ("0.1", 1, 25, {"probe-unknown": (False, False)}),
        ("0.2", 1, 25, {"probe-unknown": (False, False)}),
        ("1", 1, 25, {}),
        ("1", 10, 25, {"uncertain-scale": (True, True)}),
        ("2", 10, 25, {"uncertain-scale": (True, False)}),
        ("3", 10, 30, {}),
        ("4", 10, 30, {}),
    ],
)
def test_reads_each_revision(tmp_path, revision, probe, per_division, warnings):
    data = siglent(revision, {1: CODES[::-1], 3: CODES}, probe=probe)
    capture = opened(tmp_path, data, channel=3)
    assert (capture.format, capture.channels) == ("siglent-bin", ("CH1", "CH3"))
    assert (capture.sample_rate, capture.unit, blocking(capture)) == (1e8, "V", warnings)
    assert_reads(capture, (RAMP * 1.5 / per_division - 0.25) * probe)


@pytest.mark.parametrize("version", [0, 1, 2, 3])
def test_the_layout_decides_and_not_the_version_word(tmp_path, version):
    capture = opened(tmp_path, siglent("3", {1: CODES}, fields=[(0, "I", version)]))
    assert_reads(capture, RAMP * 0.5 / 30 - 0.25)


@pytest.mark.parametrize("dtype", ["<u2", ">u2"])
def test_reads_16_bit_codes_from_the_second_bank(tmp_path, dtype):
    amperes = (0x414 + 40 + 12, "7i", 0, 0, 1, 1, 1, 0, 1)
    capture = opened(tmp_path, siglent("4", {6: RAMP * 16 + 32768}, dtype, fields=[amperes]))
    assert (capture.channel, capture.unit) == ("CH6", "A")
    assert capture.quantum == pytest.approx(16 * 3 / 7680)
    assert_reads(capture, RAMP * 16 * 3 / 7680 - 0.25)


def test_a_12_bit_converter_clips_below_the_top_code(tmp_path):
    codes = np.array([0, 0xFFF0, 0x8000, 0xF800])
    assert clipped(opened(tmp_path, siglent("4", {1: codes}, "<u2"))) == 2


def math_trace(unit):
    fields = [
        (0x284, "I", 1), (0x2B8, "dI7i", 2, 8, unit, 1, 1, 0, 1, 0, 1), (0x358, "dI", 1, 8),
        (0x3D4, "I", len(CODES)), (0x3E8, "d", 1e-6), (0x400, "i", 40),
    ]  # fmt: skip
    return siglent("4", {}, probe=10, fields=fields) + CODES.astype("u1").tobytes()


def test_a_math_trace_has_its_own_scale_and_no_probe(tmp_path):
    capture = opened(tmp_path, math_trace(0))
    assert (capture.channel, capture.sample_rate) == ("F2", 1e6)
    assert_reads(capture, RAMP * 2 / 40 - 1)


REFUSED = {
    "FFT": math_trace(1),
    "digital-only": siglent("4", {}, fields=[(0x158, "I", 1)]),
    "revision 5.0": header(0x2000, (0, "I", 5), (0x1B68, "dI", 1, 7), (0x1B88, "I", 700)),
    "Siglent waveform of 0 bytes": header(0x200, (0, "IHH32s64xI", 6, 108, 0, b"SDS1002X-E", 1)),
    "SDS1000X and SDS2000X": header(0x2000, (0xBC, "f", 500), (0x100, "I", 1)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refuses_by_name(tmp_path, cause):
    assert_refused(tmp_path, REFUSED[cause], cause)
