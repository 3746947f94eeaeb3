"""Each warning appears when it should and only then, and those that must stop a pass do."""

import numpy as np
import pytest

import detectors
from detectors import signals
from tests.receiver.helpers import RATE, TUNED, levels_at, save_iq, scan, warned

NARROW = {"start": TUNED, "stop": TUNED + 9e3}
WITHOUT_QP = {"detectors": ["pk", "av"]}


def quiet(duration, rate=RATE, center=None):
    return signals.noise(rate, duration, level=20, center=center)


def outcome(spectrum, limit="cispr32-b-mains"):
    return detectors.check(spectrum, detectors.load_limit(limit)).outcome


@pytest.mark.parametrize(
    ("duration", "settings", "codes"),
    [
        (0.02, {}, ["repetition-assumed"]),
        (0.99998, {}, ["repetition-assumed"]),
        (1.0, {}, []),
        (1.0, {"dwell": "repeat"}, ["repetition-assumed"]),
        (0.02, {"periodic": True}, []),
        (0.9, {"dwell": "once"}, ["meters-unsettled"]),
        (0.02, {"dwell": "once", "detectors": ["pk", "rms"]}, []),
    ],
)
def test_the_dwell(duration, settings, codes):
    assert list(warned(scan(quiet(duration, 50e3, 7e6), 50e3, center=7e6, **settings))) == codes


def test_unsettled_meters_read_low_and_cannot_pass():
    samples = signals.sine(RATE, 0.05, TUNED, level=60)
    once = scan(samples, dwell="once", **NARROW)
    assert once["av"].max() < 45
    assert (outcome(once), outcome(scan(samples, **NARROW))) == ("inconclusive", "fail")


def test_a_narrow_filter_leaves_the_meters_too_little_of_a_second():
    samples = signals.sine(1e3, 1.0, 20e3, center=20.1e3)
    how = {"center": 20.1e3, "frequencies": [20e3], "rbw": 10, **WITHOUT_QP}
    assert scan(samples, 1e3, **how)["av"][0] == pytest.approx(60, abs=0.01)
    spectrum = scan(samples, 1e3, dwell="once", **how)
    assert spectrum["av"][0] < 59.6
    assert warned(spectrum)["meters-unsettled"].blocks_pass


@pytest.mark.parametrize("center", [None, 400e3])
@pytest.mark.parametrize(("at", "missed"), [(0, True), (60, True), (-1, True), (5000, False)])
def test_an_event_at_an_end_cannot_pass(center, at, missed):
    samples = quiet(0.01, center=center)
    samples[at] += 1
    for dwell in ("repeat", "auto"):
        spectrum = scan(samples, center=center, dwell=dwell, **NARROW)
        assert ("edge-event" in warned(spectrum)) == missed
        measured = not missed or (dwell, at) == ("auto", 60)
        assert outcome(spectrum) == ("fail" if measured else "inconclusive")
    assert "edge-event" not in warned(scan(samples, center=center, periodic=True, **NARROW))


@pytest.mark.parametrize("seconds", [5e-3, -5e-3])
def test_a_pulse_in_the_long_settling_time_of_a_fast_capture(seconds):
    rate, area = 250e6, 1e-6
    samples = np.random.default_rng(0).standard_normal(15_000_000, np.float32) * np.float32(1e-3)
    samples[round(seconds * rate)] += area * rate
    spectrum = detectors.scan(samples, sample_rate=rate, band="A", **WITHOUT_QP)
    impulse_bandwidth = 200 * np.sqrt(np.pi / (4 * np.log(2)))  # Of a Gaussian filter.
    true = 20 * np.log10(np.sqrt(2) * area * impulse_bandwidth / 1e-6)
    assert spectrum["pk"] == pytest.approx(true, abs=0.2)
    assert not warned(spectrum)["edge-event"].blocks_pass


@pytest.mark.parametrize("dwell", ["once", "repeat", "auto"])
@pytest.mark.parametrize("seconds", [205e-6, 280e-6, 305e-6, -205e-6, -280e-6, -305e-6])
def test_a_pulse_at_the_border_is_measured_in_full_or_cannot_pass(dwell, seconds):
    def final_qp(at):
        samples = quiet(0.12)
        samples[round(at * RATE)] += 1
        spectrum = scan(samples, dwell=dwell, **NARROW)
        final = spectrum.remeasure(spectrum.frequency[:1], spectrum.rbw[:1])
        return final["qp"][0], warned(spectrum).get("edge-event")

    (level, notice), (whole, none) = final_qp(seconds), final_qp(0.06)
    assert none is None
    if dwell != "auto" and abs(seconds) < 300e-6:
        assert notice.blocks_pass
    else:
        assert level == pytest.approx(whole, abs=0.2)
        assert not (notice and notice.blocks_pass)


def test_steady_signals_are_no_edge_event():
    for samples in (quiet(0.01) + 5, signals.sine(RATE, 0.01, 30), np.linspace(0, 1, 300_000)):
        assert "edge-event" not in warned(scan(samples, **NARROW))


def test_a_capture_that_is_mostly_the_filters_settling_cannot_pass():
    """Band A's filter settles for 9 ms at each end, so of 20 ms it misses a burst from 2 to 5."""
    band_a = {"start": 60e3, "stop": 70e3}
    samples = quiet(0.06)
    samples[2000:5000] += signals.sine(RATE, 0.003, 65e3, level=110)
    assert outcome(scan(samples[:20_000], periodic=True, **band_a), "cispr15-mains") == "fail"
    assert outcome(scan(samples[:20_000], **band_a), "cispr15-mains") == "inconclusive"
    assert outcome(scan(samples[20_000:], **band_a), "cispr15-mains") == "pass"


@pytest.mark.parametrize(
    ("duration", "settings", "expected"),
    [
        (0.45e-3, NARROW, True),
        (1e-3, NARROW, False),
        (0.1e-3, {**NARROW, "periodic": True}, False),
        (0.02, {"band": "A"}, True),
        (0.04, {"band": "A"}, False),
    ],
)
def test_short_capture(duration, settings, expected):
    assert ("short-capture" in warned(scan(quiet(duration), **settings))) == expected


@pytest.mark.parametrize(("count", "words"), [(1, "1 sample is at"), (3, "3 samples are at")])
def test_clipped(count, words):
    codes = np.zeros(10_000, np.int8)
    assert "clipped" not in warned(scan(codes + 126))
    codes[5000 : 5000 + count] = 127
    spectrum = scan(codes, **NARROW)
    assert words in warned(spectrum)["clipped"].message
    assert outcome(spectrum) == "inconclusive"


@pytest.fixture
def sdr(tmp_path):
    def open_with(constant):
        samples = signals.sine(RATE, 0.02, 7.1e6, level=100, center=7e6) + constant
        samples += signals.noise(RATE, 0.02, center=7e6)
        path = save_iq(tmp_path / "radio.cs16", samples)
        return detectors.open_capture(path, sample_rate=RATE, center=7e6, scale=1)

    return open_with


def test_a_dc_spike_leaves_a_gap_that_cannot_pass(sdr):
    grid = {"start": 6.95e6, "stop": 7.05e6}
    spectrum = detectors.scan(sdr(0.1), **grid)
    assert "--keep-dc" in warned(spectrum)["dc-spike"].message
    assert 9e3 <= abs(spectrum.frequency - 7e6).min() < 9e3 + 2250
    assert spectrum["av"].max() < 42
    assert outcome(spectrum) == "inconclusive"
    clean = detectors.scan(sdr(0), **grid)
    assert "dc-spike" not in warned(clean)
    assert outcome(clean) == "pass"


def test_a_dc_spike_is_measured_on_request(sdr):
    kept = detectors.scan(sdr(0.1 * np.sqrt(2)), start=7e6, stop=7.01e6, keep_dc=True)
    named = detectors.scan(sdr(0.1 * np.sqrt(2)), frequencies=[7e6])
    assert levels_at(kept, 7e6) == pytest.approx(100, abs=0.05)
    assert levels_at(named, 7e6) == pytest.approx(100, abs=0.05)
    assert "dc-spike" in warned(named)


def test_the_centre_of_an_iq_array_is_a_signal():
    spectrum = scan(signals.sine(RATE, 0.01, 7e6, center=7e6), center=7e6, start=7e6, stop=7.1e6)
    assert "dc-spike" not in warned(spectrum)
    assert levels_at(spectrum, 7e6) == pytest.approx(60, abs=0.05)


@pytest.mark.parametrize(
    ("center", "settings", "expected"),
    [
        (None, {}, True),
        (None, {"stop": 499e3}, True),
        (None, {"stop": 400e3}, False),
        (7e6, {}, False),
        (7e6, {"start": 6.55e6, "stop": 7e6}, True),
    ],
)
def test_range_trimmed(center, settings, expected):
    spectrum = scan(quiet(0.002, center=center), center=center, **settings)
    assert ("range-trimmed" in warned(spectrum)) == expected


@pytest.mark.parametrize(("start", "expected"), [(10e3, True), (18e3, False)])
def test_near_zero(start, expected):
    spectrum = scan(quiet(0.002), band="B", start=start, stop=50e3)
    assert spectrum.frequency[0] == start
    assert ("near-zero" in warned(spectrum)) == expected


def test_no_quasi_peak_at_another_bandwidth():
    spectrum = detectors.scan(quiet(0.01), sample_rate=RATE, rbw=10e3)
    assert spectrum.detectors == ("pk", "av")
    assert "no-quasi-peak" in warned(spectrum)
    assert "no-quasi-peak" not in warned(scan(quiet(0.01), rbw=10e3, **WITHOUT_QP))
    assert "no-quasi-peak" not in warned(scan(quiet(0.01), rbw=9e3))


def test_no_quasi_peak_above_1_ghz():
    spectrum = scan(quiet(0.001, 20e6, 1e9), 20e6, center=1e9, band="D/E")
    assert "1 GHz" in warned(spectrum)["no-quasi-peak"].message
    np.testing.assert_array_equal(np.isnan(spectrum["qp"]), spectrum.frequency >= 1e9)


@pytest.mark.parametrize(("interval", "expected"), [(1e-6, True), (2e-3, False)])
def test_interval_raised(tmp_path, interval, expected):
    spectrum = scan(quiet(0.02), output=tmp_path / "r.h5", interval=interval)
    assert ("interval-raised" in warned(spectrum)) == expected


def test_warnings_reach_standard_error_the_json_and_the_file(cispr, tmp_path):
    np.save(tmp_path / "a.npy", quiet(0.01))
    command = ("scan", tmp_path / "a.npy", "--rate", "1M", "-o", tmp_path / "r.h5")
    codes = {"range-trimmed", "repetition-assumed"}
    assert all(f"warning [{code}]" in cispr(*command).err for code in codes)
    assert codes <= {each["code"] for each in cispr(*command, "--json").json["warnings"]}
    assert codes <= set(warned(detectors.load_spectrum(tmp_path / "r.h5")))


@pytest.mark.parametrize("constant", [0.0, 0.1, -3.3, 230.0])
def test_a_dead_channel_cannot_pass(constant):
    dead = np.full(round(0.02 * RATE), constant, np.float32)
    assert "no-signal" in warned(scan(dead, **NARROW))
    assert outcome(scan(dead, **NARROW)) == "inconclusive"
    live = dead + signals.noise(RATE, 0.02, level=20 if abs(constant) < 1 else 70)
    assert "no-signal" not in warned(scan(live, **NARROW))


@pytest.mark.parametrize("phase", [0.0, 0.25, 0.45, 0.5])
def test_a_strong_neighbour_that_passes_by_at_an_end_is_no_event(phase):
    rate = 2e6
    time = np.arange(60_000) / rate
    frequency = 250e3 + 150e3 * np.cos(2 * np.pi * (700 * time + phase))
    samples = 3 * np.sin(2 * np.pi * np.cumsum(frequency) / rate)
    flags = {"rate": rate, "start": 450e3, "stop": 900e3}
    assert "edge-event" not in warned(scan(samples, **flags))
    samples[150] += 2  # It would read 83 dBµV, and is smaller than the neighbour.
    assert "edge-event" in warned(scan(samples, **flags))
