import pytest

from tests.capture.scope_checks import (
    assert_reads,
    assert_refused,
    blocking,
    opened,
)
from tests.capture.scope_files import RAMP, tek_wfm

VOLTS = RAMP * 0.002 + 0.1


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("order", "<>")
def test_reads_each_frame_without_its_padding(tmp_path, version, order):
    data = tek_wfm([RAMP, -RAMP, RAMP // 2], version=version, order=order)
    capture = opened(tmp_path, data)
    assert (capture.format, capture.segments, capture.sample_rate) == ("tek-wfm", 3, 1e8)
    for segment, codes in zip(capture.each_segment(), [RAMP, -RAMP, RAMP // 2], strict=True):
        assert_reads(segment, codes * 0.002 + 0.1)


@pytest.mark.parametrize("dtype", ["i1", "i4", "f4"])
def test_reads_each_code_type(tmp_path, dtype):
    capture = opened(tmp_path, tek_wfm([RAMP], dtype, fields=[(188, "4s", b"Amps")]))
    assert_reads(capture, VOLTS)
    assert (capture.unit, capture.clipped()) == ("A", 0)


@pytest.mark.parametrize("order", "<>")
def test_iq_has_half_the_stored_rate(tmp_path, order):
    metadata = {"IQ_centerFrequency": 14e6, "IQ_span": 40e6}
    capture = opened(tmp_path, tek_wfm([RAMP[:200]], order=order, metadata=metadata))
    assert (capture.sample_rate, capture.center, capture.bandwidth) == (50e6, 14e6, 40e6)
    assert_reads(capture, VOLTS[0:200:2] + 1j * VOLTS[1:200:2])


def test_iq_that_lost_its_metadata_is_not_read_as_real_samples(tmp_path):
    data = tek_wfm([RAMP[:200]], metadata={"IQ_centerFrequency": 14e6})
    for end in range(data.index(b"tekmeta!"), len(data)):
        assert_refused(tmp_path, data[:end], "")


def test_the_summary_frame_is_no_segment(tmp_path):
    assert opened(tmp_path, tek_wfm([RAMP] * 3, fields=[(154, "H", 2)])).segments == 2


def test_equivalent_time_allows_no_verdict(tmp_path):
    capture = opened(tmp_path, tek_wfm([RAMP], fields=[(764, "i", 2)]))
    assert blocking(capture) == {"equivalent-time": (True, True)}


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        ((122, "i", 6), "digital-only"),
        ((122, "i", 5), "waveform database"),
        ((244, "i", 1), "peak-detect"),
        ((508, "2s", b"Hz"), "FFT"),
        ((768, "i", 1), "FFT"),
        ((9, "c", b"4"), "WFM#004"),
        ((72, "I", 2**32 - 1), "truncated"),
        ((0, "10s", b":LLWFM #6"), "LLWFM"),
    ],
)
def test_refuses_by_name(tmp_path, field, cause):
    assert_refused(tmp_path, tek_wfm([RAMP], fields=[field]), cause)
