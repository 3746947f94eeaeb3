import json
import math

import numpy as np
import pytest

from detectors.compliance.transducers.transducer_files import load_transducer
from detectors.core.errors import LimitError

TWO_PORT = "{f} 0.1 0 {s21} 0.001 0 0.1 0\n"


@pytest.fixture
def load(tmp_path):
    def call(text, name="table.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return load_transducer(tmp_path / name)

    return call


@pytest.mark.parametrize(
    ("title", "value", "db", "unit"),
    [
        ("LISN voltage division factor (dB)", 10.2, 10.2, "dB"),
        ("Cable loss [dB]", 1.5, 1.5, "dB"),
        ("Limiter attenuation", 10, 10, "dB"),
        ("correction_db", -3, -3, "dB"),
        ("dB", 4, 4, "dB"),
        ("Preamplifier gain (dB)", 30, -30, "dB"),
        ("gain_db", 30, -30, "dB"),
        ("Gain correction (dB)", -30, -30, "dB"),
        ("S21 (dB)", -10, 10, "dB"),
        ("S21 corrected (dB)", -10, 10, "dB"),
        ("Real gain at 25°C (dB)", 20, -20, "dB"),
        ("Loss re 50 ohm (dB)", 2, 2, "dB"),
        ("factor_db_per_m", 13, 13, "dB/m"),
        ("S12 (dB)", -10, 10, "dB"),
        ("Attenuator S21 (dB)", -10, 10, "dB"),
        ("Transmission loss (dB)", 10, 10, "dB"),
        *(
            (word, 20, -20, "dB")
            for word in ("Verstärkung", "Ganancia", "Guadagno", "ゲイン", "이득")
        ),
        *((word, 3, 3, "dB") for word in ("Dämpfung", "Pertes", "Atenuación", "衰减", "Затухание")),
        ("Clamp factor (dBpW/µV)", 3, 3, "dBpW/uV"),
        ("Antenna Factor (dB/m)", 13, 13, "dB/m"),
        ("AF (dB)", 13, 13, "dB/m"),
        ("dB(1/m)", 13, 13, "dB/m"),
        ("Antenna factor (dBS/m)", -30, -30, "dBS/m"),
        ("Transfer impedance (dBΩ)", 14, -14, "dBS"),
        ("Zt [dB Ohm]", -6, 6, "dBS"),
        ("Transfer impedance (ohm)", 10, -20, "dBS"),
        ("Transfer impedance (mΩ)", 100, 20, "dBS"),
        ("Probe factor dB(1/Ω)", -14, -14, "dBS"),
        ("Factor (dBuV/FS)", 95, 95, "dBuV/FS"),
        ("dBFS to dBµV (dB)", 95, 95, "dBuV/FS"),
    ],
)
def test_the_title_sets_the_sign_and_the_unit(load, title, value, db, unit):
    table = load(f"Frequency (MHz),{title}\n1,{value}\n100,{value}\n")
    assert (float(table.at(10e6)), table.unit) == (pytest.approx(db), unit)
    assert bool(table.sign_assumed) == (title == "dB")


def test_an_antennas_gain_becomes_its_factor(load):
    table = load("Frequency (MHz),Gain (dBi)\n30,2.15\n1000,2.15\n")
    wavelength = 299.792458 / 300
    factor = 20 * math.log10(9.73 / (wavelength * math.sqrt(1.64)))
    assert (float(table.at(300e6)), table.unit) == (pytest.approx(factor, abs=0.01), "dB/m")


@pytest.mark.parametrize(
    "text",
    [
        "Frequency (MHz),Gain (dB)\r\n0.15,20.5\r\n30,18\r\n\r\n,\r\n",
        "Preamp, serial 12\nFrequenz [kHz];Gain [dB];\n150;20,5;\n30000;18;\n",
        "# Frequency (MHz), Gain (dB)\n0.15\t20.5\n# mid-band\n30\t18\n",
        "Frequency in MHz Gain in dB\n0.15 20.5\n30 18",
        "Frequency  Gain\n150 kHz  20.5 dB\n30 MHz  18 dB\n",
        "frequency,gain\n30M,18\n150k,20.5\n150k,20.5\n",
        "Frequency,Gain,Phase\nMHz,dB,(deg)\n0.15,20.5,3\n30,18,90\n",
        "No,Gain (dB),Uncertainty (dB),Frequency (Hz)\n1,20.5,0.3,150000\n2,18,0.3,3e7\n",
        ",Frequency (MHz),Gain (dB)\n,0.15,20.5\n,30,18\n",
        "150000,-20.5\n30000000,-18\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_however_it_was_saved(load, text, encoding):
    table = load(text, encoding=encoding)
    assert (table.frequency, table.db) == ((150e3, 30e6), (-20.5, -18))


@pytest.mark.parametrize(
    ("header", "db", "unit"),
    [
        ("", 10, "dB"),
        ("# interpolation: linear\n", 20 / 11, "dB"),
        (
            'Amplitude Correction\n"High gain horn"\n""\nA.02.06,N9020A\nP13 EA3,01\n'
            "Frequency Unit,Hz\nAntenna Unit,dBuV/m\nFrequency Interpolation,Linear\nDATA\n",
            20 / 11,
            "dB/m",
        ),
        (
            "sep=;\nType;RS_TransducerFactor;\nComment;Gain stage\nXAxisScaling;LOG\n"
            "YAxisUnit;LEVEL_DBUA\nYAxisScaleMode;ABSOLUTE\nNoOfPoints;2\n",
            10,
            "dBS",
        ),
    ],
)
def test_log_interpolation_unless_the_table_says_otherwise(load, header, db, unit):
    mark = ";" if "sep=" in header else ","
    table = load(f"{header}1000000{mark}0\n100000000{mark}20\n")
    assert (float(table.at(10e6)), table.unit) == (pytest.approx(db), unit)
    np.testing.assert_array_equal(table.at([0.999e6, 1e6, 100e6, 100.1e6]), [np.nan, 0, 20, np.nan])


def test_a_step_and_a_row_at_zero_hertz(load):
    table = load("MHz,dB\n0,0\n1,10\n1,2\n100,2\n100,5\n200,5\n")
    assert table.at([0.5e6, 1e6, 1.01e6, 99e6, 100e6]) == pytest.approx([5, 10, 2, 2, 5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("MHz,Preamp (dB)\n1,20\n2,20\n", "add or to subtract"),
        ("MHz,Gain/loss (dB)\n1,20\n2,20\n", "add or to subtract"),
        ("# preamplifier gain\nMHz,dB\n1,20\n2,20\n", "line 1.*suggests gain"),
        ("MHz,Transfer impedance\n1,5\n2,5\n", "ohm or dBohm"),
        ("MHz,Impedance (ohm)\n1,50\n2,50\n", "not a factor in dB"),
        ("MHz,S21 re,S21 im\n1,0.3,0.1\n2,0.3,0.1\n", "real and imaginary"),
        ("MHz,Gain (linear)\n1,10\n2,10\n", "not a factor in dB"),
        ("MHz,Level (dBuV)\n1,50\n2,50\n", "not a factor in dB"),
        ("MHz,L (dB),N (dB)\n1,1,2\n2,1,2\n", "several columns"),
        ("30,13\n1000,20\n", "have no unit"),
        ("MHz,dB\n1,10\n", "two frequencies"),
        ("MHz,dB\n1,10\n2,\n3,10\n", "line 3"),
        ("MHz,dB\n1,(10)\n2,10\n3,10\n", "line 2"),
        ("MHz,dB\n#DIV/0!,10\n2,10\n3,10\n", "line 2"),
        ("MHz,dB\n1,10\n2,nan\n3,10\n", "line 3"),
        ("MHz,dB\n1,10\n2,1e9\n", "cannot be right"),
        ("MHz,dB\n1,10\n2,10\n1,12\n2,12\n", "start again"),
        ("Amplitude Correction\nAntenna Unit,dBpT\nDATA\n1e6,1\n2e6,1\n", "dBpT"),
    ],
)
def test_doubt_is_refused(load, text, message):
    with pytest.raises(LimitError, match=rf"table\.csv.*{message}"):
        load(text)


@pytest.mark.parametrize(
    ("header", "first", "s21"),
    [
        ("# MHz S DB R 50\n", 1, "20 45"),
        ("! amplifier\n#  khz s ri r 50.0 ! note\n", 1e3, "-6 8"),
        ("", 1e-3, "10 -90"),
        ("# HZ S MA R 50\n", 1e6, "10\n-90"),
    ],
)
def test_touchstone_gives_minus_s21(load, header, first, s21):
    rows = "".join(TWO_PORT.format(f=f, s21=s21) for f in (first, 2 * first))
    table = load(f"{header}{rows}! noise\n{first} 1.5 0.3 40 0.2\n", "amplifier.S2P")
    assert (table.frequency, table.db) == ((1e6, 2e6), pytest.approx((-20, -20)))


def test_touchstone_2_may_put_s12_first(load):
    text = (
        "[Version] 2.0\n# MHz S MA R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
        "[Reference]\n50 50\n[Network Data]\n"
        + "".join(TWO_PORT.format(f=f, s21="1 0") for f in (1, 2))
        + "[End]\n"
    )
    assert load(text, "pad.ts").db == pytest.approx((60, 60))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.s1p", "# MHz S DB R 50\n1 0 0\n2 0 0\n3 0 0\n", "1-port"),
        ("a.s2p", "# MHz Z MA R 50\n", "S matrix"),
        ("a.s2p", "# MHz S MA R 75\n", "not 50"),
        ("a.ts", "# MHz S MA R 50\n[Reference]\n50 ! in\n75\n[Network Data]\n", "not 50"),
        ("a.s2p", TWO_PORT.format(f=1, s21="0 0"), "nothing gets through"),
        ("a.s2p", TWO_PORT.format(f=1, s21="1 0") + "2 0.1 0 1\n", "line 2"),
    ],
)
def test_touchstone_refusals(load, name, text, message):
    with pytest.raises(LimitError, match=message):
        load(text, name)


@pytest.mark.parametrize("name", ["antenna_factor.csv", "Mini-circuits_VAT-10+.s2p"])
def test_real_tables(real_captures, name):
    index = json.loads((real_captures / "text-iq.json").read_text(encoding="utf-8"))
    expect = next(each["expect"] for each in index if each["file"] == f"transducer/{name}")
    table = load_transducer(real_captures / "transducer" / name)
    assert (table.span, table.unit) == ((expect["start"], expect["stop"]), expect["unit"])
    frequency, factor = expect["max"]["factor"]
    assert max(table.db) == float(table.at(frequency)) == pytest.approx(factor)


def test_touchstone_agrees_with_scikit_rf(real_captures):
    path = real_captures / "transducer" / "Mini-circuits_VAT-10+.s2p"
    network = pytest.importorskip("skrf").Network(str(path))
    assert load_transducer(path).at(network.f) == pytest.approx(-network.s_db[:, 1, 0])
