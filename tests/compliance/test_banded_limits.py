"""Scans for limits with gaps and with overlapping bandwidths, through the real receiver."""

import numpy as np
import pytest

from detectors import InputError, check, load_limit, merge, scan
from detectors.bench.setup import make_setup
from detectors.capture.opening import as_capture
from detectors.compliance.limits.limit_files import limit_names
from detectors.compliance.limits.scan_spans import scan_spans
from detectors.core.ranges import subtract, union
from detectors.receiver.sweeps import Tuning, plan_sweeps
from detectors.report.charts.spectrum_chart import spectrum_chart
from detectors.spectrum.spectrum import Spectrum
from tests.compliance.ideal_receiver import codes

RATE, CENTER = 2e6, 156e6
TWO_BANDWIDTHS = """unit = "dBuV"
range = [
  { start = "155.5M", stop = "156.5M", bandwidth = "120k", pk = 54 },
  { start = "156.1M", stop = "156.4M", bandwidth = "9k", pk = 30 },
]"""


def volts(level):
    return 2**0.5 * 10 ** (level / 20 - 6)


def test_the_gaps_are_scanned_and_drawn_but_not_judged():
    time = np.arange(100_000) / 20e6
    buck = sum(
        volts(90 - 60 * (n > 1)) * np.sin(2 * np.pi * 440e3 * n * time) for n in range(1, 21)
    )
    spectrum = scan(
        buck, sample_rate=20e6, periodic=True, limit="cispr25-5-voltage", start=1e5, stop=9e6
    )
    verdict = check(spectrum)
    assert spectrum["pk"][np.abs(spectrum.frequency - 440e3).argmin()] == pytest.approx(90, abs=0.4)
    assert (verdict.outcome, verdict.margin) == ("pass", pytest.approx(3, abs=0.05))
    assert verdict.emissions[0].label == "harmonic 14 of 440.0 kHz"
    assert "range-trimmed" not in codes(verdict.warnings)


def test_every_limit_is_scanned_without_a_gap_and_in_its_own_bandwidths():
    for limit in map(load_limit, limit_names()):
        spans = scan_spans(limit)
        assert union(span[:2] for span in spans) == ((limit.ranges[0][0], limit.ranges[-1][1]),)
        for *own, width in limit.spans:
            assert not subtract((tuple(own),), union(s[:2] for s in spans if s[2] == width))


@pytest.mark.parametrize("name", ["cispr25-5-radiated", "iacs-e10-power-radiated", "fcc18-mains"])
def test_the_planned_grid_covers_all_of_the_limit(name):
    setup = make_setup(limit=name)
    capture = as_capture(np.zeros(16), make_setup(rate=20e9).read)
    plan = plan_sweeps([Tuning(capture)], setup.scan_for_limit)
    quiet = {"pk": np.full(len(plan.frequency), -30.0)}
    spectrum = Spectrum(plan.frequency, quiet, setup.limit.unit, plan.rbw, plan.step, plan.coverage)
    verdict = check(spectrum, name)
    assert verdict.outcome == "pass"
    assert "other-bandwidth" not in codes(verdict.warnings)


@pytest.fixture
def limit(tmp_path):
    (tmp_path / "two.toml").write_text(TWO_BANDWIDTHS)
    return load_limit(tmp_path / "two.toml")


def measured(limit, frequency=156.2e6, level=0.0, impulse=0.0, **flags):
    samples = volts(level) * np.exp(2j * np.pi * (frequency - CENTER) * np.arange(4000) / RATE)
    samples[2000] += impulse
    return scan(samples, sample_rate=RATE, center=CENTER, periodic=True, limit=limit, **flags)


@pytest.mark.parametrize(
    ("frequency", "level", "margin", "bandwidth"),
    [
        (156.2e6, 31, -1, 9e3),
        (156.2e6, 29, 1, 9e3),
        (155.8e6, 55, -1, 120e3),
        (156e6, 53, 1, 120e3),
    ],
)
def test_each_bandwidth_is_judged_by_its_own_line(limit, frequency, level, margin, bandwidth):
    verdict = check(measured(limit, frequency, level))
    assert verdict.outcome == ("pass" if margin > 0 else "fail")
    assert verdict.margin == pytest.approx(margin, abs=0.05)
    assert verdict.emissions[0].bandwidth == bandwidth
    assert "other-bandwidth" not in codes(verdict.warnings)


def test_a_pulse_over_the_narrow_line_only_in_the_wide_filter_passes(limit, tmp_path):
    # An impulse's peak is its area times the impulse bandwidth: 45 and 22.5 dBµV.
    impulse = volts(45) * RATE / (1.0645 * 120e3)
    spectrum = measured(limit, level=-40, impulse=impulse, output=tmp_path / "a.h5")
    port = merge([measured(limit, level=-40, impulse=impulse, label="L"), measured(limit)])
    for result, name in ((spectrum, "Peak"), (tmp_path / "a.h5", "Peak"), (port, "L, PK")):
        verdict = check(result)
        assert (verdict.outcome, verdict.margin) == ("pass", pytest.approx(7.5, abs=0.1))
        curves = {curve.name: curve for curve in spectrum_chart(verdict).curves}
        assert np.nanmin(curves[name].y) == pytest.approx(45, abs=0.2)
        assert np.nanmax(curves[f"{name}, 9 kHz"].y) == pytest.approx(22.5, abs=0.1)


def test_one_bandwidth_alone_does_not_pass_what_only_the_other_can_show(limit):
    wide = measured(limit, level=40, rbw=120e3)
    for spectrum in (wide, measured(limit, level=20, at=[156.2e6])):
        assert set(codes(check(spectrum).reasons)) == {"bandwidth-mismatch"}
    with pytest.raises(InputError, match="different bandwidths"):
        merge([wide, measured(limit)])
