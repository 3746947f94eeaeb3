"""An ISN built from resistors, whose characteristics follow from its circuit."""

import numpy as np
import pytest
from pytest import approx

from detectors import plc

FREQUENCY = np.linspace(0.1e6, 31e6, 41)


def scattering(common=25, differential=100, lcl=16, signal=45, current=40, z0=50):
    """Single-ended ports L, N, L', N' with these modal properties, by the definitions."""
    mixed = np.zeros((4, 4), complex)  # d, c, d', c'
    mixed[0, 0] = (differential - 100) / (differential + 100)
    mixed[1, 1] = (common - 25) / (common + 25)
    for (row, column), loss in {(0, 1): lcl, (0, 2): signal, (1, 3): current}.items():
        mixed[row, column] = mixed[column, row] = 10 ** (-loss / 20)
    waves = np.kron(np.eye(2), np.array([[1, -1], [1, 1]]) / np.sqrt(2))
    s = waves.T @ mixed @ waves
    z = 50 * np.linalg.solve(np.eye(4) - s, np.eye(4) + s)
    return np.linalg.solve(z + z0 * np.eye(4), z - z0 * np.eye(4))


def touchstone(folder, s, frequency=FREQUENCY, z0=50):
    rows = [" ".join(f"{v.real:.10f} {v.imag:.10f}" for v in row) for row in s]
    body = ("\n" if len(s) > 2 else " ").join(rows)
    path = folder / f"isn.s{len(s)}p"
    lines = [f"{f / 1e6:.6f} {body}\n" for f in frequency]
    path.write_text(f"! synthetic\n# MHz S RI R {z0}\n" + "".join(lines))
    return path


def others(result):
    return {item.name: item.outcome for item in result.items if item.outcome != "pass"}


@pytest.mark.parametrize("z0", [50, 75])
def test_a_good_isn_reads_as_built(tmp_path, z0):
    s = scattering(27 * np.exp(0.1j), 95 * np.exp(-0.2j), z0=z0)
    result = plc.check_isn(touchstone(tmp_path, s, z0=z0))
    assert result.outcome == "pass"
    assert [i.value for i in result.items] == approx([27, 5.73, 95, -11.46, 16, 45, 40], abs=0.01)


def test_lcl_is_the_voltage_ratio_of_g117(tmp_path):
    line, neutral = 36.0, 72.0  # each to ground
    # A source behind 25 Ω drives both lines alike, and 100 Ω terminates them.
    admittance = np.diag([1 / line, 1 / neutral]) + np.eye(2) / 50
    volts = np.linalg.solve(admittance, np.ones(2) / 50)
    s = np.diag([(r - 50) / (r + 50) + 0j for r in (line, neutral)])
    result = plc.check_isn(touchstone(tmp_path, s))
    assert result["lcl"].value == approx(-20 * np.log10(abs(volts[0] - volts[1])), abs=0.01)
    assert result.outcome == "inconclusive"
    assert set(others(result)) == {"common-mode-isolation", "differential-mode-isolation"}


@pytest.mark.parametrize(
    ("item", "change"),
    [
        ("common-mode-impedance", {"common": 28.2}),
        ("common-mode-impedance", {"common": 21.8}),
        ("common-mode-phase", {"common": 25 * np.exp(-0.36j)}),
        ("differential-mode-impedance", {"differential": 111}),
        ("differential-mode-phase", {"differential": 100 * np.exp(0.45j)}),
        ("lcl", {"lcl": 12.9}),
        ("lcl", {"lcl": 19.1}),
        ("differential-mode-isolation", {"signal": 39.9}),
        ("common-mode-isolation", {"current": 34.9}),
    ],
)
def test_one_fault_fails_one_item(cispr, tmp_path, item, change):
    run = cispr("plc", "isn", touchstone(tmp_path, scattering(**change)), "--json")
    assert run.status == 1
    assert [each["name"] for each in run.json["items"] if each["outcome"] != "pass"] == [item]


def test_indoors_20_db_of_signal_attenuation_is_enough(cispr, tmp_path):
    assert (
        cispr("plc", "isn", touchstone(tmp_path, scattering(signal=21)), "--use", "indoor").status
        == 0
    )


def test_another_port_order(cispr, tmp_path):
    path = touchstone(tmp_path, scattering()[[0, 2, 1, 3]][:, [0, 2, 1, 3]])
    assert cispr("plc", "isn", path).status == 1
    assert cispr("plc", "isn", path, "--ports", "1,3,2,4").status == 0


def test_a_short_sweep_passes_nothing(tmp_path):
    result = plc.check_isn(touchstone(tmp_path, scattering(), FREQUENCY[1:]))
    assert result.outcome == "inconclusive"
    assert {item.outcome for item in result.items} == {"not measured"}


def test_s_parameters_in_a_table(tmp_path):
    s = scattering(common=23, signal=30)
    pairs = [(i, j) for i in range(4) for j in range(i + 1)]
    titles = ",".join(f"S{i + 1}{j + 1} (dB),S{i + 1}{j + 1} (deg)" for i, j in pairs)
    cells = ",".join(
        f"{20 * np.log10(abs(s[p]) + 1e-12)},{np.angle(s[p], deg=True)}" for p in pairs
    )
    (tmp_path / "s.csv").write_text(f"Freq(Hz),{titles}\n150000,{cells}\n30000000,{cells}\n")
    result = plc.check_isn(tmp_path / "s.csv")
    assert others(result) == {"differential-mode-isolation": "fail"}
    assert result["common-mode-impedance"].value == approx(23)


TABLE = """ISN1, calibration
Frequency (MHz);Zcm (Ω);Zcm phase (°);Zdm (Ω);Zdm phase (°);LCL (dB)
0,15;22,0;20;110;-25;13
10;25,5;0;100;0;16
30;28;-20;90;25;19
40;99;80;20;80;3
"""


def test_tables_share_the_work_and_the_tolerances_are_inclusive(tmp_path):
    (tmp_path / "z.csv").write_text(TABLE, encoding="utf-16")
    (tmp_path / "i.csv").write_text(
        "f_kHz,dm_isolation_db,cm_isolation_db\n150,40,-35\n30000,50,-60\n"
    )
    result = plc.check_isn([tmp_path / "z.csv", tmp_path / "i.csv"])
    assert (result.outcome, [n.code for n in result.warnings]) == ("pass", ["sparse-sweep"])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "1,2\n3,4\n", "column titles"),
        ("a.csv", TABLE.replace("25,5", "high"), "line 4"),
        ("a.csv", TABLE.replace("10;25", "#REF!;25"), "line 4"),
        ("a.csv", TABLE.replace(" (MHz)", ""), "have no unit"),
        ("a.csv", "Frequency,S11 re,S21 re\n1e6,0,0\n", "S11 is incomplete"),
        ("a.s1p", "# Hz S RI R 50\n1e6 0 0\n", "1 ports"),
        ("a.s2p", "# Hz S RI R 50\n1e6 0 0 0\n2e6 0 x", "Touchstone"),
        ("a.s2p", "# Hz S RI R 50\n", "a.s2p"),
        ("a.s2p", "# Hz S RI R 50\n1e6 9 0 0 0 0 0 0 0\n", "passive"),
    ],
)
def test_bad_files(cispr, tmp_path, name, text, message):
    (tmp_path / name).write_text(text, encoding="utf-8")
    run = cispr("plc", "isn", tmp_path / name)
    assert run.status == 2
    assert message in run.err
