"""A bad capture gets the same notices from every command."""

import numpy as np
import pytest

import detectors
from detectors import analysis, plc
from tests.receiver.health.digitisers import scope

RATE = 6e6
OWN = {"clipped", "no-signal", "rate-overridden"}


def clipped_codes():
    noise = np.random.default_rng(1).normal(0, 50, 300_000)
    return np.clip(noise.round(), -128, 127).astype(np.int8)


COMMANDS = {
    "clicks": lambda x, **read: analysis.count_clicks(x, "cispr14-mains", at="500k", **read),
    "zerospan": lambda x, **read: analysis.zero_span(x, 500e3, **read),
    "apd": lambda x, **read: analysis.amplitude_distribution(x, 500e3, **read),
    "modes": lambda x, **read: analysis.split_modes(x, x.copy(), stop="600k", **read),
    "psd": lambda x, **read: plc.transmit_psd(x, **read),
    "t84": lambda x, **read: plc.check_t84(x, "special-spread", rated=0.01, load=50, **read),
}


def own_notices(result):
    return [notice for notice in result.warnings if notice.code in OWN]


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("code", "samples"), [("no-signal", np.zeros(300_000)), ("clipped", clipped_codes())]
)
def test_every_command_says_what_the_scan_says(command, code, samples):
    read = {"sample_rate": RATE, "scale": 1e-3}
    expected = own_notices(detectors.scan(samples, stop="600k", **read))
    assert [notice.code for notice in expected] == [code]
    if (command, code) == ("psd", "no-signal"):  # It has no figure to give at all.
        with pytest.raises(detectors.InputError, match="no signal"):
            COMMANDS[command](samples, **read)
    else:
        assert own_notices(COMMANDS[command](samples, **read))[:1] == expected


def test_two_seconds_of_zeros_do_not_pass_the_click_test():
    result = analysis.count_clicks(
        np.zeros(96_000, np.complex64), "cispr14-mains", sample_rate="48k", center="500k",
        at="500k", operations=40,
    )  # fmt: skip
    assert result.outcome == "inconclusive"
    assert "no-signal" in {notice.code for notice in result.warnings}


@pytest.mark.parametrize(("noise", "doubted"), [(0.2, True), (0.6, False)])
def test_clicks_that_codes_could_hide_cannot_pass(noise, doubted):
    volts = scope(np.zeros(300_000), 4e-3, noise)
    result = analysis.count_clicks(
        volts, "cispr14-mains", sample_rate=RATE, at="500k", operations=40
    )
    assert ("coarse-codes" in {notice.code for notice in result.warnings}) == doubted
    assert (result.outcome == "pass") != doubted
