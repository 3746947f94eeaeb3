import pickle
from dataclasses import replace

import numpy as np
import pytest

from detectors import load_spectrum
from detectors.compliance.transducers.corrections import (
    Corrections,
    apply_corrections,
    load_corrections,
)
from detectors.core.errors import LimitError, SettingsError
from detectors.spectrum.io.result_file import write_spectrum
from tests.spectrum.spectra import exact, flat, grid

LISN, CABLE = flat(10, "lisn"), flat(1, "cable")
CALIBRATION = flat(100, "sdr", "dBuV/FS")


def measured():
    return grid(final=exact(1.5e6, 41), remeasure=lambda frequency, rbw: exact(frequency, 42))


def codes(spectrum):
    return [notice.code for notice in spectrum.warnings]


@pytest.mark.parametrize("stored", [False, True])
@pytest.mark.parametrize(
    ("again", "db", "warned"),
    [
        (Corrections(), 13, False),
        (Corrections((replace(LISN, name="a copy"),)), 13, False),
        (Corrections((LISN,), 3.0), 13, False),
        (Corrections((CABLE, LISN)), 14, False),
        (Corrections((LISN, LISN)), 23, False),
        (Corrections((CABLE,)), 4, True),
        (Corrections(offset=0.0), 10, True),
    ],
)
def test_nothing_is_applied_twice(tmp_path, stored, again, db, warned):
    first = apply_corrections(measured(), Corrections((LISN,), 3.0))
    if stored:
        first = load_spectrum(write_spectrum(first, tmp_path / "r.h5").path)
    spectrum = apply_corrections(first, again)
    assert (set(spectrum["pk"]), set(spectrum.correction.db)) == ({40 + db}, {db})
    assert spectrum.final["pk"].tolist() == [41 + db]
    dropped = ["transducer-dropped"] * (again.transducers == (CABLE,))
    assert codes(spectrum) == ["correction-replaced"] * warned + dropped
    if not stored:
        assert spectrum.remeasure(np.array([1e6]), np.array([9e3]))["pk"].tolist() == [42 + db]


def test_final_measurements_added_later_are_corrected_afresh():
    first = replace(apply_corrections(grid(), Corrections((LISN,))), final=exact(1.5e6, 51))
    assert apply_corrections(first, Corrections((CABLE,))).final["pk"].tolist() == [42]


def test_a_calibration_stays_until_another_is_given():
    first = apply_corrections(grid(level=-50, unit="dBFS"), Corrections((CALIBRATION, CABLE)))
    assert set(apply_corrections(first, Corrections((LISN,)))["pk"]) == {60}
    assert set(apply_corrections(first, Corrections((flat(90, unit="dBuV/FS"),)))["pk"]) == {40}


@pytest.mark.parametrize(
    ("unit", "factors", "result"),
    [
        ("dBuV", ["dB", "dBS"], "dBuA"),
        ("dBuV", ["dBS/m"], "dBuA/m"),
        ("dBFS", ["dB/m", "dBuV/FS"], "dBuV/m"),
        ("dBFS", ["dB"], "dBFS"),
    ],
)
def test_the_resulting_unit(unit, factors, result):
    corrections = Corrections(tuple(flat(1, unit=factor) for factor in factors))
    spectrum = apply_corrections(grid(unit=unit), corrections)
    assert (spectrum.unit, spectrum.measured_unit) == (result, unit)


@pytest.mark.parametrize(
    ("unit", "factors", "message"),
    [
        ("dBFS", ["dB/m"], "cispr calibrate"),
        ("dBuV", ["dBuV/FS"], "readings are in dBµV"),
        ("dBuV", ["dB/m", "dB/m"], "readings are in dBµV/m"),
        ("dBuA", ["dBS"], "readings are in dBµA"),
    ],
)
def test_a_table_for_another_unit_is_refused(unit, factors, message):
    corrections = Corrections(tuple(flat(1, unit=factor) for factor in factors))
    with pytest.raises(LimitError, match=message):
        apply_corrections(grid(unit=unit), corrections)


def test_beyond_a_table_nothing_is_covered_and_nothing_is_lost(tmp_path):
    short = apply_corrections(grid(), Corrections((flat(10, span=(1.2e6, 1.4e6)),)))
    inside = (short.frequency >= 1.2e6) & (short.frequency <= 1.4e6)
    np.testing.assert_array_equal(short["pk"], np.where(inside, 50, np.nan))
    assert (short.coverage, codes(short)) == (((1.2e6, 1.4e6),), ["transducer-range"])
    stored = load_spectrum(write_spectrum(short, tmp_path / "r.h5").path)
    whole = apply_corrections(stored, Corrections((LISN,)))
    assert (set(whole["pk"]), whole.coverage) == ({50}, grid().coverage)
    assert "transducer-range" not in codes(whole)


def test_a_table_for_other_frequencies_is_refused():
    with pytest.raises(LimitError, match="horn covers 1 GHz to 6 GHz"):
        apply_corrections(grid(), Corrections((flat(10, "horn", span=(1e9, 6e9)),)))


def test_corrections_come_from_text_and_travel_to_workers(tmp_path):
    (tmp_path / "lisn.csv").write_text("Hz,Loss (dB)\n1e3,10\n1e10,10\n")
    corrections = load_corrections([tmp_path / "lisn.csv"], "-2.5 dB")
    assert pickle.loads(pickle.dumps(corrections)) == Corrections((LISN,), -2.5)


@pytest.mark.parametrize("offset", ["ten", "nan", "10k", float("inf")])
def test_an_absurd_offset_is_refused(offset):
    with pytest.raises(SettingsError, match="--offset"):
        load_corrections(offset=offset)
