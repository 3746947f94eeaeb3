"""What the detectors make of pulses.

The same impulse is repeated at different rates. Peak does not change. Quasi-peak falls slowly as
the pulses become rarer, and average falls by 20 dB per decade.
"""

from matplotlib import pyplot

import detectors

RATE, CENTER = 48e3, 1e6
repetitions = [2, 5, 10, 20, 50, 100, 200, 500, 1000]

spectra = [
    detectors.scan(
        detectors.signals.pulses(RATE, 2.0, repetition, center=CENTER),
        sample_rate=RATE,
        center=CENTER,
        frequencies=[CENTER],
        periodic=True,
    )
    for repetition in repetitions
]

figure, axes = pyplot.subplots(figsize=(8, 4.5), layout="constrained")
for detector in ("pk", "qp", "av"):
    axes.semilogx(
        repetitions, [spectrum[detector][0] for spectrum in spectra], "o-", label=detector
    )
axes.set(xlabel="Pulses per second", ylabel="Reading in band B (dBµV)")
axes.grid(alpha=0.3)
axes.legend()
figure.savefig("pulse_response.png")
