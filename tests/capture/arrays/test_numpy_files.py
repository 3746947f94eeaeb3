import numpy as np
import pytest

from detectors import open_capture
from detectors.core.errors import CaptureError
from tests.capture.damage import assert_survives_damage

NOISE = np.random.default_rng(0).normal(size=300)
TIME = np.arange(300) * 1e-6 - 1e-4


@pytest.fixture
def saved(tmp_path):
    def save(array=None, writer=np.savez, **arrays):
        path = tmp_path / ("x.npz" if arrays else "x.npy")
        writer(path, **arrays) if arrays else np.save(path, array)
        return path

    return save


def values(capture):
    return capture.read(0, len(capture))


@pytest.mark.parametrize("dtype", ["<f4", ">f8", "<f2", "<c8", ">c16"])
def test_an_npy_holds_volts(saved, dtype):
    array = (NOISE * (1j if "c" in dtype else 1)).astype(dtype)
    capture = open_capture(saved(array), sample_rate=1e6)
    assert (capture.unit, capture.iq, capture.warnings) == ("V", "c" in dtype, ())
    np.testing.assert_allclose(values(capture), array, rtol=1e-6)


def test_an_npy_needs_a_rate(saved):
    with pytest.raises(CaptureError, match="`sample_rate`"):
        open_capture(saved(NOISE))


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("axis", [0, 1])
def test_a_table_is_time_and_channels_in_any_orientation(saved, order, axis):
    table = np.asarray(np.stack([TIME, NOISE, -NOISE], axis), order=order)
    capture = open_capture(saved(table), channel=2)
    assert (len(capture.channels), capture.sample_rate) == (2, pytest.approx(1e6))
    np.testing.assert_allclose(capture.read(7, 200), -NOISE[7:207], rtol=1e-6)


def test_two_columns_are_iq_only_with_a_centre(saved):
    path = saved(np.stack([NOISE, -NOISE], 1))
    assert len(open_capture(path, sample_rate=1e6).channels) == 2
    capture = open_capture(path, sample_rate=1e6, center=1e7)
    np.testing.assert_allclose(values(capture), NOISE * (1 - 1j), rtol=1e-6)


def test_integers_allow_no_verdict_until_they_are_scaled(saved):
    path = saved((NOISE * 100).astype("i2"))
    (warning,) = open_capture(path, sample_rate=1e6).warnings
    assert warning.blocks_pass and warning.blocks_fail
    assert open_capture(path, sample_rate=1e6, scale=1e-3).warnings == ()


@pytest.mark.parametrize("writer", [np.savez, np.savez_compressed])
def test_an_npz_states_its_rate_and_centre(saved, writer):
    samples = np.tile(NOISE, 100) * 1j
    path = saved(writer=writer, description="synthetic", center=1e7, samples=samples, fs=2_000_000)
    capture = open_capture(path)
    assert (capture.channels, capture.sample_rate, capture.center) == (("samples",), 2e6, 1e7)
    np.testing.assert_allclose(values(capture), samples, rtol=1e-6)


def test_an_npz_may_have_a_time_vector_and_a_unit(saved):
    capture = open_capture(saved(t=TIME, line=NOISE, neutral=-NOISE, unit="mA"), channel="neutral")
    assert (capture.sample_rate, capture.unit) == (pytest.approx(1e6), "A")
    np.testing.assert_allclose(values(capture), -NOISE * 1e-3, rtol=1e-6)


@pytest.mark.parametrize(
    "time", [np.delete(np.arange(301.0), 150), -TIME, np.where(np.arange(300) == 9, np.nan, TIME)]
)
def test_a_gap_or_backward_time_is_refused(saved, time):
    with pytest.raises(CaptureError, match="time in 't'"):
        open_capture(saved(t=time, v=NOISE, fs=1e6))


@pytest.mark.parametrize(("name", "factor"), [("time_us", 1e6), ("x", 1), ("sample_times", 1)])
def test_a_time_axis_is_never_a_channel(saved, name, factor):
    capture = open_capture(saved(**{name: TIME * factor, "line": NOISE}))
    assert (capture.channels, capture.sample_rate) == (("line",), pytest.approx(1e6))


def test_a_column_of_sample_numbers_gives_no_rate(saved):
    with pytest.raises(CaptureError, match="`sample_rate`"):
        open_capture(saved(np.column_stack([np.arange(300), NOISE])))


def test_a_spectrum_is_refused(saved):
    with pytest.raises(CaptureError, match="FFT"):
        open_capture(saved(freq=TIME, level=NOISE), sample_rate=1e6)


def test_pickles_are_never_loaded(saved):
    objects = np.array([{}, None], object)
    for path in (saved(objects), saved(samples=objects)):
        with pytest.raises(CaptureError, match="pickled"):
            open_capture(path, sample_rate=1e6)


def test_a_header_that_claims_too_much_is_refused(tmp_path):
    path = tmp_path / "x.npy"
    with path.open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(CaptureError, match="truncated"):
        open_capture(path, sample_rate=1e6)


def test_survives_damage(saved):
    assert assert_survives_damage(saved(NOISE), header=128, sample_rate=1e6)["refused"]
    for writer in (np.savez, np.savez_compressed):
        path = saved(writer=writer, samples=NOISE[:40], sample_rate=1e6, unit="V")
        assert assert_survives_damage(path, header=2000)["refused"]


def test_a_repeated_last_instant_is_left_out(saved):
    rows = np.stack([TIME, NOISE])[:, [*range(300), 299]]
    capture = open_capture(saved(rows))
    assert capture.sample_rate == pytest.approx(1e6)
    np.testing.assert_allclose(values(capture), NOISE, rtol=1e-6)


def test_a_simulators_steps_are_resampled(saved):
    time = np.cumsum(np.random.default_rng(1).uniform(0.2, 2, 3000))
    sine = np.sin(2 * np.pi * 5e3 * time * 1e-6)
    capture = open_capture(saved(time_us=time, v=sine), sample_rate=1e6)
    assert [each.code for each in capture.warnings] == ["resampled"]
    expected = np.sin(2 * np.pi * 5e3 * (time[0] + np.arange(len(capture))) * 1e-6)
    np.testing.assert_allclose(values(capture)[30:-30], expected[30:-30], atol=1e-3)
    for arrays in {"t": time, "v": sine}, {"time_us": time, "v": sine, "fs": 1e6}:
        with pytest.raises(CaptureError, match="steps unevenly"):
            open_capture(saved(**arrays))


@pytest.mark.parametrize(
    ("name", "scale", "unit", "factor"),
    [
        ("ch1_mV", None, "V", 1e-3),
        ("ch1_mV", 1e-3, "V", 1e-3),
        ("Line (µA)", None, "A", 1e-6),
        ("I [A]", None, "A", 1),
        ("phase_A", None, "V", 1),
        ("V(A)", None, "V", 1),
        ("Phase (T)", None, "V", 1),
        ("B (mT)", None, "FS", 1),
        ("adc_counts", None, "FS", 1),
        ("B (mT)", 2, "V", 2),
    ],
)
def test_a_unit_at_the_end_of_a_name(saved, name, scale, unit, factor):
    capture = open_capture(saved(t=TIME, **{name: NOISE}), scale=scale)
    assert capture.unit == unit
    np.testing.assert_allclose(values(capture), NOISE * factor, rtol=1e-6)
