import numpy as np
import pytest

from tests.capture.scope_checks import (
    assert_reads,
    assert_refused,
    blocking,
    opened,
)
from tests.capture.scope_files import (
    bin_file,
    bin_waveform,
)

VOLTS = np.linspace(-1, 1, 2500, dtype="<f4")
LOGIC = np.zeros(2500, "u1")


@pytest.mark.parametrize(
    ("magic", "size", "name"),
    [(b"AG10", 140, "keysight-bin"), (b"RG01", 128, "rigol-bin"), (b"RG03", 140, "rigol-bin")],
)
def test_reads_the_analog_channels_with_their_units(tmp_path, magic, size, name):
    shape = {"size": size, "wide": magic == b"RG03"}
    data = bin_file(
        magic,
        bin_waveform("POD1", (6, LOGIC), **shape),
        bin_waveform("1", (1, VOLTS), **shape),
        bin_waveform("3", (1, -VOLTS), units=(2, 4), **shape),
        bin_waveform("FFT", (1, VOLTS), units=(6, 5), **shape),
    )
    capture = opened(tmp_path, data, channel=3)
    assert (capture.format, capture.channels, capture.unit) == (name, ("1", "3"), "A")
    assert (capture.sample_rate, capture.warnings) == (1e8, ())
    assert_reads(capture, -VOLTS)


def test_a_repeated_label_is_a_further_segment(tmp_path):
    waveforms = [bin_waveform(label, (1, VOLTS * n)) for n, label in enumerate("1212")]
    capture = opened(tmp_path, bin_file(b"AG10", *waveforms), channel=2, segment=1)
    assert (capture.channels, capture.segments) == (("1", "2"), 2)
    assert_reads(capture, VOLTS * 3)


def test_unlabelled_waveforms_are_channels_at_the_rate_before_rounding(tmp_path):
    waveform = bin_waveform("", (1, VOLTS), interval=float(np.float32(4e-7)))
    capture = opened(tmp_path, bin_file(b"RG01", waveform, waveform))
    assert (capture.channels, capture.segments, capture.sample_rate) == (("CH1", "CH2"), 1, 2.5e6)


@pytest.mark.parametrize(
    ("waveform", "expected"),
    [
        (bin_waveform("1", (1, VOLTS[:1000])), {"screen-dump": (True, True)}),
        (bin_waveform("1", (1, VOLTS[:1000]), interval=5e-10), {}),
        (bin_waveform("1", (1, VOLTS), kind=2), {"peak-detect": (True, True)}),
        (bin_waveform("1", (1, VOLTS), kind=3), {"averaged": (True, False)}),
    ],
    ids=["screen", "short and fast", "peak", "average"],
)
def test_names_the_acquisition_mode(tmp_path, waveform, expected):
    assert blocking(opened(tmp_path, bin_file(b"AG10", waveform))) == expected


REFUSED = {
    "peak-detect": bin_waveform("1", (3, VOLTS), (2, VOLTS), kind=2),
    "digital-only": bin_waveform("LA", (1, VOLTS), kind=6),
    "FFT": bin_waveform("MATH", (1, VOLTS), units=(6, 1)),
    "histogram": bin_waveform("H", (4, VOLTS), kind=4),
    "early Rigol MSO5000": bin_waveform("", (1, VOLTS)) + bytes(5000),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refuses_by_name(tmp_path, cause):
    assert_refused(tmp_path, bin_file(b"RG01", REFUSED[cause]), cause)
