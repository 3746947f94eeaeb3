"""What is noted of a capture's samples while they are read for another purpose."""

from detectors.capture.samples import Block


class Tally:
    """Several threads may call `see` at once, with blocks that overlap."""

    def __init__(self) -> None:
        self.varied = False
        """Whether any two samples differ."""
        self.first: complex | None = None

    def see(self, block: Block) -> None:
        if block.size and not self.varied:
            if self.first is None:
                self.first = block[0]
            if (block != self.first).any():
                self.varied = True
