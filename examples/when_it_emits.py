"""When an emission happens.

Zero span watches the worst emission against time. It swells twice in each mains cycle, while the
rectifier conducts.
"""

import detectors

CAPTURE = "captures/converter.isf"

worst = detectors.check(detectors.scan(CAPTURE, limit="cispr32-b-mains")).emissions[0]
print(worst.label)
detectors.analysis.zero_span(CAPTURE, worst.frequency).plot().savefig("when_it_emits.png")
