import os

import numpy as np
import pytest

from detectors import open_capture
from detectors.capture.file_names import Tuning, tuning_from_name
from detectors.core.errors import CaptureError, SettingsError
from tests.capture.damage import assert_survives_damage


@pytest.mark.parametrize(
    ("name", "rate", "center"),
    [
        ("g001_433.92M_250k.cu8", 250e3, 433.92e6),
        ("g001_433.92m_250k.cu8", 250e3, 433.92e6),
        ("g017_868M_1024k.cs16", 1024e3, 868e6),
        ("x_868.625M_2M4_issue48.cu8", 2.4e6, 868.625e6),
        ("x_433M92_250k.cu8", 250e3, 433.92e6),
        ("dut_14.2MHz_2.4Msps.cs8", 2.4e6, 14.2e6),
        ("dut_2.45GHz_20MSps.cs8", 20e6, 2.45e9),
        ("gqrx_20240101_120000_100000000_1800000_fc.raw", 1.8e6, 100e6),
        ("HackRF-20200101_120000-433_92MHz-2MSps-2MHz.complex16s", 2e6, 433.92e6),
        ("RTL-SDR-20200101_120000-868,3MHz-250KSps-1MHz.complex", 250e3, 868.3e6),
        ("SDRSharp_20200101_120000Z_7100000Hz_IQ.wav", None, 7.1e6),
        ("baseband_100000000Hz_12-00-00_01-01-2024.wav", None, 100e6),
        ("HDSDR_20250724_022038Z_7468kHz_RF.wav", None, 7468e3),
        ("2023-01-01_12-00-00_6000000SPS_1701300000Hz.s16", 6e6, 1701.3e6),
        ("run_fc100e6_fs2.4e6.cf32", 2.4e6, 100e6),
        ("fs1_run3.cu8", None, None),
        ("dut_100M_2.4M.cu8", None, None),
        ("dut_250k_1024k.cu8", None, None),
        ("dut_2M4.cu8", None, None),
        ("20240101_120000.cu8", None, None),
    ],
)
def test_names_give_the_tuning_unless_ambiguous(name, rate, center):
    assert tuning_from_name(name) == Tuning(rate, center)


@pytest.mark.parametrize(
    "stem", ["gps_10ms_4MHz", "dut_3m", "band_40m", "cable_1m5", "mains_50Hz", "rbw_120kHz"]
)
def test_other_numbers_in_a_name_are_no_centre(stem):
    assert tuning_from_name(f"{stem}.cu8", known_rate=4e6).center is None
    assert tuning_from_name(f"{stem}_100MHz.cu8", known_rate=4e6).center == 100e6


def test_a_rate_in_the_name_is_not_taken_for_the_centre():
    assert tuning_from_name("dut_2.4M.cu8", known_rate=2.4e6).center is None
    assert tuning_from_name("dut_100M_2.4M.cu8", known_rate=2.4e6).center == 100e6
    assert tuning_from_name("sine_200k.f32", iq=False).sample_rate is None


@pytest.mark.parametrize(
    ("extension", "dtype", "codes", "expected"),
    [
        ("cu8", "u1", [255, 0, 191, 64], [1 - 1j, (63.5 - 63.5j) / 127.5]),
        ("complex16u", "u1", [255, 0], [1 - 1j]),
        ("cs8", "i1", [64, -128], [0.5 - 1j]),
        ("cs16", "<i2", [16384, -8192], [0.5 - 0.25j]),
        ("complex32s", "<i2", [16384, -8192], [0.5 - 0.25j]),
        ("cs32", "<i4", [1 << 30, 0], [0.5]),
        ("cfile", "<f4", [0.5, 3], [0.5 + 3j]),
        ("cf64", "<f8", [0.5, 3], [0.5 + 3j]),
        ("s16", "<i2", [16384, -8192], [0.5, -0.25]),
        ("f32", "<f4", [0.5, 3], [0.5, 3]),
    ],
)
def test_each_type_reads_at_full_scale_one(tmp_path, extension, dtype, codes, expected):
    path = tmp_path / f"x_1Msps.{extension}"
    np.array(codes, dtype).tofile(path)
    capture = open_capture(path)
    assert capture.read(0, 9) == pytest.approx(expected, abs=1e-6)
    assert (capture.unit, capture.sample_rate, capture.sdr) == ("FS", 1e6, extension[0] == "c")


def test_an_unnamed_type_and_rate_are_asked_for(tmp_path):
    path = tmp_path / "x.dat"
    np.random.default_rng(0).integers(0, 256, 4000, np.uint8).tofile(path)
    with pytest.raises(CaptureError, match="`format`"):
        open_capture(path)
    with pytest.raises(CaptureError, match="`sample_rate`"):
        open_capture(path, format="sc16")
    with pytest.raises(SettingsError, match="did you mean cs16"):
        open_capture(path, format="cs166")
    assert len(open_capture(path, format="CI16_LE", sample_rate=1e6)) == 1000


def test_codes_at_the_rails_are_counted_once(tmp_path):
    path = tmp_path / "x_1M_250k.cu8"
    path.write_bytes(bytes([0, 128, 255, 255, 1, 254]))
    capture = open_capture(path)
    capture.read(0, 3), capture.read(1, 2)
    assert capture.clipped() == 3


def test_a_file_that_ends_within_a_sample_is_refused(tmp_path):
    path = tmp_path / "x_1M_250k.cs16"
    path.write_bytes(bytes(4002))
    with pytest.raises(CaptureError, match=r"truncated.*byte 4000"):
        open_capture(path)


@pytest.mark.skipif(os.name == "nt", reason="Windows does not let an open file shrink")
def test_a_file_that_shrinks_while_it_is_read_is_refused(tmp_path):
    path = tmp_path / "x_1M_250k.cs16"
    path.write_bytes(bytes(4000))
    capture = open_capture(path)
    os.truncate(path, 2000)
    with pytest.raises(CaptureError, match="shrank"):
        capture.read(0, 1000)


def test_survives_damage(tmp_path):
    path = tmp_path / "x_1M_250k.cf32"
    np.linspace(-1, 1, 400, dtype="<f4").tofile(path)
    assert assert_survives_damage(path)["refused"]
