"""What a package needs to add a file format, under the entry point `detectors.formats`."""

from detectors.capture.recording import Channel, Format, ReadOptions, Recording
from detectors.capture.samples import ArraySamples, BinaryFile, FileSamples, Samples
from detectors.core.errors import CaptureError

__all__ = [
    "ArraySamples",
    "BinaryFile",
    "CaptureError",
    "Channel",
    "FileSamples",
    "Format",
    "ReadOptions",
    "Recording",
    "Samples",
]
