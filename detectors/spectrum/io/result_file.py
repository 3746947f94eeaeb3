"""Writing and reading the HDF5 result file."""

import shutil
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from types import TracebackType
from typing import Self

import h5py
import numpy as np

from detectors.core.detector_table import DETECTORS
from detectors.core.errors import InputError, SpectrumError
from detectors.core.files.forcing import forcing
from detectors.core.files.outputs import StrPath, replacing, write_error
from detectors.core.ranges import Floats
from detectors.spectrum.correcting import total_db
from detectors.spectrum.details import Details
from detectors.spectrum.io import layout
from detectors.spectrum.io.guarded_file import GuardedFile, ctrl_c_held
from detectors.spectrum.spectrogram import (
    CACHE_BYTES,
    Rows,
    Spectrogram,
    SpectrogramWriter,
    read_rows,
)
from detectors.spectrum.spectrum import Spectrum

FLUSH_SECONDS = 1.0


class _Abandoned(Exception):
    """Makes `replacing` discard the partial file."""


class ResultWriter:
    """A SpectrogramSink that writes `NAME.partial`; `finish` turns it into the result.

    Leaving the `with` block without `finish` discards it, and any earlier result stays.
    """

    def __init__(
        self, path: StrPath, inputs: Iterable[StrPath] = (), *, compress: bool = False
    ) -> None:
        self.path = Path(path)
        self._compress = compress
        self._inputs = tuple(inputs)
        self._spectrogram: SpectrogramWriter | None = None
        self._flushed = -FLUSH_SECONDS

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            partial = stack.enter_context(replacing(self.path, self._inputs))
            self._disk = stack.enter_context(GuardedFile(partial, "r+"))
            stack.callback(self._disk.check)
            with ctrl_c_held():
                self._file = h5py.File(self._disk, "w", rdcc_nbytes=CACHE_BYTES, rdcc_nslots=2053)
                stack.callback(self._close)
                layout.write_header(self._file)
            self._stack = stack.pop_all()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        # The caller's own error passes by untouched: it is not a failure to write.
        with suppress(Exception), self._stack:
            raise _Abandoned

    def begin(
        self, frequency: Floats, detectors: tuple[str, ...], interval: float, unit: str
    ) -> None:
        with self._writing():
            axis = layout.write_axis(self._file, layout.AXIS, frequency)
            group = self._file.create_group("spectrogram")
            self._spectrogram = SpectrogramWriter(
                group, axis, detectors, interval, unit, self._compress
            )
            self._flush()

    def write(self, detector: str, row: int, column: int, levels: Rows) -> None:
        assert self._spectrogram is not None, "begin comes first"
        with self._writing():
            self._spectrogram.write(detector, row, column, levels)
            # A compressed chunk that is written twice leaves a hole in the file.
            if not self._compress and time.monotonic() - self._flushed > FLUSH_SECONDS:
                self._flush()

    @contextmanager
    def storing_rows(self) -> Iterator[None]:
        """Compress and write the last rows beside a block that does not use the writer."""

        def flush() -> None:
            with self._writing():
                self._flush()
                if not self._compress:  # Or `finish` would wait for all these rows to be on disk.
                    self._disk.sync()

        with ThreadPoolExecutor(1) as pool:
            flushed = pool.submit(flush)
            yield
        flushed.result()

    def finish(self, spectrum: Spectrum) -> Spectrum:
        """Store the spectrum and give the file its name. Returns it with its `path`."""
        with self._stack, self._writing():
            if self._spectrogram is not None:
                self._spectrogram.write_times()
            layout.write_readings(self._file, self._axis(spectrum.frequency), spectrum)
            self._file.attrs.modify("complete", np.int8(1))
        return replace(spectrum, path=self.path)

    def _axis(self, frequency: Floats) -> layout.Node:
        if layout.AXIS in self._file:
            if np.array_equal(self._file[layout.AXIS], frequency):
                return self._file[layout.AXIS]
            self._file.move(layout.AXIS, "spectrogram/column_frequency")
        return layout.write_axis(self._file, layout.AXIS, frequency)

    def _close(self) -> None:
        with ctrl_c_held():
            self._file.close()

    def _flush(self) -> None:
        """So that a run that is killed leaves rows that can be read."""
        if self._spectrogram is not None:
            self._spectrogram.write_times()
        self._file.flush()
        self._flushed = time.monotonic()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with ctrl_c_held():
                yield
        finally:
            # Whatever else HDF5 raised after a lost write is only a consequence of it.
            if self._disk.error is not None:
                raise write_error(self.path, self._disk.error) from None


def write_spectrum(spectrum: Spectrum, path: StrPath, inputs: Iterable[StrPath] = ()) -> Spectrum:
    """Store a spectrum without a spectrogram. Returns it with its `path`."""
    with ResultWriter(path, inputs) as writer:
        return writer.finish(spectrum)


def read_result(path: StrPath) -> Spectrum:
    with _opened(path) as file:
        return replace(layout.read_readings(file), path=Path(path))


def read_details(path: StrPath) -> Details:
    """A result's label, notes and so on, without its readings."""
    with _opened(path) as file:
        return layout.read_details(file)


def change_details(path: StrPath, changes: Details) -> Details:
    """Store what `changes` gives, and keep all else in the file. Returns all the details."""
    read_details(path)  # It refuses whatever is no whole result.
    with rewriting(path) as file:
        details = layout.read_details(file).updated(changes)
        layout.write_details(file, details)
    return details


@contextmanager
def rewriting(path: StrPath) -> Iterator[layout.Node]:
    """A copy of a result to change. It replaces the result if the block ends without error."""
    with forcing(), replacing(path) as partial:
        shutil.copyfile(path, partial)
        with GuardedFile(partial, "r+") as disk:
            try:
                with ctrl_c_held(), h5py.File(disk, "r+") as file:
                    yield file
            finally:
                disk.check()


def read_spectrogram(
    result: Spectrum | StrPath, detector: str | None = None, max_rows: int | None = None
) -> Spectrogram | None:
    """A result's spectrogram with the spectrum's correction added; None if it has none.

    By default of the highest detector. Beyond `max_rows`, each row is the highest of several.
    """
    spectrum = result if isinstance(result, Spectrum) else read_result(result)
    if spectrum.path is None:
        return None
    with _opened(spectrum.path) as file:
        group = file.get("spectrogram", {})
        names = [name for name in DETECTORS if name in group and detector in (None, name)]
        if not names or not len(group["time"]):
            return None
        stored = read_rows(group, names[0], max_rows)
    if (correction := spectrum.correction) is None:
        return stored
    db = total_db(stored.frequency, correction.transducers, correction.offset)
    return replace(stored, levels=stored.levels + db.astype(np.float32), unit=spectrum.unit)


@contextmanager
def _opened(path: StrPath) -> Iterator[layout.Node]:
    try:
        # Through a file object HDF5 takes no lock, which some shares lack and a result never
        # needs. Nor does it clash with h5py or xarray, if they have the file open in this process.
        with open(path, "rb") as disk, h5py.File(disk, "r") as file:
            _check_header(path, file)
            yield file
    except InputError:
        raise
    except (FileNotFoundError, PermissionError, IsADirectoryError):
        raise SpectrumError(f"{path}: cannot open it; check the name and permissions.") from None
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError) as error:
        raise SpectrumError(
            f"{path}: the result file is damaged or cut short ({error}); "
            "copy it again, or scan the capture again."
        ) from None


def _check_header(path: StrPath, file: layout.Node) -> None:
    if str(file.attrs.get("format")) != layout.FORMAT:
        raise SpectrumError(
            f"{path}: this HDF5 file is not a cispr result; if it is a capture, use `cispr scan`."
        )
    version = int(file.attrs["format_version"])
    if version > layout.FORMAT_VERSION:
        raise SpectrumError(
            f"{path}: it has format version {version}, which is newer than version "
            f"{layout.FORMAT_VERSION} that this release reads; upgrade cispr-detectors."
        )
    if not file.attrs["complete"]:
        raise SpectrumError(
            f"{path}: the result is incomplete, as its scan was stopped or is still running; "
            "wait for it, or scan the capture again."
        )
