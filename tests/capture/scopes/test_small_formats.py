"""Formats of one small reader each, written here from their descriptions."""

import io
import json
import struct
import zipfile

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from detectors.capture.formats.scopes.tektronix import tek_isf
from detectors.capture.opening import open_capture
from detectors.core.errors import CaptureError
from tests.capture.damage import assert_survives_damage
from tests.capture.scope_files import RAMP, header, isf, stored, tek_wfm


def owon(flat=False, mode="SAMPle"):
    """CH2: 200 mV a division behind a 10x probe, one division up."""
    scale = {"Current_Rate": 10000.0, "Current_Ratio": 3.125}
    if flat:
        second = {
            "Index": "CH2", "Availability_Flag": "TRUE", "Sample_Rate": "(2.5MS/s)",
            "Acqu_Mode": mode, "Vscale": "200mV", "Reference_Zero": "50",
            "Probe_Magnification": "10X",
        }  # fmt: skip
        settings = {"channel": [second | scale]}
    else:
        second = {"NAME": "CH2", "DISPLAY": "ON", "PROBE": "10X", "SCALE": "200mV", "OFFSET": 50}
        settings = {
            "SAMPLE": {"DATALEN": len(RAMP), "SAMPLERATE": "(2.5MS/s)", "TYPE": mode},
            "CHANNEL": [{"NAME": "CH1", "DISPLAY": "OFF"}, second | scale],
        }
    text = json.dumps(settings).replace("}]", "},]").encode()
    codes = stored(RAMP * 256, "<i2")
    return b"SPBXDS" + struct.pack(f"<I{len(text)}sI", len(text), text, len(codes)) + codes


def hantek(mode=0):
    """CH2: 200 mV a division behind a 10x probe, one division up."""
    block = 8 + 2 * 64
    fields = [
        (block, "HB", mode, 1),
        (block + 8, "I4xd", len(RAMP), 2.5e6),
        (block + 48, "iBB", 25, 8, 1),
    ]
    return header(344, (0, "4sI", b"lwf", 2001), *fields) + stored(RAMP, "<i2") + b"xV4\x12"


def alb():
    def table(title, column, settings=""):
        return (
            f"TABLE_BEGIN {title}\nBYTE_ORDER=BIG_ENDIAN\nNUM_ROWS={len(RAMP)}\nCOLUMN {column}\n"
            f"X_INC=4.0e-07\n{settings}TABLE_END\n"
        )

    logic = table('"Scope Digital"', '"Pod 1" VALUE NBYTES=1 UNSIGNED_INTEGER WIDTH_BITS=8')
    analog = table(
        '"Scope Analog Ch2" ANALOG',
        '"CH2" VALUE NBYTES=2 INTEGER WIDTH_BITS=16',
        "Y_INC=3.125e-04\nY_ORG=-2.0\nY_REF=0\n",
    )
    text = f"AGILENT_BINARY_DATA\nHEADER_BEGIN\n{logic}{analog}HEADER_END\n"
    return text.encode() + bytes(len(RAMP)) + stored(RAMP * 256, ">i2")


def sigrok(pieces=range(1, 12)):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", "[device 1]\nsamplerate=2.5 MHz\nprobe1=D0\nanalog9=CH2\n")
        archive.writestr("logic-1-1", bytes(len(RAMP)))
        for number in sorted(pieces, key=str):
            part = np.array_split(VOLTS, 11)[number - 1]
            archive.writestr(f"analog-1-9-{number}", stored(part, "<f4"))
    return data.getvalue()


def siglent_5():
    fields = [
        (0xF0, "I", 1),
        (0x160, "dI", 2, 8),
        (0x170, "dI", 2, 8),
        (0x1B88, "IdI", 201, 2.5, 10),
    ]
    return header(0x2000, (0, "I", 5), *fields) + stored(RAMP + 128, "u1")


def siglent_6():
    waveform = header(
        264, (4, "I", 264), (14, "H16s", 2, b"CH2"), (104, "d", 4e-7), (144, "2s", b"s"),
        (176, "dd", 153, 0.08), (224, "2s", b"V"), (240, "IIQQ", 8, 0, len(RAMP), len(RAMP)),
    )  # fmt: skip
    start = header(108, (0, "IHH32s64xI", 6, 108, 0, b"SDS1002X-E", 1))
    return start + waveform + bytes(8) + stored(RAMP + 128, "u1")


def ascii_isf():
    keys = {"ENCDG": "ASC", "WFID": '"CH2"', "XINCR": 4e-7, "YMULT": 0.08, "YOFF": 25, "YZERO": 0}
    preamble = isf(RAMP, "i1", **keys).partition(b":CURVE #")[0]
    return preamble + b":CURVE " + ",".join(map(str, RAMP)).encode() + b"\r\n"


VOLTS = RAMP * 0.08 - 2
FILES = {
    "owon": (owon(), "owon-bin", []),
    "owon-flat": (owon(flat=True, mode="PEAK"), "owon-bin", ["peak-detect"]),
    "hantek": (hantek(), "hantek-lwf", []),
    "hantek-averaged": (hantek(1), "hantek-lwf", ["averaged"]),
    "alb": (alb(), "agilent-alb", ["screen-dump"]),
    "sigrok": (sigrok(), "sigrok", []),
    "siglent-5": (siglent_5(), "siglent-bin", ["uncertain-scale", "probe-unknown"]),
    "siglent-6": (siglent_6(), "siglent-bin", ["uncertain-scale"]),
    "ascii-isf": (ascii_isf(), "tek-isf", []),
}


def saved(folder, data, name="capture"):
    (folder / name).write_bytes(data)
    return folder / name


@pytest.mark.parametrize("name", FILES)
def test_reads_its_true_values_and_survives_damage(tmp_path, monkeypatch, name):
    monkeypatch.setattr(tek_isf, "_ASCII_BYTES", 100)
    data, kind, warnings = FILES[name]
    capture = open_capture(saved(tmp_path, data))
    assert (capture.format, capture.channels, capture.unit) == (kind, ("CH2",), "V")
    assert (capture.sample_rate, [each.code for each in capture.warnings]) == (2.5e6, warnings)
    assert capture.read(0, 999) == pytest.approx(VOLTS, abs=1e-5)
    with pytest.raises(CaptureError, match="truncated or damaged"):
        open_capture(saved(tmp_path, data[: 0x1BA0 if name == "siglent-5" else -9], "cut"))
    assert_survives_damage(tmp_path / "capture", cuts=8, flips=30, header=500)


def test_a_missing_sigrok_piece_is_not_closed_up(tmp_path):
    with pytest.raises(CaptureError, match="piece 2 of a channel is missing"):
        open_capture(saved(tmp_path, sigrok([1, 3])))
    with pytest.raises(CaptureError, match="digital-only"):
        open_capture(saved(tmp_path, sigrok([])))


def test_blank_fastframe_records_take_the_first_frames(tmp_path):
    data = bytearray(tek_wfm([RAMP, -RAMP, RAMP // 2]))
    data[838 : 838 + 2 * 54] = bytes(2 * 54)
    capture = open_capture(saved(tmp_path, data), segment=1)
    assert capture.read(0, 999) == pytest.approx(-RAMP * 0.002 + 0.1, abs=1e-6)


def test_tektronix_h5_has_its_rate_and_a_dpx_mat_is_a_spectrum(tmp_path):
    with h5py.File(tmp_path / "tek.h5", "w") as file:
        file.update(Data=VOLTS, Spacing=[4e-7], StartTime=[0.0])
    assert open_capture(tmp_path / "tek.h5").sample_rate == pytest.approx(2.5e6)
    savemat(tmp_path / "dpx.mat", {"S0": VOLTS, "SpectraCenter": 1e8, "SpectraSpan": 4e7})
    with pytest.raises(CaptureError, match="a spectrum"):
        open_capture(tmp_path / "dpx.mat")


@pytest.mark.parametrize(
    ("name", "data", "what"),
    [
        ("a.WDF", b"%WDF" + bytes(99), "Yokogawa .WDF"),
        ("a.wav", b"\1" + bytes(14_999), "FNIRSI"),
        ("b.wav", struct.pack(">7I", 28, 90, 118, 9, 127, 9, 9) + bytes(200), "FNIRSI"),
        ("a.dat", b"\0\1\0ANALYSIS\0Transient Analysis" + bytes(99), "PSpice"),
        ("a.bin", b"SPBV01" + bytes(99), "early Owon"),
        ("a.psdata", b"\x1f\x8b\x08" + bytes(99), "PicoScope"),
        ("a.scopesession", b"instruments:\n  inst1:\n    nick: scope\n", "ngscopeclient"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_decoded_is_refused_by_name(tmp_path, name, data, what):
    with pytest.raises(CaptureError, match=f"this is .*{what}.*CSV"):
        open_capture(saved(tmp_path, data, name))
