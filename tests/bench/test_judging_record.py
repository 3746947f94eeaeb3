"""A result holds all that decided its verdict."""

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import h5py
import pytest

import detectors
from detectors.compliance.limits.limit import Limit
from detectors.compliance.limits.limit_files import limit_names
from detectors.core.plain_values import from_plain, to_plain
from tests.bench.tones import HOUSE, LIMIT, codes, write_limit

pytestmark = pytest.mark.usefixtures("bench_folder")
SAMPLES = Path(__file__).with_name("samples")


def edit_settings(path, change):
    with h5py.File(path, "r+") as file:
        settings = json.loads(file.attrs["settings"])
        change(settings)
        file.attrs["settings"] = json.dumps(settings)


def test_every_built_in_limit_comes_back_whole():
    for limit in map(detectors.load_limit, limit_names()):
        text = json.dumps(to_plain(limit), allow_nan=False)
        assert from_plain(Limit, json.loads(text)) == limit


def test_a_result_outlives_its_limit_file(cispr):
    scanned = cispr("scan", "loud.npz", *HOUSE, "-o", "r.h5", "--json").json
    assert scanned["margin_db"] == pytest.approx(-5, abs=0.05)
    write_limit(60)
    assert cispr("check", "r.h5", "--json").json == scanned
    assert cispr("check", "r.h5", *HOUSE).status == 0
    os.remove("house.toml")
    assert detectors.write_report("r.h5", "r.html") == ["fail"]


def test_the_ambient_stays_through_save_merge_report_and_another_limit(cispr):
    cispr("scan", "loud.npz", "-o", "off.h5")
    scanned = cispr("scan", "loud.npz", *HOUSE, "--ambient", "off.h5", "-o", "a.h5", "--json").json
    assert [reason["code"] for reason in scanned["reasons"]] == ["ambient"]
    spectrum = detectors.scan("loud.npz", limit="house.toml", ambient="off.h5")
    os.remove("off.h5")
    assert detectors.check(spectrum).to_json() == scanned
    spectrum.save("saved.h5")
    detectors.merge(["a.h5", "saved.h5"], output="m.h5")
    assert detectors.write_report(["a.h5", "saved.h5", "m.h5"], "r.html") == ["inconclusive"] * 3
    assert cispr("check", "a.h5", *HOUSE).status == 3


@pytest.mark.parametrize("order", [1, -1])
def test_a_merge_keeps_the_strictest_rules(cispr, order):
    cispr("scan", "quiet.npz", *HOUSE, "--margin", 20, "-o", "x.h5")
    cispr("scan", "quiet.npz", *HOUSE, "--uncertainty", 5.4, "-o", "y.h5")
    cispr("merge", *["x.h5", "y.h5"][::order], "-o", "m.h5")
    verdict = detectors.check("m.h5")
    assert (verdict.outcome, verdict.rules.margin) == ("fail", 20)
    assert verdict.margin == pytest.approx(50 - 40 - (5.4 - 3.4), abs=0.05)
    assert cispr("check", "m.h5", "--margin", 0).status == 0
    assert "rules-not-kept" in codes(cispr("check", "m.h5", *HOUSE, "--json"))


def test_a_merge_does_not_choose_between_two_limits_of_one_name(cispr):
    cispr("scan", "loud.npz", *HOUSE, "-o", "x.h5")
    write_limit(60)
    cispr("scan", "loud.npz", *HOUSE, "-o", "y.h5")
    assert "limits-differ" in codes(cispr("merge", "y.h5", "x.h5", "-o", "m.h5", "--json"))
    assert "names no limit" in cispr("check", "m.h5").err


def test_a_narrowed_verdict_stays_narrowed(cispr):
    cispr("scan", "loud.npz", *HOUSE, "-o", "r.h5")
    assert cispr("merge", "r.h5", *HOUSE, "--start", "750k", "-o", "m.h5").status == 0
    assert cispr("check", "m.h5").status == 0
    assert cispr("check", "m.h5", "--start", "600k").status == 1


def test_a_batch_stores_the_limit_that_it_last_judged_by():
    detectors.scan_many("loud.npz", "out", limit="house.toml", margin=1)
    write_limit(70)
    assert detectors.scan_many("loud.npz", "out", limit="house.toml").rejudged == 1
    os.remove("house.toml")
    verdict = detectors.check("out/loud.npz.h5")
    assert (verdict.margin, verdict.rules.margin) == (pytest.approx(15, abs=0.05), 0)


def test_a_built_in_limit_that_was_revised_since_is_pointed_out(cispr):
    today = detectors.load_limit("cispr32-b-mains")
    pieces = tuple(replace(p, first=p.first + 20, last=p.last + 20) for p in today.pieces)
    earlier = replace(today, pieces=pieces)
    detectors.scan("loud.npz", limit=earlier, start="600k", stop="800k", output="r.h5")
    done = cispr("check", "r.h5", "--json")
    assert done.json["margin_db"] == pytest.approx(66 - 55, abs=0.05)
    assert "limit-revised" in codes(done)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: s["limit_definition"].update(later=1), "later.*upgrade"),
        (lambda s: s["rules"].update(later=1), "later.*upgrade"),
        (lambda s: s["limit_definition"]["pieces"][0].update(first="x"), "damaged"),
        (lambda s: s["limit_definition"].update(pieces=[]), "damaged"),
        (lambda s: s.update(margin=-3), "damaged"),
    ],
)
def test_a_record_that_cannot_be_followed_is_refused(change, message):
    detectors.scan("loud.npz", limit="house.toml", output="r.h5")
    edit_settings("r.h5", change)
    with pytest.raises(detectors.InputError, match=rf"r\.h5.*{message}"):
        detectors.check("r.h5")


def test_the_first_releases_result_is_judged_with_a_warning(cispr):
    """55 dBµV against house.toml, with a margin of 2. The limit now lies beside it."""
    old = Path(shutil.copytree(SAMPLES, "old")) / "synthetic-result-v1-own-limit.h5"
    done = cispr("check", old, "--json")
    assert (done.json["margin_db"], done.json["required_margin_db"]) == (pytest.approx(-5, 0.01), 2)
    assert "limit-not-stored" in codes(done)
    detectors.load_spectrum(old).save("saved.h5")
    detectors.merge([old], output="merged.h5")
    os.remove("old/house.toml")
    assert [cispr("check", name).status for name in (old, "saved.h5", "merged.h5")] == [2, 1, 1]
    assert "limit-not-stored" not in codes(cispr("check", old, *HOUSE, "--json"))


def test_a_result_opens_while_h5py_has_it_open():
    detectors.scan("loud.npz", limit="house.toml", output="r.h5")
    with h5py.File("r.h5") as file:
        assert detectors.load_spectrum("r.h5")["qp"].max() == file["levels/qp"][:].max()
        detectors.scan("loud.npz", limit="house.toml").save("other.h5")


def test_the_shared_cases(cispr, real_captures):
    shutil.copytree(real_captures.parent / "cases" / "saved", ".", dirs_exist_ok=True)
    cispr("scan", "tone-55.csv", "-o", "off.h5")
    cispr("scan", "tone-55.csv", *HOUSE, "--ambient", "off.h5", "-o", "a.h5")
    assert cispr("check", "a.h5").status == 3
    summary = detectors.scan_many("archive", "results", limit="house.toml")
    assert summary.skipped == ()
    assert summary.counts["fail"] + summary.counts["error"] == 2


@pytest.mark.parametrize(
    ("scanned_at", "limit_at", "level", "unsaid", "true"),
    [
        (10, 3, 60, "inconclusive", "fail"),
        (10, 3, 50, "fail", "fail"),
        (3, 10, 50, "inconclusive", "pass"),
        (3, 3, 60, "pass", "pass"),
    ],
)
def test_the_scans_limit_says_where_the_antenna_stood(scanned_at, limit_at, level, unsaid, true):
    for name, distance in (("old.toml", scanned_at), ("new.toml", limit_at)):
        Path(name).write_text(
            f"distance = {distance}\n" + LIMIT.format(level).replace("uV", "uV/m")
        )
    Path("af.csv").write_text("Frequency (Hz),Antenna factor (dB/m)\n1e5,0\n1e7,0\n")
    detectors.scan("loud.npz", limit="old.toml", transducer="af.csv", output="r.h5")
    assert detectors.check("r.h5", "new.toml").outcome == unsaid
    detectors.merge(["r.h5"], limit="new.toml", output="m.h5")
    assert detectors.check("m.h5", "new.toml").outcome == unsaid
    assert detectors.check("r.h5", "new.toml", distance=scanned_at).outcome == true
    assert detectors.check("m.h5", distance=scanned_at).outcome == true


def test_a_result_of_format_version_2_is_judged_by_all_that_it_stores(cispr):
    """Synthetic sines against a limit of 50 dBµV, whose file is gone, with a margin of 2.

    650 kHz has 60 dBµV and is left out. 700 kHz has 55, and so has the ambient. 750 kHz has 46 on
    the line and 49 on the neutral. The levels include 6 dB from a table and 4 dB of offset.
    """
    path = SAMPLES / "synthetic-result-v2.h5"
    with h5py.File(path) as file:
        assert file.attrs["format_version"] == 2
    os.remove("house.toml")
    done = cispr("check", path, "--json")
    worst, second = done.json["emissions"][:2]
    assert (done.status, done.json["required_margin_db"]) == (1, 2)
    assert (worst["frequency_hz"], worst["margin_db"]) == pytest.approx((750e3, 1), 1e-3, 0.05)
    assert (second["level"], second["ambient"]) == (pytest.approx(55, abs=0.05), True)
    assert done.json["excluded"] == [{"start_hz": 630e3, "stop_hz": 670e3, "reason": "station"}]
    assert [each.code for each in detectors.check(path, margin=0).reasons] == ["ambient"]
    assert detectors.check(path, offset=0).margin == pytest.approx(-1, abs=0.05)
    spectrum = detectors.load_spectrum(path)
    assert [each.details.label for each in spectrum.conductors] == ["L", "N"]
    assert detectors.write_report(path, "r.html") == ["fail"]
