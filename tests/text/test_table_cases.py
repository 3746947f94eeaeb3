"""The small tables in ../shared/cases, with the values that their READMEs give."""

import numpy as np
import pytest

from detectors import InputError, check, load_limit, load_spectrum
from detectors.compliance.transducers.transducer_files import load_transducer

DBM = 106.9897
MAINS = "cispr32-b-mains"


@pytest.fixture(autouse=True)
def in_the_folder(real_captures, monkeypatch):
    folder = real_captures.parent / "cases" / "tables"
    if not folder.is_dir():
        pytest.skip("the table cases (../shared/cases) are absent")
    monkeypatch.chdir(folder)


def codes(notices):
    return {notice.code for notice in notices}


@pytest.mark.parametrize(
    ("name", "points", "frequency", "level", "rbw"),
    [
        ("signalvu-spectrum.csv", 3, 1.004e6, 62, 9e3),
        ("signalvu-emc.csv", 3, 1.004e6, 62, 9e3),
        ("n9340-marker.csv", 3, 1.004e6, 62, 10e3),
        ("tti-psa.csv", 3, 100.1e6, DBM - 55.5, 280e3),
        ("anritsu.csv", 3, 1.004e6, DBM - 45, 10e3),
        ("rtl-power.csv::unit=dBFS", 8, 100.01e6, -20, 10e3),
        ("hackrf-sweep.csv", 20, 112.5e6, -30, 1e6),
        ("tinysa-two-traces.csv::unit=dBm", 3, 1.004e6, DBM - 44, np.nan),
        ("tinysa-mhz.csv::MHz", 3, 1.004e6, DBM - 45, np.nan),
        ("khz-range-line.csv", 4, 470.025e6, DBM - 60, np.nan),
        ("handheld-75-ohm.csv", 101, 9.105e6, 50.7506, 9e3),
        ("signal-list.csv::unit=dBuV", 3, 1e6, 63, 9e3),
        ("signal-list-long.csv::unit=dBuV", 60, 1e6, 30, 9e3),
    ],
)
def test_traces(name, points, frequency, level, rbw):
    trace = load_spectrum(name)
    assert (len(trace), trace.frequency[trace["pk"].argmax()]) == (points, frequency)
    assert trace["pk"].max() == pytest.approx(level, abs=1e-3)
    np.testing.assert_array_equal(trace.rbw, rbw)
    assert ("detector-unknown" in codes(trace.warnings)) == name.startswith(
        ("n9340", "tti", "anritsu", "tinysa", "khz")
    )


def test_a_signal_list_keeps_its_three_detectors():
    verdict = check("signal-list.csv", MAINS, unit="dBuV", detector="qp")
    assert [verdict.spectrum[name][0] for name in ("pk", "qp", "av")] == [63, 52, 40]
    assert (verdict.outcome, verdict.margin) == ("inconclusive", pytest.approx(4))


@pytest.mark.parametrize(
    ("name", "frequency", "db", "unit"),
    [
        ("probe-db-and-ohms.csv", 10e6, -20, "dBS"),
        ("vna-s21-and-phase.csv", 100e3, 9.9, "dB"),
        ("vna-db-ang.csv", 100e3, 9.9, "dB"),
        ("fieldfox-s21.csv", 10e6, 10, "dB"),
        ("fieldfox-s11-s21.csv", 10e6, 10, "dB"),
        ("antenna-bracket-titles.txt", 30e6, 18, "dB/m"),
        ("funit.dat", 30e6, 18, "dB/m"),
        ("cell-factor-notes.csv", 30e6, -30, "dB/m"),
        ("antenna-v-and-h.csv::column=V_AF", 30e6, 12, "dB/m"),
        ("antenna-v-and-h.csv::column=5", 30e6, 12.5, "dB/m"),
        ("cable-tx-rx.cbl::loss::table=Rx", 100e3, 0.1, "dB"),
        ("cable-tx-rx.cbl::loss", 100e3, 0.1, "dB"),
        ("ena-s21.csv::gain", 10e6, 10, "dB"),
        ("s21-no-titles.txt::loss", 10e6, 10, "dB"),
        ("amplifier-gain-no-titles.csv::gain", 10e6, -20, "dB"),
        ("../saved/attenuator-s21.csv", 1e6, 10, "dB"),
        ("../saved/preamp-jp.csv", 1e6, -20, "dB"),
        ("../saved/antenna-thousands.csv", 1e9, 24, "dB/m"),
    ],
)
def test_transducers(name, frequency, db, unit):
    table = load_transducer(name)
    assert (float(table.at(frequency)), table.unit) == (pytest.approx(db), unit)
    assert not table.sign_assumed


@pytest.mark.parametrize(
    "name",
    ["s21-no-titles.txt", "ena-s21.csv", "ena-s21-one-column.csv", "../saved/attenuator-vna.csv"],
)
def test_a_raw_s21_cannot_pass(name):
    verdict = check("sweep.csv", MAINS, transducer=name)
    assert (verdict.outcome, codes(verdict.reasons)) == ("inconclusive", {"sign-assumed"})


@pytest.mark.parametrize(
    ("name", "options", "code"),
    [
        ("sweep.csv", {"transducer": "amplifier-gain-no-titles.csv"}, "sign-assumed"),
        ("handheld-transducer-on.csv", {"transducer": "lisn.csv"}, "instrument-transducer"),
        ("fieldfox-min-hold.csv", {"detector": "pk", "rbw": "9k"}, "trace-detector"),
        ("handheld-75-ohm.csv", {}, "detector-missing"),
    ],
)
def test_warnings(name, options, code):
    verdict = check(name, MAINS, **options)
    assert (verdict.outcome, code in codes(verdict.warnings)) == ("inconclusive", True)


@pytest.mark.parametrize(
    ("name", "detector", "unit", "levels"),
    [
        ("keysight-limit.csv", "qp", "dBuV", {150e3: 60, 500e3: 45, 30e6: 45}),
        ("keysight-limit.lim", "qp", "dBuV", {150e3: 60, 500e3: 45, 30e6: 45}),
        ("rs-limit.csv", "qp", "dBuV", {150e3: 60, 500e3: 45, 30e6: 45}),
        ("limit-bands.csv", "pk", "dBuV", {1e6: 54, 10e6: np.nan, 27e6: 44}),
        ("limit-dbm.csv", "qp", "dBuV", {1e6: DBM - 62}),
        ("tinysa-limit.tbl::unit=dBm", "qp", "dBuV", {1e6: DBM - 62}),
        ("limit-unit-in-header.csv", "av", "dBuA", {1e6: 30}),
        ("../saved/limit-numbered.csv", "qp", "dBuV", {150e3: 66, 1e6: 56}),
    ],
)
def test_limits(name, detector, unit, levels):
    limit = load_limit(name)
    assert (limit.detectors, limit.unit) == ((detector,), unit)
    np.testing.assert_allclose(limit.at(list(levels), detector), list(levels.values()), atol=1e-3)


@pytest.mark.parametrize(
    ("load", "name", "message"),
    [
        (load_spectrum, "ltspice-fft.txt", "FFT.*cispr scan"),
        (load_spectrum, "ltspice-fft-cartesian.txt", "FFT.*cispr scan"),
        (load_spectrum, "tinysa-mhz.csv", "::MHz"),
        (load_transducer, "antenna-v-and-h.csv", "4 'V_AF.*5 'H_AF.*::column="),
    ],
)
def test_refusals_name_the_way_on(load, name, message):
    with pytest.raises(InputError, match=message):
        load(name)


def test_a_tinysa_limit_is_doubted():
    assert load_limit("tinysa-limit.tbl").doubts == ("limit-unit-assumed",)


def test_100_khz_passes_a_120_khz_limit():
    verdict = check(
        "tinysa-100k.csv", "cispr32-b-radiated-3m", stop="1G", unit="dBm", detector="pk",
        rbw="100k", transducer="cell-factor.csv",
    )  # fmt: skip
    assert verdict.outcome == "pass"
