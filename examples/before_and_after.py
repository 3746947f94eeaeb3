"""Before and after a fix.

Two scans of a switching converter are drawn over each other. The second emits 14 dB less.
"""

import detectors

LIMIT = "cispr32-b-mains"

before = detectors.scan("captures/converter.isf", limit=LIMIT)
after = detectors.scan(detectors.signals.converter(gain=-14), sample_rate=100e6, limit=LIMIT)

axes = detectors.check(before).plot(label="before")
detectors.check(after).plot(ax=axes, label="with the choke")
axes.figure.savefig("before_and_after.png")
print(detectors.check(before).to_pandas())
