"""How often the verdict is true of the product, on the modelled bench of tests/modelled.

python -m benchmarks.verdicts [--trials 560] [--seed 0] [--habit NAME] [--kind NAME] [--all]

It needs ngspice. It lists the trials that are out, and exits with 1 if a target is missed.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from tests.modelled.trials import Trial, choose, run

CLOSE, CLEAR = 0.5, 3.0
"""In dB: a margin that is right, and a true margin that deserves a pass or a fail."""
LEAST_CLOSE, LEAST_DECIDED = 0.90, 0.95


def is_close(trial: Trial) -> bool:
    return bool(abs(trial.error) <= CLOSE)


def is_clear(trial: Trial) -> bool:
    return bool(abs(trial.true_margin) >= CLEAR)


def is_decided(trial: Trial) -> bool:
    return bool(trial.outcome != "inconclusive")


def misses(trial: Trial) -> bool:
    undecided = is_clear(trial) and not is_decided(trial)
    return bool(trial.wrong or (trial.careful and (undecided or not is_close(trial))))


def share(label: str, trials: Sequence[Trial], test: Callable[[Trial], object]) -> float:
    count = sum(bool(test(trial)) for trial in trials)
    print(f"{label:58}{count:4} of {len(trials):4}  {100 * count / max(len(trials), 1):5.1f} %")
    return count / len(trials) if trials else 1.0


def summarise(trials: Sequence[Trial]) -> bool:
    print(f"\n{'habit':19}{'trials':>7}{'wrong':>7}{'inconclusive':>14}{'within 0.5 dB':>15}")
    for habit in sorted({trial.habit for trial in trials}):
        own = [trial for trial in trials if trial.habit == habit]
        wrong, decided = sum(bool(t.wrong) for t in own), sum(map(is_decided, own))
        print(f"{habit:19}{len(own):7}{wrong:7}{len(own) - decided:14}{sum(map(is_close, own)):15}")
    print()
    careful = [trial for trial in trials if trial.careful]
    share("false passes", [t for t in trials if t.true_margin < 0], lambda t: t.wrong)
    share("false fails", [t for t in trials if t.true_margin > 0], lambda t: t.wrong)
    close = share("careful, within 0.5 dB of the true margin", careful, is_close)
    clear = list(filter(is_clear, careful))
    decided = share("careful and 3 dB or more from the limit, with a verdict", clear, is_decided)
    share("careless, with a verdict", [t for t in trials if not t.careful], is_decided)
    right = not any(trial.wrong for trial in trials)
    return right and close >= LEAST_CLOSE and decided >= LEAST_DECIDED


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=560)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--habit", action="append", help="only the trials with this habit")
    parser.add_argument("--kind", action="append", help="only this kind of product")
    parser.add_argument("--all", action="store_true", help="list every trial")
    arguments = parser.parse_args()
    trials = []
    with tempfile.TemporaryDirectory() as folder:
        for number in range(arguments.trials):
            kind, habit, _ = choose(number, arguments.seed)
            name = habit.__name__
            if kind in (arguments.kind or [kind]) and name in (arguments.habit or [name]):
                trials.append(run(number, arguments.seed, Path(folder)))
                if arguments.all or misses(trials[-1]):
                    print(trials[-1], flush=True)
    met = summarise(trials)
    print(f"{time.process_time():.0f} s of CPU")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
