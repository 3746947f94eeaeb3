"""What the tests of the binary oscilloscope readers share."""

import numpy as np
import pytest

from detectors.capture.opening import open_capture
from detectors.core.errors import CaptureError


def saved(folder, data):
    """Under a name that gives no hint, since the content must tell the format."""
    path = folder / "capture.dat"
    path.write_bytes(data)
    return path


def opened(folder, data, **options):
    return open_capture(saved(folder, data), **options)


def assert_reads(capture, expected):
    np.testing.assert_allclose(capture.read(0, len(capture)), expected, rtol=1e-6, atol=1e-5)
    np.testing.assert_allclose(capture.read(7, 10), expected[7:17], rtol=1e-6, atol=1e-5)


def assert_refused(folder, data, cause):
    with pytest.raises(CaptureError, match=f"capture.dat: .*{cause}"):
        opened(folder, data)


def clipped(capture):
    capture.read(0, len(capture))
    return capture.clipped()


def blocking(capture):
    """Each warning's code, and whether it blocks a pass and a fail."""
    return {notice.code: (notice.blocks_pass, notice.blocks_fail) for notice in capture.warnings}
