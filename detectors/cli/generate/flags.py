"""What the `cispr generate` commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from detectors.cli.common.console import say
from detectors.cli.common.flags import option
from detectors.core.units import format_hz, parse_positive

Output = Annotated[
    Path, typer.Option("-o", "--output", metavar="FILE", help="Ends in .npz, .npy, .csv or .isf.")
]
Rate = Annotated[str, typer.Option("--rate", metavar="HZ", help="Sample rate.")]
Duration = Annotated[str, typer.Option("--duration", metavar="TIME", help="Length.")]
Center = Annotated[str | None, option("--center", "HZ", "Make IQ samples about this frequency.")]
Seed = Annotated[int, typer.Option("--seed", metavar="N", min=0, help="Of the random parts.")]


def generate(
    output: Path,
    make: Callable[..., Any],
    rate: str,
    duration: str,
    center: str | None,
    description: str,
    bits: int = 16,
) -> None:
    """Save `make(sample_rate, duration)`, with `center=` if there is one."""
    from detectors.signals.files import check_signal_path, save_signal

    sample_rate = parse_positive(rate, "Hz", "--rate")
    iq = {} if center is None else {"center": parse_positive(center, "Hz", "--center")}
    suffix = check_signal_path(output, bool(iq), bits)
    samples = make(sample_rate, parse_positive(duration, "s", "--duration"), **iq)
    save_signal(output, samples, sample_rate, iq.get("center"), description, bits)
    say(f"{output}: synthetic {description}, {len(samples):,} samples at {format_hz(sample_rate)}")
    if suffix == ".npy":
        say(f"Scan it with --rate {rate}" + (f" --center {center}" if iq else ""))
