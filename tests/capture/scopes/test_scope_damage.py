import pytest

from tests.capture.damage import assert_survives_damage
from tests.capture.scope_checks import assert_refused, saved
from tests.capture.scope_files import (
    RAMP,
    bin_file,
    bin_waveform,
    isf,
    lecroy,
    rigol_dho,
    rigol_ds,
    rigol_ds1000,
    rigol_ds1000z,
    siglent,
    tek_wfm,
)

CODES = RAMP[:200] + 128
FLOATS = RAMP.astype("<f4")
# Each file, and how much of it is header.
FILES = {
    "isf": (isf(RAMP), 220),
    "tek frames": (tek_wfm([RAMP, RAMP]), 900),
    "tek iq": (tek_wfm([RAMP[:20]], metadata={"IQ_centerFrequency": 1e6}), 1024),
    "lecroy": (lecroy([RAMP, RAMP]), 360),
    "lecroy 1.0": (lecroy([RAMP], ">i2", template="LECROY_1_0"), 330),
    "keysight": (bin_file(b"AG10", *[bin_waveform("1", (1, FLOATS))] * 2), 164),
    "rigol bin": (bin_file(b"RG03", bin_waveform("", (1, FLOATS), wide=True)), 172),
    "ds1000e": (rigol_ds1000({1: CODES, 2: CODES}), 150),
    "ds1000b": (rigol_ds1000({2: CODES}, magic=b"\xa5\xa5\xa4\1", start=420), 190),
    "ds1000z": (rigol_ds1000z([CODES, CODES], 3), 270),
    "ds2000": (rigol_ds(2, {2: CODES}, woven=True), 260),
    "ds4000": (rigol_ds(4, {1: CODES}), 280),
    "dho": (rigol_dho({1: CODES * 200, 2: CODES * 200}), 380),
    "siglent 1": (siglent("1", {1: CODES}), 320),
    "siglent 4": (siglent("4", {1: CODES * 256}, "<u2"), 660),
}


@pytest.mark.parametrize("name", FILES)
def test_damage_ends_in_a_result_or_an_input_error(tmp_path, name):
    data, header_bytes = FILES[name]
    outcomes = assert_survives_damage(saved(tmp_path, data), cuts=10, flips=70, header=header_bytes)
    assert outcomes["read"] and outcomes["refused"]


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("lost", [9, 100])
def test_a_file_cut_short_is_refused(tmp_path, name, lost):
    assert_refused(tmp_path, FILES[name][0][:-lost], "truncated")
