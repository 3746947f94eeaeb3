"""HDF5 from anywhere: nothing outside the file is read, and no claim in it costs memory."""

import math
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.capture.containers import damage_reported
from detectors.capture.formats.scope_faults import damaged
from detectors.capture.samples import CodedSamples, integer_coding
from detectors.core.errors import CaptureError

SIGNATURE = b"\x89HDF\r\n\x1a\n"
LARGEST_CHUNK = 128 << 20


def reading(path: Path) -> AbstractContextManager[None]:
    """Around every use of h5py, which raises many kinds of error at a damaged file."""
    return damage_reported(path, "HDF5 data")


def open_hdf5(path: Path) -> Any:
    """The file stays open for as long as anything in it is referred to."""
    import h5py

    with reading(path):
        # A compressed chunk that does not fit the cache would be unpacked again for every read.
        return h5py.File(path, "r", rdcc_nbytes=LARGEST_CHUNK, rdcc_nslots=67)


def member(group: Any, name: str) -> Any:
    """A group's own member; None if it is absent or a link, which may lead to another file."""
    import h5py

    if not isinstance(group, h5py.Group) or "/" in name:
        return None
    return group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None


def require_stored(path: Path, dataset: Any) -> None:
    """Refuse a dataset whose values are elsewhere or were never written; those read as zeros."""
    if dataset.is_virtual or dataset.external:
        raise CaptureError(
            f"{path}: the samples of {dataset.name} are kept in other files, which are not "
            "followed. Copy them into one file."
        )
    if dataset.chunks is None:
        whole = dataset.nbytes <= dataset.id.get_storage_size() <= path.stat().st_size
    else:
        counts = (
            -(-size // step) for size, step in zip(dataset.shape, dataset.chunks, strict=True)
        )
        whole = dataset.id.get_num_chunks() >= math.prod(counts)
    if not whole:
        raise damaged(path, f"{dataset.name} claims {dataset.size} values that it does not hold")
    if _chunk_bytes(dataset) > LARGEST_CHUNK and dataset.id.get_create_plist().get_nfilters():
        raise CaptureError(
            f"{path}: {dataset.name} is compressed in pieces of more than {LARGEST_CHUNK >> 20} "
            "MiB, which would have to load whole. Repack it: h5repack -l CHUNK=1000000 OLD NEW."
        )


class DatasetSamples(CodedSamples):
    """A one-dimensional dataset of real numbers."""

    def __init__(self, path: Path, dataset: Any, **coding: Any) -> None:
        with reading(path):
            if getattr(dataset, "ndim", 0) != 1 or dataset.dtype.kind not in "iuf":
                raise damaged(path, f"{dataset.name} is not one row of numbers")
            require_stored(path, dataset)
            super().__init__(len(dataset), **integer_coding(dataset.dtype, coding))
            self._dataset = dataset
        self._path = path

    def codes(self, start: int, count: int) -> NDArray[Any]:
        with reading(self._path):
            return np.asarray(self._dataset[start : start + count])


def _chunk_bytes(dataset: Any) -> int:
    return int(math.prod(dataset.chunks) * dataset.dtype.itemsize) if dataset.chunks else 0
