import errno
import io
import json
import math
import shutil
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from detectors import load_spectrum
from detectors.compliance.transducers.corrections import Corrections, apply_corrections
from detectors.core.errors import OutputError, SpectrumError
from detectors.core.notices import Notice
from detectors.spectrum.io import result_file
from detectors.spectrum.io.guarded_file import GuardedFile
from detectors.spectrum.io.result_file import ResultWriter, read_spectrogram, write_spectrum
from detectors.spectrum.merge.merging import merge
from detectors.spectrum.spectrum import Source
from detectors.spectrum.transducer import Transducer
from tests.spectrum.spectra import exact, grid

VERSION_1 = Path(__file__).parents[1] / "data" / "synthetic-result-v1.h5"
PROBE = Transducer("probe µ.csv", (1e5, 1e7), (0.0, 20.0), "dBS", "log")
WARNING = Notice("clipped", "at the rails", blocks_pass=True, blocks_fail=True)
SOURCE = Source("synthetic.npy", 128, "ab" * 32, "npy", None, "CH1", 1e8, None, 0.02, 2, 1e-7)


def write_everything(path):
    """A result with every part of the layout. The version 1 sample was written by this."""
    measured = grid(1e6, 1.009e6, final=exact(1e6, 45), warnings=(WARNING,), sources=(SOURCE,))
    measured = replace(measured, requested=((1e6, math.inf),), settings={"limit": "my-limit"})
    other = replace(measured, levels={"pk": np.arange(38.0, 43), "qp": np.full(5, np.nan)})
    spectrum = merge([measured, replace(other, sources=(Source("other"),), final=None)])
    spectrum = replace(spectrum, warnings=(WARNING,))
    with ResultWriter(path) as writer:
        writer.begin(spectrum.frequency, ("pk",), 0.01, "dBuV")
        writer.write("pk", 0, 0, np.arange(10, dtype=np.float32).reshape(2, 5))
        return writer.finish(apply_corrections(spectrum, Corrections((PROBE,), 3.0)))


@pytest.mark.parametrize("stored", [False, True], ids=["written now", "version 1 sample"])
def test_everything_is_read_back(tmp_path, stored):
    path = VERSION_1 if stored else write_everything(tmp_path / "r.h5").path
    spectrum = load_spectrum(path)
    frequency = 1e6 + 2250 * np.arange(5)
    db = 3 + 10 * np.log10(frequency / 1e5)
    assert spectrum.frequency.tolist() == frequency.tolist()
    assert spectrum.detectors == ("pk", "qp")
    assert spectrum["pk"] == pytest.approx(np.array([40, 40, 40, 41, 42]) + db)
    assert spectrum["qp"] == pytest.approx(39 + db)
    assert (spectrum.unit, spectrum.measured_unit, spectrum.path) == ("dBuA", "dBuV", path)
    assert (set(spectrum.rbw), set(spectrum.step)) == ({9e3}, {2250})
    assert spectrum.coverage == spectrum.correction.measured_coverage == ((1e6, 1.009e6),)
    assert spectrum.requested == ((1e6, math.inf),)
    assert spectrum.warnings == (WARNING,)
    assert spectrum.sources == (SOURCE, Source("other"))
    assert spectrum.settings["limit"] == "my-limit"
    assert spectrum.origin["pk"].tolist() == [0, 0, 0, 1, 1]
    assert (spectrum.correction.transducers, spectrum.correction.offset) == ((PROBE,), 3)
    assert spectrum.correction.transducers[0].name == PROBE.name
    assert spectrum.correction.db == pytest.approx(db)
    assert spectrum.correction.measured["pk"].tolist() == [40, 40, 40, 41, 42]
    assert (spectrum.final.frequency.tolist(), spectrum.final.unit) == ([1e6], "dBuA")
    assert spectrum.final["qp"] == pytest.approx([57])
    assert spectrum.final.source_at(0, "qp") == SOURCE
    spectrogram = read_spectrogram(path)
    assert (spectrogram.time.tolist(), spectrogram.unit) == ([0, 0.01], "dBuA")
    assert spectrogram.levels == pytest.approx(np.arange(10).reshape(2, 5) + db)


def test_plain_h5py_finds_scales_and_units(tmp_path):
    with h5py.File(write_everything(tmp_path / "r.h5").path) as file:
        assert (file.attrs["format_version"], file.attrs["complete"]) == (2, 1)
        assert json.loads(file.attrs["requested"]) == [[1e6, None]]
        assert file["levels/qp"].dims[0][0].name == "/frequency"
        rows = file["spectrogram/pk"]
        assert [dim[0].name for dim in rows.dims] == ["/spectrogram/time", "/frequency"]
        assert (rows[1, 0], rows.attrs["units"]) == (5, "dBuV")
        nodes = []
        file.visititems(lambda _, node: nodes.append(node))
        for dataset in (node for node in nodes if isinstance(node, h5py.Dataset)):
            assert dataset.attrs["units"]
            assert dataset.is_scale or all(len(dim) == 1 for dim in dataset.dims)


def test_xarray_opens_the_whole_tree(tmp_path):
    xarray = pytest.importorskip("xarray")
    with xarray.open_datatree(write_everything(tmp_path / "r.h5").path, engine="h5netcdf") as tree:
        assert float(tree["levels"]["qp"].sel(frequency=1e6)) == pytest.approx(52)
        assert tree["spectrogram"]["pk"].dims == ("time", "frequency")


@pytest.mark.parametrize("seed", range(4))
def test_blocks_in_any_order_keep_the_highest(tmp_path, seed):
    random = np.random.default_rng(seed)
    spectrum = grid(stop=4e6)
    expected = np.full((70, len(spectrum)), np.nan, np.float32)
    with ResultWriter(tmp_path / "r.h5") as writer:
        writer.begin(spectrum.frequency, ("pk", "qp"), 0.5, "dBuV")
        for _ in range(12):
            (top, end), (left, right) = (
                np.sort(random.integers(n, size=2)) for n in expected.shape
            )
            block = random.normal(size=(end - top, right - left)).astype(np.float32)
            writer.write("qp", top, left, block)
            expected[top:end, left:right] = np.fmax(expected[top:end, left:right], block)
        writer.write("qp", 69, 0, expected[69:])
        result = writer.finish(spectrum)
    np.testing.assert_array_equal(read_spectrogram(result, "qp").levels, expected)
    assert np.isnan(read_spectrogram(result, "pk").levels).all()
    pooled = read_spectrogram(result, "qp", max_rows=10)
    np.testing.assert_array_equal(pooled.levels, np.fmax.reduce(expected.reshape(10, 7, -1), 1))
    assert pooled.time.tolist() == [3.5 * row for row in range(10)]


def test_a_compressed_spectrogram_is_in_db_to_a_thirty_second(tmp_path):
    xarray = pytest.importorskip("xarray")
    spectrum = grid(stop=4e6)
    blocks = np.random.default_rng(0).uniform(-180, 200, (2, 40, len(spectrum))).astype("f4")
    blocks[:, 3, 5] = np.nan
    with ResultWriter(tmp_path / "r.h5", compress=True) as writer:
        writer.begin(spectrum.frequency, ("pk",), 0.5, "dBuV")
        for block in blocks:
            writer.write("pk", 0, 0, block)
        path = writer.finish(spectrum).path
    with h5py.File(path) as file, xarray.open_datatree(path, engine="h5netcdf") as tree:
        assert file["spectrogram/pk"].compression == "gzip"
        for stored in (file["spectrogram/pk"][()], tree["spectrogram"]["pk"].values):
            np.testing.assert_allclose(stored, blocks.max(axis=0), rtol=0, atol=1 / 32)


def test_the_result_of_the_sample_is_smaller_than_the_sample(cispr, tmp_path):
    sample = Path(__file__).parents[2] / "captures" / "converter.isf"
    cispr("scan", sample, "--limit", "cispr32-b-mains", "-o", tmp_path / "r.h5")
    assert (tmp_path / "r.h5").stat().st_size <= 1.5e6


def test_a_spectrogram_keeps_its_own_axis_if_the_spectrum_has_another(tmp_path):
    with ResultWriter(tmp_path / "r.h5") as writer:
        writer.begin(np.array([1.0, 2.0]), ("pk",), 1, "dBuV")
        writer.write("pk", 0, 0, np.ones((1, 2), np.float32))
        writer.finish(grid())
    assert read_spectrogram(tmp_path / "r.h5").frequency.tolist() == [1, 2]
    assert len(load_spectrum(tmp_path / "r.h5")) == len(grid())


def test_a_result_without_a_spectrogram_has_none(tmp_path):
    assert read_spectrogram(write_spectrum(grid(), tmp_path / "r.h5")) is None


@pytest.fixture
def earlier(tmp_path):
    """An earlier result, which must be whole and alone when the test ends."""
    path = write_spectrum(grid(level=7), tmp_path / "r.h5").path
    yield path
    assert load_spectrum(path)["pk"][0] == 7
    assert not list(tmp_path.glob("*.partial"))


@pytest.mark.parametrize("fault", [KeyboardInterrupt, OSError, ValueError])
def test_the_scans_own_fault_passes_unchanged(earlier, fault):
    with pytest.raises(fault) as caught, ResultWriter(earlier) as writer:
        writer.begin(grid().frequency, ("pk",), 1, "dBuV")
        raise fault
    assert caught.type is fault


def test_leaving_without_finish_writes_nothing(earlier):
    with ResultWriter(earlier):
        assert Path(f"{earlier}.partial").exists()


def test_two_runs_on_one_output(earlier):
    with ResultWriter(earlier), pytest.raises(OutputError, match="another run"):
        write_spectrum(grid(), earlier)


def test_an_output_never_replaces_an_input(earlier):
    with pytest.raises(OutputError, match="replace the input"):
        write_spectrum(grid(), earlier, [earlier])


@pytest.mark.parametrize("room", [0, 3000, 100_000, 480_000])
def test_a_full_disk(earlier, monkeypatch, room):
    class SmallDisk(io.FileIO):
        def write(self, data):
            if self.tell() >= room:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data[: room - self.tell()])

    monkeypatch.setattr(result_file, "GuardedFile", type("Both", (GuardedFile, SmallDisk), {}))
    spectrum = grid()
    with pytest.raises(OutputError, match="free some space"), ResultWriter(earlier) as writer:
        writer.begin(spectrum.frequency, ("pk",), 1, "dBuV")
        writer.write("pk", 0, 0, np.zeros((256, len(spectrum)), np.float32))
        writer.finish(spectrum)


def test_a_killed_run_leaves_its_rows_and_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(result_file, "FLUSH_SECONDS", -1)
    with ResultWriter(tmp_path / "r.h5") as writer:
        writer.begin(np.array([1e6]), ("pk",), 1, "dBuV")
        writer.write("pk", 0, 0, np.float32([[4], [5]]))
        left = shutil.copy(tmp_path / "r.h5.partial", tmp_path / "killed.h5")
    with h5py.File(left) as file:
        assert file["spectrogram/pk"][:, 0].tolist() == [4, 5]
    with pytest.raises(SpectrumError, match="incomplete"):
        load_spectrum(left)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda file: file.attrs.modify("format_version", 3), "format version 3.*upgrade"),
        (lambda file: file.attrs.pop("format"), "not a cispr result"),
        (lambda file: file.pop("levels/qp"), "damaged"),
        (lambda file: file.attrs.modify("warnings", "["), "damaged"),
    ],
)
def test_a_changed_file_is_refused_by_name(tmp_path, change, message):
    with h5py.File(write_spectrum(grid(), tmp_path / "r.h5").path, "r+") as file:
        change(file)
    with pytest.raises(SpectrumError, match=rf"r\.h5.*{message}"):
        load_spectrum(tmp_path / "r.h5")


@pytest.mark.parametrize("kept", [0, 5, 1000, -1])
def test_a_file_cut_short_is_refused(tmp_path, kept):
    (tmp_path / "r.h5").write_bytes(VERSION_1.read_bytes()[:kept])
    with pytest.raises(SpectrumError, match=r"empty|cut short"):
        load_spectrum(tmp_path / "r.h5")


def test_rows_that_never_reach_the_disk_are_an_error(tmp_path, monkeypatch):
    def failing(descriptor):
        raise OSError(errno.EIO, "lost")

    with (
        pytest.raises(OutputError, match="cannot write"),
        ResultWriter(tmp_path / "a.h5") as writer,
    ):
        monkeypatch.setattr("os.fsync", failing)
        with writer.storing_rows():
            pass
    assert not list(tmp_path.iterdir())
