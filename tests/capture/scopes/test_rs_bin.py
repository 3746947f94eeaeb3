import pytest

from detectors.capture.opening import open_capture
from detectors.core.errors import CaptureError
from tests.capture.damage import assert_survives_damage
from tests.capture.scope_checks import assert_reads, blocking, clipped
from tests.capture.scope_files import RAMP, rohde_schwarz


def export(folder, *arguments, **changes):
    paths = folder / "capture.1.bin", folder / "capture.1.Wfm.bin"
    for path, data in zip(paths, rohde_schwarz(*arguments, **changes), strict=True):
        path.write_bytes(data)
    return paths


@pytest.mark.parametrize("which", [0, 1], ids=["header", "data"])
@pytest.mark.parametrize(("dtype", "factor"), [("<i1", 1), ("<i2", 256)])
def test_raw_codes_open_by_either_name(tmp_path, which, dtype, factor):
    paths = export(tmp_path, [[RAMP * factor]], dtype)
    capture = open_capture(paths[which])
    assert (capture.format, capture.channel, capture.sample_rate) == ("rs-bin", "CH2", 1e8)
    assert set(capture.files) == set(paths)
    assert_reads(capture, RAMP * 0.01 + 0.5 - 0.253)
    assert (capture.quantum, capture.clipped()) == (pytest.approx(0.01), 0)


@pytest.mark.parametrize("stamps", [False, True])
@pytest.mark.parametrize(("dtype", "times"), [("<i1", False), ("<f4", False), ("<f4", True)])
def test_several_channels_and_acquisitions(tmp_path, dtype, times, stamps):
    acquisitions = [[RAMP, RAMP], [RAMP, RAMP], [RAMP, -RAMP]]
    path, _ = export(tmp_path, acquisitions, dtype, times=times, stamps=stamps)
    capture = open_capture(path, channel=3, segment=2)
    assert (capture.channels, capture.segments, capture.unit) == (("C1", "C3"), 3, "A")
    assert_reads(capture, -RAMP * 0.02 + 0.5 if dtype == "<i1" else -RAMP)


def test_old_firmware_gives_the_settling_samples_as_times(tmp_path):
    old = {"LeadingSettlingSamples": None, "FirmwareVersion": None}
    path, _ = export(tmp_path, [[RAMP]], "<f4", XStart=0, HardwareXStart=-3e-8, **old)
    assert_reads(open_capture(path), RAMP)


def test_the_converter_ends_at_126(tmp_path):
    assert clipped(open_capture(export(tmp_path, [[[0, 125, 126, -126, -128]]])[0])) == 3


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"TraceType": "eRS_TRACE_TYPE_AVERAGE"}, {"averaged": (True, False)}),
        ({"MultiChannelVerticalPosition": [2] * 4}, {"uncertain-offset": (False, False)}),
    ],
)
def test_warns(tmp_path, changes, expected):
    assert (
        blocking(open_capture(export(tmp_path, [[RAMP, RAMP]], **changes)[0], channel=1))
        == expected
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"TraceType": "eRS_TRACE_TYPE_ENVELOPE"}, "peak-detect"),
        ({"InterleavedTraceCount": 2}, "peak-detect"),
        ({"SourceType": "eRS_SIGNAL_SOURCE_TYPE_SPECTRUM"}, "FFT"),
        ({"SourceType": "eRS_SIGNAL_SOURCE_TYPE_DIGITAL"}, "digital-only"),
        ({"SignalResolution": None}, "SignalResolution"),
        ({"SignalHardwareRecordLength": 10**12}, "truncated"),
    ],
)
def test_refuses_by_name(tmp_path, changes, cause):
    with pytest.raises(CaptureError, match=cause):
        open_capture(export(tmp_path, [[RAMP]], **changes)[0])


@pytest.mark.parametrize("lost", [0, 1])
def test_names_the_missing_half(tmp_path, lost):
    paths = export(tmp_path, [[RAMP]])
    paths[lost].unlink()
    with pytest.raises(CaptureError, match=f"{paths[lost].name}, is missing"):
        open_capture(paths[1 - lost])


def test_refuses_xml_entities(tmp_path):
    path, data_path = export(tmp_path, [[RAMP]])
    path.write_bytes(b'<!DOCTYPE d [<!ENTITY a "aaaa">]><Database>&a;</Database>')
    with pytest.raises(CaptureError, match="entities"):
        open_capture(data_path)


@pytest.mark.parametrize("which", [0, 1], ids=["header", "data"])
def test_survives_damage(tmp_path, which):
    paths = export(tmp_path, [[RAMP, RAMP]] * 2)
    outcomes = assert_survives_damage(
        paths[0], target=paths[which], flips=60, header=(4096, 16)[which]
    )
    assert outcomes["refused"] >= 20
