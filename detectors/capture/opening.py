"""From a path or an array to a Capture."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detectors.capture.capture import Capture
from detectors.capture.live.pipe import is_pipe, pipe_name
from detectors.capture.packed import read_packed
from detectors.capture.recognition.registry import HEAD_BYTES, format_named, is_packed, plain_format
from detectors.capture.recording import Channel, Channels, ReadOptions, Recording
from detectors.capture.samples import ArraySamples
from detectors.core.errors import CaptureError, SettingsError
from detectors.core.files.outputs import StrPath
from detectors.core.keyword_errors import names_keywords
from detectors.core.units import parse_positive, parse_quantity

CaptureLike = StrPath | Capture | NDArray[Any]


@names_keywords
def open_capture(
    path: StrPath,
    *,
    channel: Channels | None = None,
    segment: int | None = None,
    format: str | None = None,
    sample_rate: float | None = None,
    center: float | None = None,
    scale: float | None = None,
    bandwidth: float | None = None,
    from_time: float | None = None,
    to_time: float | None = None,
) -> Capture:
    """Open the file that an instrument saved; `-` is standard input.

    The format is found from the content. The keywords override what the file says.

    Parameters
    ----------
    path : path
        The file.
    channel : str or int
        A name, or the number on the instrument's panel. `scan` also takes a list, or "all".
    segment : int
        Only this segment, counted from 0.
    format : str
        For bare samples: cu8, cs16, f32 and so on.
    sample_rate, center : float
        In Hz, where the file does not state them.
    scale : float
        Multiplies the samples, and turns uncalibrated ones into volts.
    bandwidth : float
        How much of the spectrum is usable, in Hz.
    from_time, to_time : float
        Seconds from the first sample.

    Examples
    --------
    >>> capture = detectors.open_capture("captures/converter.isf")
    >>> capture.read(0, 1000).shape
    (1000,)
    """
    options = read_options(
        channel=channel, segment=segment, format=format, sample_rate=sample_rate, center=center,
        scale=scale, bandwidth=bandwidth, from_time=from_time, to_time=to_time,
    )  # fmt: skip
    return as_capture(path, options)


def read_options(**given: Any) -> ReadOptions:
    """Checked ReadOptions from numbers, or from text such as `2.4M`."""
    parsers = {
        "sample_rate": (parse_positive, "Hz", "--rate"),
        "center": (parse_quantity, "Hz", "--center"),
        "scale": (parse_quantity, "", "--scale"),
        "bandwidth": (parse_positive, "Hz", "--bandwidth"),
        "from_time": (parse_quantity, "s", "--from"),
        "to_time": (parse_quantity, "s", "--to"),
    }
    for key, (parse, unit, flag) in parsers.items():
        if given.get(key) is not None:
            given[key] = parse(given[key], unit, flag)
    if given.get("scale") == 0:
        raise SettingsError("--scale 0 would erase the signal; give the volts per unit.")
    return ReadOptions(**given)


def as_capture(source: CaptureLike, options: ReadOptions | None = None) -> Capture:
    """A Capture whose sample rate is known, from a path, an array of volts or a Capture."""
    options = options or ReadOptions()
    if isinstance(source, Capture):
        if options != ReadOptions():
            raise SettingsError(
                f"{source.name}: the capture is already open; give its rate, centre and the "
                "like to open_capture instead."
            )
        capture = source
    elif isinstance(source, str | os.PathLike):
        capture = inspect_capture(source, options)
    else:
        capture = _checked(Capture("array", "array", _array_recording(source), options), options)
    capture.sample_rate  # noqa: B018 - raises if it is unknown
    return capture


def inspect_capture(source: StrPath, options: ReadOptions) -> Capture:
    """Open a file even if its sample rate is unknown, so that it can be described."""
    path = Path(source)
    try:
        if is_pipe(path):
            return _open_pipe(path, options)
        head = read_head(path)
        if is_packed(path, head):
            name, recording = read_packed(path, head, lambda copy: _read(copy, options))
        else:
            name, recording = _read(path, options)
    except OSError as error:
        raise CaptureError(
            f"{error.filename or path}: cannot read it ({error.strerror or error}). "
            "Check the name and the permissions."
        ) from None
    return _checked(Capture(str(source), name, recording, options, path), options)


def _read(path: Path, options: ReadOptions) -> tuple[str, Recording]:
    head = read_head(path)
    file_format = format_named(options.format) if options.format else plain_format(path, head)
    return file_format.name, file_format.read(path, options)


def _open_pipe(path: Path, options: ReadOptions) -> Capture:
    from detectors.capture.formats.sdr import raw

    kind = format_named(options.format).name if options.format else raw.type_from_name(path)
    if kind is None or kind not in raw.TYPES:
        raise SettingsError(
            f"{pipe_name(path)}: a pipe must carry bare samples. Name their type with --format "
            f"({', '.join(raw.TYPES)}), or save the capture to a file."
        )
    recording = format_named(kind).read(path, options)
    return _checked(Capture(pipe_name(path), kind, recording, options), options)


def read_head(path: Path) -> bytes:
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if not head:
        raise CaptureError(f"{path}: the file is empty; save or copy the capture again.")
    return head


def _array_recording(source: Any) -> Recording:
    # Only a subclass can be masked, and importing numpy.ma takes as long as a short scan.
    if type(source) is not np.ndarray and np.ma.is_masked(source):
        raise CaptureError("array: masked samples are gaps; pass one unbroken run of samples.")
    try:
        array = np.asarray(source)
    except ValueError:
        raise CaptureError("array: samples must be one row of numbers.") from None
    if array.ndim != 1 or array.dtype.kind not in "iufc":
        raise CaptureError(
            f"array: samples must be one row of numbers, not {array.dtype} of shape "
            f"{array.shape}. Pass one channel; for IQ, a complex array."
        )
    return Recording([Channel("samples", [ArraySamples(array)], None)])


def _checked(capture: Capture, options: ReadOptions) -> Capture:
    if "sample_rate" not in capture.missing:
        rate = capture.sample_rate
        if not (math.isfinite(rate) and 1e-6 < rate < 1e16):
            raise CaptureError(
                f"{capture.name}: a sample rate of {rate:g} Hz cannot be right; "
                "save the capture again, or give the rate with --rate."
            )
        if not capture.sequential and len(capture) == 0:
            raise CaptureError(f"{capture.name}: it holds no samples; save the waveform again.")
    for center in capture.centers:
        if center is not None and not 0 <= center < 1e13:
            raise CaptureError(
                f"{capture.name}: a centre frequency of {center:g} Hz cannot be right; "
                "give it with --center."
            )
    if capture.bandwidth is not None and not 0 < capture.bandwidth < math.inf:
        raise CaptureError(
            f"{capture.name}: a bandwidth of {capture.bandwidth:g} Hz cannot be right; "
            "give it with --bandwidth."
        )
    if options.center is not None and not capture.iq:
        raise SettingsError(
            f"{capture.name}: these are real samples, which have no centre frequency; "
            "leave out --center, or give an IQ --format."
        )
    return capture
