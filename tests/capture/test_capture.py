"""What every format shares: choosing a channel, a segment and a time, and scaling."""

import numpy as np
import pytest

from detectors.capture.capture import Capture
from detectors.capture.opening import as_capture, open_capture, read_options
from detectors.capture.recording import Channel, Recording
from detectors.capture.samples import ArraySamples, BinaryFile, FileSamples
from detectors.core.errors import CaptureError, SettingsError

RAMP = np.arange(1000.0)


def capture_of(names, segments=1, **options):
    parts = [ArraySamples(RAMP + 1000 * segment) for segment in range(segments)]
    recording = Recording([Channel(name, parts, 1e3) for name in names])
    return Capture("x", "test", recording, read_options(**options))


@pytest.mark.parametrize(
    ("names", "wanted", "chosen"),
    [
        (["CH1", "CH3"], None, "CH1"),
        (["CH1", "CH3"], 3, "CH3"),
        (["CH1", "CH3"], "ch3", "CH3"),
        (["Channel 1", "Channel 2"], "CH2", "Channel 2"),
        (["Channel A", "Channel B"], "b", "Channel B"),
        (["line", "neutral"], "2", "neutral"),
        (["run/line", "run/neutral"], "neutral", "run/neutral"),
    ],
)
def test_a_channel_is_chosen_by_name_or_number(names, wanted, chosen):
    assert capture_of(names, channel=wanted).channel == chosen


@pytest.mark.parametrize("wanted", [2, 0, -1, "CH4", "", "²"])
def test_an_absent_channel_is_not_replaced_by_another(wanted):
    with pytest.raises(SettingsError, match="CH1, CH3"):
        capture_of(["CH1", "CH3"], channel=wanted).read(0, 1)


def test_segments_stay_apart():
    assert [part.read(0, 1)[0] for part in capture_of("a", 3).each_segment()] == [0, 1000, 2000]
    assert [part.read(0, 1)[0] for part in capture_of("a", 3, segment=2).each_segment()] == [2000]
    with pytest.raises(SettingsError, match="from 0 to 2"):
        capture_of("a", 3, segment=3).read(0, 1)


def test_a_time_range_selects_those_samples():
    capture = capture_of("a", from_time="100ms", to_time=0.25)
    assert (len(capture), capture.duration) == (150, 0.15)
    np.testing.assert_array_equal(capture.read(0, 999), RAMP[100:250])
    assert len(capture.read(150, 10)) == 0


@pytest.mark.parametrize("times", [{"from_time": 1}, {"from_time": -1}, {"to_time": 0}])
def test_an_empty_time_range_is_refused(times):
    with pytest.raises(SettingsError, match="lasts 1 s"):
        len(capture_of("a", **times))


def test_scale_turns_full_scale_into_volts(tmp_path):
    path = tmp_path / "x.cs8"
    np.array([64, -32], "i1").tofile(path)
    capture = open_capture(path, sample_rate=1e6, center=0, scale=0.01)
    assert (capture.unit, capture.center, capture.missing) == ("V", 0, ())
    assert capture.read(0, 1)[0] == pytest.approx(0.005 - 0.0025j)
    assert capture.quantum == pytest.approx(0.01 / 128)


def test_overriding_a_stated_rate_is_mentioned():
    assert [notice.code for notice in capture_of("a", sample_rate=2e3).warnings] == [
        "rate-overridden"
    ]
    assert capture_of("a", sample_rate=1e3).warnings == ()


@pytest.mark.parametrize("value", [np.nan, np.inf, 9.9e37, 1e300])
def test_an_invalid_sample_is_refused_by_position(value):
    samples = RAMP.copy()
    samples[700] = value
    with pytest.raises(CaptureError, match="sample 700"):
        as_capture(samples, read_options(sample_rate=1e3, from_time=0.5)).read(0, 500)


def test_integers_with_a_damaged_gain_are_refused():
    recording = Recording([Channel("a", [ArraySamples(np.ones(9, "i2"), gain=np.nan)], 1.0)])
    with pytest.raises(CaptureError, match="NaN"):
        Capture("x", "test", recording, read_options()).read(0, 9)


@pytest.mark.parametrize(
    "array", [np.ones((2, 9)), np.array(["a"]), [[1], [1, 2]], np.ma.masked_equal([1, 2], 2), []]
)
def test_an_array_that_is_not_one_run_of_numbers_is_refused(array):
    with pytest.raises(CaptureError, match="array"):
        as_capture(array, read_options(sample_rate=1e3))


def test_any_range_of_strided_codes_matches_the_whole(tmp_path):
    chance = np.random.default_rng(1)
    codes = chance.integers(-30000, 30000, (500, 6)).astype(">i2")
    codes.tofile(tmp_path / "x")
    file = BinaryFile(tmp_path / "x")
    samples = FileSamples(file, 4, 500, ">i2", stride=12, iq=True, gain=0.5)
    for start, end in np.sort(chance.integers(0, 501, (50, 2))):
        expected = 0.5 * (codes[start:end, 2] + 1j * codes[start:end, 3])
        np.testing.assert_array_equal(samples.read(start, end - start), expected)


def test_unreadable_paths_are_named(tmp_path):
    (tmp_path / "empty").touch()
    for name, cause in [("absent", "cannot read"), ("empty", "empty"), ("", "cannot read")]:
        with pytest.raises(CaptureError, match=cause):
            open_capture(tmp_path / name)
