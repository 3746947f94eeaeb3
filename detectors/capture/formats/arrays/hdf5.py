"""Datasets in any HDF5 file, which includes a MATLAB file of version 7.3."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.capture.containers import NotACaptureError
from detectors.capture.formats.arrays import keys
from detectors.capture.formats.arrays.channels import recording_from
from detectors.capture.formats.arrays.mat_elements import LONGEST_TEXT, MOST_VARIABLES, text_of
from detectors.capture.formats.arrays.safe_hdf5 import (
    SIGNATURE,
    member,
    open_hdf5,
    reading,
    require_stored,
)
from detectors.capture.formats.arrays.variables import Contents, Variable, plain_key
from detectors.capture.recording import Format, ReadOptions, Recording
from detectors.core.errors import CaptureError

_OUR_RESULTS = "cispr-detectors"
# The signature follows the user block, if there is one.
_SIGNATURE_PLACES = (0, *(512 << doubling for doubling in range(7)))


def is_result_file(path: Path, head: bytes) -> bool:
    if not head.startswith(SIGNATURE):
        return False
    with reading(path), open_hdf5(path) as file:
        return _is_result(file)


def read_contents(path: Path) -> Contents:
    contents = Contents()
    with reading(path):
        file = open_hdf5(path)
        if _is_result(file):
            raise NotACaptureError(
                f"{path}: this is the result of a scan, not a capture. Give it to cispr check, "
                "cispr report or cispr export."
            )
        for name, item in _walk(path, file):
            for key in item.attrs:
                if isinstance(key, str) and plain_key(key) in keys.FACTS:
                    _add_fact(contents, f"{name}/{plain_key(key)}", item.attrs[key])
            if getattr(item, "shape", None) is not None:
                _add_dataset(contents, path, name, item)
    return contents


def _is_result(file: Any) -> bool:
    mark = file.attrs.get("format")
    return isinstance(mark, str | bytes) and mark in (_OUR_RESULTS, _OUR_RESULTS.encode())


def _walk(path: Path, file: Any) -> Iterator[tuple[str, Any]]:
    import h5py

    found, seen = [("", file)], {file["/"].id}
    for name, item in found:
        yield name, item
        for child_name in item if isinstance(item, h5py.Group) else ():
            # MATLAB keeps the insides of cells and objects in #refs# and #subsystem#.
            child = None if child_name.startswith("#") else member(item, child_name)
            if child is not None and child.id not in seen:
                seen.add(child.id)
                found.append((f"{name}/{child_name}".lstrip("/"), child))
            if len(found) > MOST_VARIABLES:
                raise CaptureError(
                    f"{path}: it has over {MOST_VARIABLES} objects; save just the waveform."
                )


def _add_dataset(contents: Contents, path: Path, name: str, dataset: Any) -> None:
    matlab_class = dataset.attrs.get("MATLAB_class")
    # netCDF makes an empty dataset for each dimension that has no values.
    bare_dimension = "NAME" in dataset.attrs and not dataset.id.get_storage_size()
    if "MATLAB_empty" in dataset.attrs or matlab_class == b"logical" or bare_dimension:
        return
    is_fact = plain_key(name.rpartition("/")[2]) in keys.FACTS and dataset.nbytes <= LONGEST_TEXT
    if matlab_class == b"char" or dataset.size <= 1:
        if is_fact and dataset.size:
            require_stored(path, dataset)
            value = np.ravel(dataset[()])
            _add_fact(contents, name, text_of(value.tolist()) if matlab_class == b"char" else value)
    elif dataset.dtype.kind in "iufc" or dataset.dtype.names:
        require_stored(path, dataset)
        contents.add(_variable(path, name, dataset))


def _add_fact(contents: Contents, name: str, stored: Any) -> None:
    value = np.asarray(stored).item() if np.size(stored) == 1 else None
    if isinstance(value, bytes):
        value = value.decode("utf-8", "replace")
    if isinstance(value, str | int | float):
        contents.add_fact(name, value)


def _variable(path: Path, name: str, dataset: Any) -> Variable:
    shape, size_when_opened = dataset.shape, path.stat().st_size
    time_axis = shape.index(max(shape))

    def fetch(column: int, start: int, count: int) -> NDArray[Any]:
        place: list[int | slice] = [column if size > 1 else 0 for size in shape]
        place[time_axis] = slice(start, start + count)
        with reading(path):
            if path.stat().st_size < size_when_opened:  # HDF5 would fill in zeros.
                raise ValueError("the file shrank while it was being read")
            return np.asarray(dataset[tuple(place)])

    return Variable(name, shape, dataset.dtype, fetch)


def _detect(path: Path, head: bytes) -> bool:
    return any(head.startswith(SIGNATURE, place) for place in _SIGNATURE_PLACES)


def _read(path: Path, options: ReadOptions) -> Recording:
    contents = read_contents(path)
    # "Spacing" alone might be that of an image's pixels.
    if all(("", key) in contents.facts for key in keys.TEKTRONIX_TIMING):
        contents.add_fact("dt", contents.facts["", "spacing"])
        contents.add_fact("instrument", "Tektronix")
    return recording_from(path, contents, options)


FORMATS = (Format("hdf5", "HDF5 dataset", _detect, _read),)
