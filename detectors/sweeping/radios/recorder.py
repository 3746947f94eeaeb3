"""A radio behind a program that writes its samples."""

import re
import threading
from dataclasses import dataclass
from pathlib import Path

from detectors.core.units import format_hz, format_seconds
from detectors.sweeping.radios.process import Order, Run, run_recorder
from detectors.sweeping.radios.radio import Radio, RadioError

FIELDS = ("frequency", "mhz", "rate", "gain", "samples", "seconds", "file")
FIELD = re.compile(r"\{(\w*)\}")
MOST_LAG = 0.2
"""Seconds. Most recorders do not report lost samples, but then they take too long."""

_SPARE = 8192
"""Samples that push the wanted ones through the recorder's file buffer."""
_TELLING = re.compile(r"(?i)fail|error|no supported|not found|invalid|unknown|couldn't|denied")


@dataclass(frozen=True)
class Recorder(Radio):
    template: tuple[str, ...]
    timeout: float
    failed: str = r"(?!)"
    dropped: str = r"(?!)"

    def record(self, tuned: float, count: int, path: Path, cancel: threading.Event) -> str | None:
        rate, text = self.settings.rate, " ".join(self.template)
        # rtl_sdr and rx_sdr never stop if the count is a whole number of their blocks.
        asked = (count + _SPARE) | 1
        values = {
            "frequency": f"{tuned:.0f}", "mhz": f"{tuned / 1e6:.6f}", "rate": f"{rate:.0f}",
            "gain": self.settings.gain, "samples": str(asked), "seconds": f"{asked / rate:.6f}",
            "file": str(path),
        }  # fmt: skip
        program, *words = self.template
        order = Order(
            [program, *(FIELD.sub(lambda m: values.get(m[1], m[0]), word) for word in words)],
            path, count * self.sample_bytes, rate * self.sample_bytes, self.timeout,
            to_stdout="{file}" not in text, ends_itself="{samples}" in text or "{seconds}" in text,
        )  # fmt: skip
        run = run_recorder(order, cancel)
        log = run.log.replace("\r", "")
        if fault := self._fault(run, log, order):
            raise RadioError(f"{Path(program).name}, tuned to {format_hz(tuned)}: {fault}")
        if found := re.search(self.dropped, log):
            return f"{Path(program).name} reported '{found[0][:80]}'"
        if run.lag > MOST_LAG:
            return f"the samples came {format_seconds(round(run.lag, 2))} late"
        return None

    def _fault(self, run: Run, log: str, order: Order) -> str | None:
        if self.settings.direct_sampling and re.search(r"(?:invalid|illegal) option.*D", log):
            return "this version has no direct sampling. Install rtl-sdr 2.0 or later."
        if found := re.search(self.failed, log):
            return (
                f"it said '{found[0].splitlines()[-1]}', so the radio is not set as asked. Check "
                "that the radio has this frequency, --rate and --gain."
            )
        if run.size >= order.size and not run.status:
            return None
        lines = [line.strip() for line in log.splitlines() if line.strip()]
        telling = [line for line in lines if _TELLING.search(line)][:1] or lines[-1:]
        said = f" It said '{telling[0][:200]}'." if telling else ""
        if run.status is None:
            cause = f"no samples came for {format_seconds(self.timeout)}, so it was stopped."
            return f"{cause}{said} Plug the radio in again, or raise --timeout if it starts slowly."
        share = min(run.size / order.size, 1)
        return (
            f"it ended with status {run.status} after {share:.0%} of the samples.{said} Check that "
            "the radio is plugged in, that no other program uses it, and that the disk has room."
        )
