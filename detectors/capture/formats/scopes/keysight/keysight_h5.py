"""Keysight Infiniium .h5: a group for each waveform, with a dataset for each segment."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from detectors.capture.formats import scope_faults as faults
from detectors.capture.formats.arrays.safe_hdf5 import (
    SIGNATURE,
    DatasetSamples,
    member,
    open_hdf5,
    reading,
)
from detectors.capture.formats.scopes.scope_parts import (
    Segments,
    printable,
    rate_from_interval,
    scaling,
    vertical_unit,
    with_true_quantum,
)
from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import Samples
from detectors.core.errors import CaptureError

_MARKS = ("KeysightH5FileType", "AgilentH5FileType")
_PEAK_DETECT, _AVERAGE, _HISTOGRAMS, _LOGIC = 2, 3, (4, 5), 6
# Codes from 122 in the top byte mark holes and clipping at either end.
_LOW_RAIL, _FIRST_MARK = -127, 122


def infiniium_coding(path: Path, dtype: np.dtype[Any], step: float, zero: float) -> dict[str, Any]:
    """The arguments of CodedSamples, from YInc and YOrg. Floats are volts already."""
    if dtype.kind == "f":
        return {}
    top_byte = 1 << 8 * (dtype.itemsize - 1)
    rails = {"rails": (_LOW_RAIL * top_byte, _FIRST_MARK * top_byte)} if dtype.kind == "i" else {}
    return scaling(path, step, zero) | rails


def _detect(path: Path, head: bytes) -> bool:
    if not head.startswith(SIGNATURE):
        return False
    with reading(path), open_hdf5(path) as file:
        return any(member(member(file, "FileType"), mark) is not None for mark in _MARKS)


def _read(path: Path, options: ReadOptions) -> Recording:
    with reading(path):
        file = open_hdf5(path)
        waveforms = member(file, "Waveforms")
        if waveforms is None:
            raise faults.damaged(path, "it has no Waveforms group")
        channels, refusals = [], []
        for name in waveforms:
            if (group := member(waveforms, name)) is None:
                continue
            if refusal := _refusal(path, name, group.attrs):
                refusals.append(refusal)
            else:
                channels.append(_channel(path, name, group))
        if refusals and not channels:
            raise refusals[0]
        return Recording(channels, f"Keysight {_model(file)}".strip())


def _refusal(path: Path, name: str, attributes: Any) -> CaptureError | None:
    kind = _number(attributes.get("WaveformType", 1))
    axis = _text(attributes.get("XUnits", "second")).lower()
    if kind == _LOGIC or name.lower().startswith(("digital", "pod", "bus")):
        return faults.digital_only(path)
    if axis in ("hertz", "hz") or _text(attributes.get("YUnits", "")).lower().startswith("decibel"):
        return faults.spectrum_export(path)
    if kind == _PEAK_DETECT:
        return faults.peak_detect(path)
    if kind in _HISTOGRAMS or not axis.startswith("s"):
        return faults.not_a_waveform(path, "a histogram or other graph")
    return None


def _channel(path: Path, name: str, group: Any) -> Channel:
    attributes = group.attrs
    rate = rate_from_interval(path, _number(attributes["XInc"]))
    names = _segment_names(path, group)
    points = _number(attributes.get("NumPoints", 0))

    def segment(index: int) -> Samples:
        with reading(path):
            dataset = member(group, names[index])
            if dataset is None:
                raise faults.unsupported(path, f"a link in place of the samples of {name}")
            if dataset.size < points:
                raise faults.damaged(path, f"{name} has {dataset.size} of its {points:g} points")
            step, zero = (_number(attributes.get(key, 0)) for key in ("YInc", "YOrg"))
            coding = infiniium_coding(path, dataset.dtype, step, zero)
            return with_true_quantum(DatasetSamples(path, dataset, **coding))

    # Interpolated points carry nothing above half of the converter's own rate.
    interpolation = max(1.0, _number(attributes.get("SavedInterpFactor", 1)))
    stated = _number(attributes.get("MaxBandwidth", 0))
    bandwidth = min(rate / 2 / interpolation, stated if stated > 0 else rate)
    averaged = _number(attributes.get("WaveformType", 1)) == _AVERAGE
    return Channel(
        _text(name),
        Segments(len(names), segment),
        rate,
        vertical_unit(path, _text(attributes.get("YUnits", "Volt"))),
        bandwidth=bandwidth if 0 < bandwidth < rate / 2 else None,
        warnings=(faults.AVERAGED,) if averaged else (),
    )


def _segment_names(path: Path, group: Any) -> list[str]:
    """`Channel 1Data`, or `Channel 1 Seg1Data` and so on in the order of their numbers."""
    numbered = {
        int(found[1]): name for name in group if (found := re.search(r"Seg(\d+)Data$", name))
    }
    names = [numbered[key] for key in sorted(numbered)]
    names = names or [name for name in group if name.endswith("Data")]
    if not names or (len(names) > 1 and not numbered):
        raise faults.unsupported(path, f"a waveform of {len(names)} datasets ({group.name})")
    return names


def _model(file: Any) -> str:
    frame = member(member(file, "Frame"), "TheFrame")
    if frame is None or frame.size != 1 or frame.nbytes > 4096 or not frame.dtype.names:
        return ""
    return "" if frame.external or frame.is_virtual else _text(frame[()][frame.dtype.names[0]])


def _number(value: Any) -> float:
    return float(np.asarray(value).item())


def _text(value: Any) -> str:
    item = np.asarray(value).item()
    return printable(item if isinstance(item, bytes) else str(item).encode("latin-1", "replace"))


FORMATS = (Format("keysight-h5", "Keysight Infiniium .h5", _detect, _read),)
