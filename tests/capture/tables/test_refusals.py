"""What would give a wrong spectrum is refused, with the file, the line and the cause."""

import numpy as np
import pytest

from detectors.capture.containers import NotACaptureError
from detectors.capture.formats.table import body
from detectors.capture.formats.timed import line_chunks
from detectors.capture.opening import open_capture
from detectors.core.errors import CaptureError
from tests.capture.tables.helpers import FIRST, RESAVINGS, TIMES, rows, samples, save

LINES = ("time,CH1,CH2\n" + rows("{t:.6e},{a:.4e},{b:.4e}")).splitlines(keepends=True)


@pytest.fixture(params=["small", "large"])
def either_parser(request, monkeypatch):
    """A small file goes the way of a large one: through Arrow, in several chunks."""
    if request.param == "large":
        monkeypatch.setattr(body, "_WORTH_ARROW", 0)
        monkeypatch.setattr(line_chunks, "CHUNK_BYTES", 3001)
        monkeypatch.setattr("detectors.capture.formats.table.parsing._SMALLEST_FOR_ARROW", 500)


def with_cell(line, column, cell):
    cells = LINES[line - 1].rstrip().split(",")
    cells[column] = cell
    return "".join([*LINES[: line - 1], ",".join(cells) + "\n", *LINES[line:]])


@pytest.mark.parametrize("line", [2, 3, 300, 501])
@pytest.mark.parametrize("cell", ["NaN", "overload", "∞", "-inf", "9.9E+37", "1.2.3", "#VALUE!"])
def test_a_cell_that_is_no_sample(tmp_path, either_parser, line, cell):
    path = save(tmp_path, with_cell(line, 1, cell))
    with pytest.raises(CaptureError, match=rf"capture.csv, line {line}: channel CH1 holds"):
        open_capture(path)
    assert len(open_capture(path, channel="CH2")) == 500


def test_an_overload_can_be_left_out(tmp_path):
    path = save(tmp_path, with_cell(300, 1, "overload"))
    assert samples(path, to_time=200e-6) == pytest.approx(FIRST[:200])
    with pytest.raises(CaptureError, match="sample 298"):
        samples(path, to_time=400e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_cell(300, 1, ""), "line 300: channel CH1 holds nothing"),
        (with_cell(300, 2, "1,5"), "line 300: channel CH1"),
        (with_cell(300, 0, "NaN"), "line 300: .* no valid time"),
        (with_cell(300, 0, ""), "line 300: .* no valid time"),
        (with_cell(300, 0, "1e-6"), "line 300: time runs backwards"),
        ("".join(LINES + LINES[1:]), "line 502: time runs backwards"),
        ("".join(LINES[:1] + LINES[:0:-1]), "line 3: time runs backwards"),
        ("".join(LINES[:299] + LINES[300:]), "line 300: there is a gap"),
        ("".join(LINES[:299] + LINES[400:]), "line 300: there is a gap"),
        ("\n".join(LINES[:299] + LINES[302:]), "line 599: there is a gap"),
        ("".join(LINES[:299] + LINES[298:]), "line 300: time stands still"),
        ("".join([*LINES[:299], "paused\n", *LINES[299:]]), "line 300: 'paused'"),
        ("".join(LINES)[:-2], "line 501: the file is truncated"),
        ("".join(LINES)[:-5], "line 501: the file is truncated"),
        ("".join(LINES)[:-15], "line 501: the file is truncated"),
        ("Model,MSO58\nRecord Length,1000\n" + "".join(LINES), "line 503: .* announces 1000"),
        ("Sample Interval,1e-9\n" + "".join(LINES), "1 ns, but the time column steps by 1 µs"),
        ("time (?s),CH1\n" + rows("{us:.1f},{a}"), r"unit '\?s' is unknown"),
        ("Model,MSO58\nPoint Format,ENV\n" + "".join(LINES), "peak-detect"),
        ("[s],CH1[V]\n" + rows("{t:.4E},{a}", np.repeat(TIMES, 2)), "peak-detect"),
        ("in s,C1 Min in V,C1 Max in V\n" + rows("{t:E},{a},{b}"), "peak-detect"),
        ("x-axis,D0-D7\nsecond,\n" + rows("{t:E},{n}"), "digital-only"),
        ("in Hz,FFT in dBm\n" + rows("{n},{a}"), "FFT"),
        ("x-axis,FFT\nHertz,Decibel\n" + rows("{n},{a}"), "FFT"),
        ("Freq.\tV(out)\n" + rows("{n}\t({a}dB,{b}°)"), "AC analysis"),
        ("v1\tV(out)\n" + rows("{t}\t{a}"), "DC sweep"),
        ("X,CH1,Start,Increment,\nSequence,Volt,0,1e-9\n", "no rows of samples"),
        ("time,volts\n", "no rows of samples"),
        ("Zeit,Kanal A\nMillisek.,(V)\n" + rows("{us:.1f},{a}"), "unit 'Millisek.' is unknown"),
        (rows("{a}") + "\0" * 512 + rows("{a}"), "line 501: channel 1 holds"),
        (rows("{a}") + "overload\n", "line 501: channel 1 holds 'overload'"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_is_refused_for_its_cause(tmp_path, either_parser, text, message):
    with pytest.raises(CaptureError, match=f"capture.csv.*{message}"):
        open_capture(save(tmp_path, text))


def test_both_parsers_read_every_resaving(tmp_path, either_parser):
    for way, resave in RESAVINGS.items():
        path = tmp_path / f"{way}.csv"
        path.write_bytes(resave("".join(LINES)))
        assert np.array_equal(samples(path), FIRST.astype(np.float32)), way


@pytest.mark.parametrize(
    "text",
    [
        "# Notes\n\n1. Connect the LISN.\n2. Capture 20 ms.\n3. Scan it.\n4. Read the margin.\n",
        "".join(f"2024-05-01 12:00:{n:02} INFO scanned {n} files\n" for n in range(50)),
        "".join(f"{n} INFO took {n * 3} ms\n" for n in range(50)),
        "file,outcome,margin_db,frequency_hz\n" + rows("run{n}.csv,pass,{a},{n}"),
        "file,outcome,margin_db,frequency_hz\n" + rows("{n},pass,{a},{n}"),
        "import sys\n\nTABLE = [\n    1, 2,\n    3, 4,\n    5, 6,\n]\n" + "print(sys.argv)\n" * 20,
        "Frequency (MHz),Factor (dB)\n0.15,10.1\n1,10.0\n10,10.2\n30,10.4\n",
        "# GHz S DB R 50\n" + rows("{n} {a} {b}"),
    ],
    ids=[
        "notes",
        "log",
        "numbered-log",
        "summary",
        "summary-2",
        "code",
        "transducer",
        "touchstone",
    ],
)
def test_other_text_is_no_capture(tmp_path, text):
    with pytest.raises(NotACaptureError):
        open_capture(save(tmp_path, text, "other.txt"))


def test_an_endless_line_is_refused(tmp_path):
    with pytest.raises(CaptureError, match="line 3001: longer than the limit"):
        open_capture(save(tmp_path, rows("{a:.25f}") * 6 + "1" * (7 << 20)), sample_rate=1e6)
