"""Seeded damage to a sound capture: reading it may end only in a result or an InputError."""

import random
import tracemalloc
from collections import Counter
from itertools import islice

import numpy as np

from detectors.capture.opening import open_capture
from detectors.core.errors import InputError

MOST_MEMORY = 64 << 20
_BLOCK = 1 << 18
_MOST_SAMPLES = 1 << 22


def damaged_copies(data, *, seed=0, cuts=25, flips=100, header=1024):
    """Pairs of a description and damaged bytes. Most damage falls in the first `header` bytes."""
    chance = random.Random(seed)

    def place():
        return chance.randrange(min(header, len(data)) if chance.random() < 0.8 else len(data))

    for _ in range(cuts):
        end = place()
        yield f"cut at {end}", data[:end]
    for _ in range(flips):
        copy, changes = bytearray(data), {}
        for _ in range(chance.choice((1, 1, 2, 8))):
            at = place()
            flipped = copy[at] ^ 1 << chance.randrange(8)
            copy[at] = changes[at] = chance.choice((flipped, flipped, 0, 0x7F, 0xFF))
        yield f"bytes set: {changes}", bytes(copy)


def read_everything(path, **options):
    """Read each channel as a scan would, and check what a result promises."""
    first = open_capture(path, **options)
    for channel in [options["channel"]] if "channel" in options else first.channels[:8]:
        whole = open_capture(path, **{**options, "channel": channel})
        for capture in islice(whole.each_segment(), 8):
            assert 0 < capture.sample_rate < np.inf
            for start in range(0, min(len(capture), _MOST_SAMPLES), _BLOCK):
                block = capture.read(start, _BLOCK)
                assert len(block) == min(_BLOCK, len(capture) - start)
                assert np.isfinite(block).all()
            if len(capture) <= _MOST_SAMPLES:
                assert capture.clipped() >= 0


def assert_survives_damage(
    path, *, target=None, seed=0, cuts=25, flips=100, header=1024, **options
):
    """Damage `target` (by default `path`) in many ways, opening `path` with `options` each time.

    Returns how many copies were `read` and `refused`. The file is restored.
    """
    target = target or path
    sound = target.read_bytes()
    read_everything(path, **options)  # The sound file must read; this also does the lazy imports.
    outcomes = Counter()
    tracemalloc.start()
    try:
        for what, data in damaged_copies(sound, seed=seed, cuts=cuts, flips=flips, header=header):
            target.write_bytes(data)
            tracemalloc.reset_peak()
            outcomes[_outcome(path, what, options)] += 1
            assert tracemalloc.get_traced_memory()[1] < MOST_MEMORY, what
    finally:
        tracemalloc.stop()
        target.write_bytes(sound)
    return outcomes


def _outcome(path, what, options):
    try:
        read_everything(path, **options)
    except InputError as error:
        assert path.name.partition(".")[0] in str(error), f"{what}: no file named in: {error}"
        return "refused"
    except Exception as error:
        error.add_note(f"{path.name}, {what}")
        raise
    return "read"
