import csv
import io
from dataclasses import replace

import numpy as np
import pytest

from detectors import load_spectrum
from detectors.core.notices import Notice
from detectors.spectrum.io.result_file import write_spectrum
from detectors.spectrum.merge.merging import merge
from tests.spectrum.spectra import grid, line


@pytest.fixture
def exported(tmp_path, cispr):
    def call(spectrum):
        write_spectrum(spectrum, tmp_path / "r.h5")
        assert cispr("export", tmp_path / "r.h5", "-o", tmp_path / "r.csv").status == 0
        return tmp_path / "r.csv"

    return call


@pytest.mark.parametrize("unit", ["dBuV", "dBuA", "dBuV/m", "dBuA/m", "dBFS"])
def test_an_export_reads_back(exported, unit):
    detectors = ("pk", "qp", "av", "rmsav", "mean", "rms")
    spectrum = grid(stop=1.3e6, level=line(1.2e6, 60, -20), detectors=detectors, unit=unit)
    spectrum["qp"][:5] = np.nan
    path = exported(spectrum)
    loaded = load_spectrum(path)
    assert (loaded.unit, loaded.detectors, loaded.warnings) == (unit, detectors, ())
    for name in ("frequency", "rbw", "step"):
        assert getattr(loaded, name).tolist() == getattr(spectrum, name).tolist()
    for name in detectors:
        np.testing.assert_allclose(loaded[name], spectrum[name], atol=5e-4)


def test_gaps_sources_and_blocking_warnings_survive(exported):
    clipped = Notice("clipped", "at the rails, twice", True, True)
    merged = merge([grid(stop=1.1e6, name="=1+1"), grid(2e6, 2.1e6, name="2")])
    path = exported(replace(merged, warnings=(Notice("x", "harmless"), clipped)))
    loaded = load_spectrum(path)
    assert (loaded.warnings, len(loaded.coverage), set(loaded["pk"])) == ((clipped,), 2, {40})
    with path.open(encoding="utf-8-sig") as file:
        assert {row["qp_source"] for row in csv.DictReader(file)} == {"'=1+1", "2"}


def test_a_coarse_scan_does_not_come_back_as_a_sweep(exported):
    loaded = load_spectrum(exported(grid(stop=30e6, step=100e3, detectors=("pk",))))
    assert [notice.code for notice in loaded.warnings if notice.blocks_pass] == ["sparse-trace"]


def test_standard_output_and_the_input_is_never_replaced(tmp_path, cispr):
    path = write_spectrum(grid(stop=1.003e6, level=-3.25), tmp_path / "r.h5").path
    assert list(csv.reader(io.StringIO(cispr("export", path).out))) == [
        ["frequency_hz", "pk_dBuV", "qp_dBuV", "rbw_hz"],
        ["1000000", "-3.25", "-4.25", "9000"],
        ["1002250", "-3.25", "-4.25", "9000"],
    ]
    assert cispr("export", path, "-o", path).status == 2
    assert len(load_spectrum(path)) == 2
