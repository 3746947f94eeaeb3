"""A block's bins are those of NumPy's FFT, for every kind of length and on every kernel."""

import numpy as np
import pytest

from detectors.receiver._kernel import TAPS, Bank, Kernel, variants
from detectors.receiver.engine.geometry import Geometry
from detectors.receiver.engine.layout import plan_layout
from detectors.receiver.engine.transform import Transform

OFFSET = 3 - 2j


@pytest.mark.parametrize("iq", [False, True])
@pytest.mark.parametrize("columns", [4.5, 15, 16, 21, 27, 40, 49, 50, 128, 420, 1250])
def test_bins(columns, iq):
    random = np.random.default_rng(int(columns))
    length = int(columns * TAPS) * (1 if iq else 2)
    geometry = Geometry((), float(length), iq, length, 30.0)
    step = random.uniform(1, 90)
    low = -length / 2 if iq else TAPS
    layout = plan_layout(geometry, np.arange(low, length / 2 - TAPS, step), step, 1, None)
    transform = Transform(geometry, 2)
    values = transform.samples.view(np.float32)
    values[:] = random.standard_normal(len(values))
    offset = OFFSET if iq else OFFSET.real
    runs = zip(layout.run_start, layout.run_length, strict=True)
    bins = np.concatenate([start + np.arange(count) for start, count in runs]) % geometry.points
    starts = (0, geometry.hop)
    exact = np.fft.fft([transform.samples[at : at + length].astype(complex) for at in starts])
    transform.samples += offset
    for name in variants():
        blocks = np.zeros((2, 2, layout.plane), np.float32)
        transform.run(Kernel(name), transform.samples, offset, Bank(layout), blocks.reshape(2, -1))
        found = (blocks[:, 0] + 1j * blocks[:, 1])[:, layout.place] / (1 if iq else 2)
        assert np.abs(found - exact[:, bins]).max() < 3e-6 * exact.std(), name
