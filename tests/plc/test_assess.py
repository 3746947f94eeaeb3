import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from detectors import plc
from detectors.stored_json import read_stored
from tests.plc.protocols import homeplug
from tests.plc.results import write_result

CONDUCTED, RADIATED = (150e3, 30e6), (30e6, 1e9)
QUIET = {
    "active.h5": ("dBuA", *CONDUCTED, 0),
    "idle.h5": ("dBuV", *CONDUCTED, 40),
    "telecom.h5": ("dBuA", *CONDUCTED, 10),
    "h.h5": ("dBuV/m", *RADIATED, 20),
    "v.h5": ("dBuV/m", *RADIATED, 20),
    "site.h5": ("dBuV/m", *RADIATED, 15),
}
VERTICAL = '{ file = "v.h5", polarisation = "vertical", angle = 90, height = 4 },'
PLAN = f"""use = "outdoor"
[mains-active]
files = ["active.h5"]
[mains-idle]
files = ["idle.h5"]
[telecom]
files = ["telecom.h5"]
[radiated]
files = [
    {{ file = "h.h5", polarisation = "horizontal", angle = 0, height = 1 }},
    {VERTICAL}
]
[ambient]
files = ["site.h5"]
"""


@pytest.fixture(scope="module")
def quiet_bench(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quiet")
    for name, levels in QUIET.items():
        write_result(folder / name, *levels)
    return folder


@pytest.fixture
def assess(cispr, quiet_bench, tmp_path):
    shutil.copytree(quiet_bench, tmp_path, dirs_exist_ok=True)

    def run(*flags, plan=PLAN, encoding="utf-8", **lines):
        for stem, line in lines.items():
            write_result(tmp_path / f"{stem}.h5", *QUIET[f"{stem}.h5"], line)
        (tmp_path / "plan.toml").write_bytes(plan.encode(encoding))
        return cispr("plc", "assess", tmp_path / "plan.toml", "--json", *flags)

    return run


def rows(run):
    return {test["name"]: test for test in run.json["tests"]}


def not_passed(run):
    return {name: row["outcome"] for name, row in rows(run).items() if row["outcome"] != "pass"}


def test_a_quiet_modem_passes_with_a_row_per_test(assess):
    run = assess()
    assert (run.status, run.json["margin_db"], not_passed(run)) == (0, 10, {})
    assert {name: row["margin_db"] for name, row in rows(run).items()} == {
        "mains-active": 10, "mains-idle": 16, "telecom": 20, "radiated": 10, "ambient": 5,
    }  # fmt: skip


@pytest.mark.parametrize(
    ("test", "lines"),
    [
        ("mains-active", {"active": (20e6, 11)}),
        ("mains-idle", {"idle": (1e6, 57)}),
        ("telecom", {"telecom": (5e6, 31)}),
        ("radiated", {"v": (500e6, 38)}),
    ],
)
def test_one_fault_fails_one_test(assess, test, lines):
    run = assess(**lines)
    assert (run.status, not_passed(run)) == (1, {test: "fail"})
    assert run.json["margin_db"] == approx(-1, abs=0.4)


def test_the_worst_position_is_named(assess):
    assert rows(assess(v=(100e6, 25)))["radiated"]["note"] == "v.h5, vertical, 90°, 4 m"


def test_indoors_the_mains_limit_is_higher_and_the_telecom_limit_deferred(assess):
    run = assess("--use", "indoor", active=(20e6, 19), telecom=(5e6, 40))
    assert (run.status, not_passed(run)) == (0, {"telecom": "deferred"})
    assert rows(run)["telecom"]["margin_db"] == approx(-10, abs=0.4)
    assert run.json["margin_db"] == approx(1, abs=0.4)


@pytest.mark.parametrize(
    ("test", "file"), [("mains-idle", "idle"), ("telecom", "telecom"), ("ambient", "site")]
)
def test_a_missing_test_is_inconclusive_but_hides_no_fail(assess, test, file):
    plan = PLAN.replace(f'[{test}]\nfiles = ["{file}.h5"]', "")
    run = assess(plan=plan)
    assert (run.status, not_passed(run)) == (3, {test: "missing"})
    assert assess(plan=plan, active=(3e6, 30)).status == 1


def test_no_telecom_port_skips_that_test(assess):
    run = assess(plan="telecom_port = false\n" + PLAN.replace('"telecom.h5"', ""))
    assert (run.status, not_passed(run)) == (0, {"telecom": "skipped"})


def test_the_ambient_must_be_10_db_under(assess):
    assert assess(site=(100e6, 19.5)).status == 0
    run = assess(site=(100e6, 20.5))
    assert (run.status, not_passed(run)) == (3, {"ambient": "inconclusive"})


def test_a_broadcast_station_does_not_fail_the_modem_but_its_own_emission_does(assess):
    assert assess(site=(100e6, 45), h=(100e6, 45)).status == 3
    assert assess(v=(300e6, 45)).status == 1


def test_each_polarisation_must_cover_the_whole_range(assess, tmp_path):
    assert "no vertical" in rows(assess(plan=PLAN.replace(VERTICAL, "")))["radiated"]["note"]
    write_result(tmp_path / "v.h5", "dBuV/m", 30e6, 300e6, 20, requested=((30e6, 300e6),))
    run = assess()
    assert (run.status, not_passed(run)) == (3, {"radiated": "inconclusive"})
    write_result(tmp_path / "v2.h5", "dBuV/m", 300e6, 1e9, 20)
    assert assess(plan=PLAN.replace('"v.h5"', '"v*.h5"')).status == 0


def test_a_capture_through_a_current_probe(assess, tmp_path):
    volts = np.sqrt(2) * 1e-4 * np.sin(2 * np.pi * 10 / 64 * np.arange(64_000))
    np.save(tmp_path / "probe.npy", volts)
    (tmp_path / "probe.csv").write_text(
        "Frequency (Hz),Transfer impedance (dBohm)\n1e5,14\n4e7,14\n"
    )
    plan = PLAN.replace('["active.h5"]', '["probe.npy"]\nrate = "64M"')
    assert "transfer impedance" in assess(plan=plan).err
    run = assess(plan=plan.replace('"64M"', '"64M"\ntransducer = "probe.csv"'))
    worst = rows(run)["mains-active"]["emissions"][0]
    assert (worst["detector"], worst["level"], worst["limit"]) == ("av", approx(26, abs=0.1), 10)


def codes(run):
    return [warning["code"] for warning in run.json["warnings"]]


@pytest.mark.parametrize(
    ("psd", "more", "outcome", "warned"),
    [
        (None, "", "inconclusive", True),
        (None, "transmitting = true", "pass", True),
        (-138, "", "pass", False),
    ],
)
def test_probe_noise_alone_is_no_transmitting_modem(assess, tmp_path, psd, more, outcome, warned):
    modem = homeplug(64e6, psd or -300, 60)
    np.save(tmp_path / "probe.npy", modem + np.random.default_rng(0).normal(0, 2e-6, len(modem)))
    # The probe's falling impedance must not look like a signal.
    (tmp_path / "probe.csv").write_text(
        "Frequency (Hz),Transfer impedance (dBohm)\n1e5,22\n4e7,9\n"
    )
    keys = f'["probe.npy"]\nrate = "64M"\ntransducer = "probe.csv"\n{more}'
    run = assess(plan=PLAN.replace('["active.h5"]', keys))
    assert (run.json["outcome"], "no-modem-signal" in codes(run)) == (outcome, warned)
    assert ("transmitting" in run.json["declared"]) == bool(more)


@pytest.mark.parametrize(
    ("place", "warned"),
    [
        ("angle = 90, height = 4", True),
        ("height = 'all'", True),
        ("angle = 'all', height = 'all'", False),
        ("angle = 0, height = 1 }, { file = 'h.h5', polarisation = 'vertical', height = 2", False),
    ],
)
def test_each_polarisation_needs_more_than_one_position(assess, place, warned):
    plan = PLAN.replace("angle = 0, height = 1", "angle = 'all', height = 'all'")
    run = assess(plan=plan.replace("angle = 90, height = 4", place))
    assert (run.status, "one-position" in codes(run)) == (0, warned)


def test_a_chamber_needs_no_ambient(assess):
    run = assess(plan='site = "chamber"\n' + PLAN.replace('"site.h5"', ""))
    assert (run.status, not_passed(run)) == (0, {"ambient": "skipped"})
    assert "chamber" in run.json["declared"]["site"]


@pytest.mark.parametrize(
    ("line", "status"), [((5e6, 73), 0), ((5e6, 75), 1), ((160e3, 82.5), 0), ((160e3, 84.5), 1)]
)
def test_the_telecom_port_as_a_voltage(assess, tmp_path, line, status):
    write_result(tmp_path / "telecom.h5", "dBuV", *CONDUCTED, 40, line)
    run = assess()
    assert (run.status, rows(run)["telecom"]["unit"]) == (status, "dBuV")
    assert "telecom-as-voltage" in codes(run)


def test_a_forgotten_current_probe_does_not_pass_as_a_voltage(assess, tmp_path):
    np.save(tmp_path / "t.npy", np.random.default_rng(0).normal(0, 1e-3, 64_000))
    plan = PLAN.replace('["telecom.h5"]', '["t.npy"]\nrate = "64M"')
    assert not_passed(assess(plan=plan)) == {"telecom": "inconclusive"}
    plan = plan.replace('"64M"', '"64M"\nquantity = "voltage"')
    outdoors, indoors = assess(plan=plan), assess("--use", "indoor", plan=plan)
    assert (outdoors.status, "telecom-as-voltage" in codes(outdoors)) == (0, True)
    assert "telecom-as-voltage" not in codes(indoors)


@pytest.mark.parametrize("kind", ["rising", "impulsive"])
def test_noise_that_is_not_white_is_no_modem(assess, tmp_path, kind):
    noise = np.random.default_rng(0).normal(0, 1e-5, 256_000)
    if kind == "rising":
        noise[1:] += 2 * np.diff(noise)
    else:
        noise[[70_000, 190_000]] += 1e-2
    np.save(tmp_path / "n.npy", noise)
    (tmp_path / "z.csv").write_text("Frequency (Hz),Transfer impedance (dBohm)\n1e5,14\n3e7,14\n")
    keys = '["n.npy"]\nrate = "64M"\ntransducer = "z.csv"'
    run = assess(plan=PLAN.replace('["active.h5"]', keys))
    assert (run.status, "no-modem-signal" in codes(run)) == (3, True)


def test_declared_conditions_stay_text_and_change_no_verdict(assess, cispr, tmp_path):
    plan = PLAN + '[declared]\ntraffic = "UDP <b>90 Mb/s"\nlayout = ""\nDate = 2026-03-01\n'
    run = assess("-o", tmp_path / "r.json", plan=plan, active=(20e6, 11))
    assert run.status == 1
    assert run.json["declared"] == {"traffic": "UDP <b>90 Mb/s", "date": "2026-03-01"}
    assert cispr("report", tmp_path / "r.json", "-o", tmp_path / "r.html").status == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "UDP &lt;b&gt;90 Mb/s" in page
    assert "NOT DECLARED" in page


def test_a_plan_names_the_mains_frequency(assess, tmp_path):
    np.save(tmp_path / "i.npy", np.random.default_rng(0).normal(0, 1e-4, 64_000))
    plan = PLAN.replace('["idle.h5"]', '["i.npy"]\nrate = "64M"\nmains = 50')
    assert not_passed(assess(plan=plan)) == {"mains-idle": "inconclusive"}
    assert assess(plan=plan.replace("mains = 50", 'mains = "none"')).status == 0


def test_the_plans_margin_applies(assess):
    assert not_passed(assess(plan="margin = 12\n" + PLAN)).keys() == {"mains-active", "radiated"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_a_plan_reads_the_same_however_it_was_saved(assess, encoding):
    plan = (
        ('title = "屋外モデムの試験"\n' + PLAN)
        .replace("\n", "\r\n")
        .replace('"idle.h5"', r"'.\idle.h5'")
    )
    run = assess(plan=plan, encoding=encoding)
    assert (run.status, run.json["title"]) == (0, "屋外モデムの試験")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"outdoor"', '"garden"', "choose from indoor, outdoor"),
        ('use = "outdoor"', "", "which rules apply"),
        ("use =", "format_version = 2\nuse =", "format_version 2"),
        ("use =", "telecom_port = false\nuse =", "yet [telecom] names files"),
        ("use =", 'telecom_port = "no"\nuse =', "true or false"),
        ("[telecom]", "[telecon]", "did you mean 'telecom'"),
        ("[telecom]", "[[telecom]]", "one section"),
        ("[telecom]", "[telecom]\nmargin = 3", "above the first section"),
        ("[telecom]", "[telecom]\noffset = true", "offset = True is not possible"),
        ("[telecom]", "[telecom]\ntransducer = 'gone.csv'", "gone.csv"),
        ("idle.h5", "lost.h5", "lost.h5"),
        ("idle.h5", "plan.toml", "[mains-idle], plan.toml"),
        ("idle.h5", "active.h5", "dBµA"),
        ('"idle.h5"', "3", "no file name"),
        (VERTICAL, '"v.h5"', "polarisation is unknown"),
        ("height = 4", "height = 400", "outside 1 to 4 m"),
        ('["site.h5"]', "[site.h5]", "line 14"),
    ],
)
def test_bad_plans(assess, old, new, message):
    run = assess(plan=PLAN.replace(old, new))
    assert (run.status, run.out) == (2, "")
    assert message in run.err
    assert "plan.toml" in run.err


def test_init_writes_a_plan_that_loads_and_never_replaces_one(cispr, tmp_path):
    path = tmp_path / "new.toml"
    assert cispr("plc", "assess", "--init", path, "--use", "outdoor").status == 0
    result = plc.assess(path)
    assert (result.outcome, result.use) == ("inconclusive", "outdoor")
    assert {test.outcome for test in result.tests} == {"missing"}
    assert "INCONCLUSIVE for outdoor use" in cispr("plc", "assess", path).out
    path.write_text("mine")
    assert cispr("plc", "assess", path, "--init").status == 2
    assert path.read_text() == "mine"


def test_the_stored_result_keeps_its_peaks_and_the_first_versions_keys(assess, tmp_path):
    assess("-o", tmp_path / "r.json", v=(500e6, 38))
    stored = read_stored(tmp_path / "r.json")
    curves = stored["tests"][3]["curves"]
    peak = int(np.argmax(curves["levels"]["qp"]))
    assert curves["frequency_hz"][peak] == approx(500e6, abs=30e3)
    assert (curves["levels"]["qp"][peak], curves["limits"]["qp"][peak]) == (approx(38, abs=0.4), 37)
    sample = read_stored(Path(__file__).parent / "samples" / "assess-v1.json")
    assert stored.keys() >= sample.keys()
    assert stored["tests"][0].keys() >= sample["tests"][0].keys()
    assert "would replace the input" in assess("-o", tmp_path / "h.h5").err
