"""The envelopes of the few channels that show best how a record changes with time."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from detectors.core.frozen import frozen
from detectors.core.ranges import Floats
from detectors.receiver._kernel import LANES
from detectors.receiver.engine.filter_bank import FilterBank, Stretch

_REGIONS = 10
_MOST_POINTS = 1024
_SURVEYED_BLOCKS = 8
_PART_SAMPLES = 1 << 15


@frozen(eq=False)
class Probe:
    """The channel whose envelope varies most in one region of a sweep."""

    channel: int
    region: range
    """The channels that it stands for."""
    envelope: Floats
    """Averaged over steps of `interval`."""
    interval: float
    peak: float
    """The highest envelope in its group of channels."""


def find_probes(filters: FilterBank, held: Stretch) -> list[Probe]:
    job = filters.job
    regions = _regions(job.sweep.frequency)
    groups = [region.start // LANES for region in regions]
    if filters.bank.groups > len(regions):
        change = _change_by_group(filters, held)
        ends = [*groups[1:], filters.bank.groups]
        groups = [a + int(change[a:b].argmax()) for a, b in zip(groups, ends, strict=True)]
    probes = []
    factor = math.ceil(held.length / _MOST_POINTS)
    for region, group in zip(regions, groups, strict=True):
        envelopes, peak = _envelopes(filters, held, group, factor)
        channels = group * LANES + np.arange(envelopes.shape[1])
        lane = int(np.argmax(envelopes.var(axis=0) * (job.sweep.columns[channels] >= 0)))
        envelope = envelopes[:, lane].astype(float)
        probes.append(Probe(int(channels[lane]), region, envelope, factor * job.interval, peak))
    return probes


def _regions(frequency: Floats) -> list[range]:
    """Whole groups of channels, evenly spaced in log frequency."""
    edges = frequency.searchsorted(np.geomspace(frequency[0], frequency[-1], _REGIONS + 1)[1:-1])
    starts = {0, *(int(edge) // LANES * LANES for edge in edges if edge < len(frequency))}
    return [range(*pair) for pair in pairwise([*sorted(starts), len(frequency)])]


def _change_by_group(filters: FilterBank, held: Stretch) -> Floats:
    """How much the power of a bin differs between blocks, at most, among each group's bins."""
    layout = filters.layout
    blocks = held.blocks[:: min(max(len(held.blocks) // _SURVEYED_BLOCKS, 1), _SURVEYED_BLOCKS)]
    highest, lowest = np.zeros((2, layout.plane), np.float32)
    with np.errstate(all="ignore"):  # The gaps between a block's rows hold anything.
        for index, block in enumerate(blocks):
            power = np.square(block[: layout.plane])
            power += np.square(block[layout.plane :])
            np.maximum(highest, power, out=highest)
            lowest = np.minimum(lowest, power, out=lowest) if index else power
        change = (highest - lowest * (len(blocks) > 1))[layout.place]
    middles = layout.first_tap[:, 0] + layout.taps * 15 // 32  # Less half a step.
    return np.asarray(np.maximum.reduceat(change, middles))


def _envelopes(filters: FilterBank, held: Stretch, group: int, factor: int) -> tuple[Floats, float]:
    lanes = min(len(filters.job.offsets) - group * LANES, LANES)
    means, peak, left = [], 0.0, np.empty((0, lanes), np.float32)
    for part in filters.split(held, _PART_SAMPLES):
        count = math.ceil(part.length)
        envelope = np.empty((len(left) + count, lanes), np.float32)
        envelope[: len(left)] = left
        filters.kernel.envelopes(
            filters.bank, replace(part, length=count), envelope[len(left) :], group
        )
        whole = len(envelope) // factor * factor
        steps = envelope[:whole].reshape(-1, factor, lanes)
        means.append(np.full(factor, 1 / factor, np.float32) @ steps if factor > 1 else envelope)
        peak, left = max(peak, float(envelope.max())), envelope[whole:]
    return np.concatenate(means), peak
