"""The app gives what the commands give, and keeps it in ordinary files."""

import shlex
import tomllib

import numpy as np
import psutil
import pytest

import detectors
from detectors.app import form, workbench
from detectors.app.folder import Folder
from detectors.app.listing import SETTLING, Listing
from tests.app.conftest import FORM, RATE, Client, Refused, save, sine, texts

TABLE = "frequency_hz,loss_db\n1e5,10\n3e7,10\n"


def test_the_command_and_the_config_give_the_apps_result(app, folder, cispr, monkeypatch):
    save(folder / "-my sine.npz", sine(40))
    (folder / "a lisn.csv").write_text(TABLE)
    given = {"transducer": ["a lisn.csv"], "offset": "-1", "margin": "3", "top": "2"}
    run = app.scan("-my sine.npz", **given)
    # 40 + 10 - 1 dBµV against an average limit of 46.
    assert app.ask("state")["runs"][0]["margin"] == pytest.approx(-3, abs=0.05)
    app.ask("setup/save", form=FORM | given)
    monkeypatch.chdir(folder)
    stored = cispr("check", run["name"], "--json").json
    assert stored["required_margin_db"] == 3
    for words in (
        shlex.split(form.command("-my sine.npz", FORM | given, "linux"))[1:],
        ["scan", "./-my sine.npz", "--config", "bench.toml"],
        ["scan", "./-my sine.npz", "--config", run["name"].replace(".h5", ".toml")],
    ):
        assert cispr(*words, "--json").json["emissions"] == stored["emissions"]
    assert app.ask("run/setup", run=run["name"]) == FORM | given | {"top": 2}


def test_files_lists_and_switches_mean_the_same_everywhere(app, folder, cispr, monkeypatch):
    (folder / "own").mkdir()
    save(folder / "own" / "a.npz", CH1=sine(50), CH2=sine(70, 0.5e6) + sine(53))
    save(folder / "off.npz", sine(20, 0.7e6))
    (folder / "own" / "limit.csv").write_text("frequency_hz,av_dbuv\n150e3,50\n1.5e6,50\n")
    (folder / "own" / "amp.csv").write_text("f,g\n0.1,5\n30,5\n")
    given = {
        "limit": "own/limit.csv", "transducer": ["own/amp.csv::gain::MHz"], "channel": "1,2",
        "ambient": app.scan("off.npz")["name"], "exclude": ["450k-550k:a radio, nearby"],
        "periodic": True, "from": "10ms", "stop": "1.5M", "detectors": ["pk,av"],
    }  # fmt: skip
    run = app.job("scan", capture="own/a.npz", form=given)["name"]
    app.ask("setup/save", form=given)
    assert app.ask("setup/load", name="bench.toml") == given
    assert app.ask("run/outdated", run=run, capture="own/a.npz", form=given) == []
    monkeypatch.chdir(folder)
    stored = cispr("check", run, "--json").json
    assert stored["margin_db"] == pytest.approx(50 - (53 - 5), abs=0.05)
    for words in (
        shlex.split(form.command("own/a.npz", given, "linux"))[1:],
        ["scan", "own/a.npz", "--config", "bench.toml"],
        ["scan", "own/a.npz", "--config", run.replace(".h5", ".toml")],
    ):
        again = cispr(*words, "--json").json
        assert (again["outcome"], again["margin_db"]) == (stored["outcome"], stored["margin_db"])


def test_a_command_is_quoted_for_windows():
    command = form.command("a b.isf", {"channel": "CH1,CH2", "limit": "it's $5.csv"}, "win32")
    assert (
        command
        == """cispr scan "a b.isf" --channel "CH1,CH2" --limit 'it''s $5.csv' -o result.h5"""
    )


def test_saving_the_set_up_keeps_comments_and_a_damaged_file(app, folder):
    path = folder / "bench.toml"
    path.write_text("# Bench 2\noffset = 10  # the pad\nkeep-dc = true\nunit = 'dBm'\n")
    loaded = app.ask("setup/load", name="bench.toml")
    app.ask("setup/save", form=loaded | {"offset": "20", "keep_dc": False, "margin": "6"})
    assert tomllib.loads(path.read_text()) == {"offset": "20", "unit": "dBm", "margin": "6"}
    assert "# Bench 2" in path.read_text() and "# the pad" in path.read_text()
    path.write_text("offset = = 10")
    with pytest.raises(Refused, match="not TOML"):
        app.ask("setup/save", form=FORM)
    assert path.read_text() == "offset = = 10"


def test_the_benchs_details_reach_the_run(app, folder):
    save(folder / "a.npz", sine(60))
    text = 'product = "Charger"\n\n[[equipment]]\nname = "LISN"\nserial = "42"\n'
    (folder / "bench.toml").write_text(text)
    loaded = app.ask("setup/load", name="bench.toml")
    details = detectors.load_spectrum(folder / app.scan("a.npz", **loaded)["name"]).details
    assert (details.product, details.equipment[0].serial) == ("Charger", "42")
    app.ask("setup/save", form=loaded | {"offset": "1"})
    assert tomllib.loads((folder / "bench.toml").read_text()) == tomllib.loads(text) | {
        "offset": "1"
    }


def test_history_and_notes_survive_a_restart(app, folder):
    save(folder / "a.npz", sine(60))
    first, second = (app.scan("a.npz", offset=offset)["name"] for offset in ("0", "-20"))
    app.ask("run/notes", run=first, label="470 nF", notes="ｘ <b>\nsecond line")
    (folder / "cut.h5").write_bytes((folder / first).read_bytes()[:5000])
    with detectors.open_app(folder, no_browser=True) as again:
        client = Client(again)
        for _ in range(3):  # Each listing judges at least one more result.
            runs = client.ask("state")["runs"]
        assert client.ask("run/spectrogram", run=first)[0]["chart"]["cells"]
    found = [(run["name"], round(run["margin"]), run["label"], run["notes"]) for run in runs]
    assert found == [(second, 6, None, None), (first, -14, "470 nF", "ｘ <b>\nsecond line")]


def test_the_difference_is_the_change_of_level_and_needs_one_bandwidth(app, folder):
    save(folder / "a.npz", sine(60))
    save(folder / "b.npz", sine(48))
    a, b = (app.scan(name)["name"] for name in ("a.npz", "b.npz"))
    wide = app.scan("b.npz", limit="", rbw="120k", start="500k")["name"]
    *_, last = (block for block in app.ask("compare", runs=[a, b, wide]) if "chart" in block)
    change, _zero = last["chart"]["curves"]
    at_the_sine = np.abs(np.array(change["x"]) - 1e6).argmin()
    assert (change["name"], change["y"][at_the_sine]) == ("B − A, AV", pytest.approx(-12, abs=0.05))


def test_zero_span_uses_the_runs_own_samples_channel_and_corrections(app, folder):
    save(folder / "a.npz", CH1=sine(60, 0.5e6), CH2=sine(50))
    run = app.scan("a.npz", channel="CH1,CH2", offset="10", scale="2")["name"]
    peak = app.ask("run/peak", run=run, low=0.98e6, high=1.03e6)
    assert peak["frequency"] == pytest.approx(1e6, abs=200)
    asked = {"run": run, "frequency": peak["frequency"], "detector": peak["detector"]}
    (folder / "a.npz").rename(folder / "kept.npz")
    save(folder / "a.npz", CH1=sine(20), CH2=sine(20))
    envelope = app.job("zerospan", **asked)[0]["chart"]["curves"][0]["y"]
    assert np.median(envelope) == pytest.approx(50 + 10 + 6.02, abs=0.05)
    (folder / "kept.npz").unlink()
    with pytest.raises(Refused, match="no longer in the folder"):
        app.job("zerospan", **asked)


def test_a_zoom_reaches_every_point_and_no_view_loses_the_peak(app, folder):
    save(folder / "a.npz", sine(60))
    run = app.scan("a.npz", step="250")
    stored, block = detectors.load_spectrum(folder / run["name"]), run["spectrum"][0]
    whole = block["chart"]["curves"][0]
    assert len(whole["x"]) < len(stored) / 3
    assert max(whole["y"]) == round(stored["pk"].max(), 2)
    near = app.ask("view", key=block["key"], low=0.9e6, high=1.1e6)[0]
    assert {*stored.frequency[np.abs(stored.frequency - 1e6) < 0.1e6]} <= {*near["x"]}


def test_cancel_stops_a_scan_and_stores_nothing(app, folder, monkeypatch):
    def when_cancelled(*arguments, measure=workbench.measure):
        assert app.server.workbench.jobs.running.stop.wait(30)
        return measure(*arguments)

    save(folder / "a.npz", sine(60))
    with monkeypatch.context() as patch:
        patch.setattr(workbench, "measure", when_cancelled)
        job = app.ask("scan", capture="a.npz", form=FORM)
        with pytest.raises(Refused, match="busy"):
            app.scan("a.npz")
        app.ask("cancel", number=job["number"])
        assert app.finish(job) is None
    assert not list((folder / "runs").iterdir())
    assert app.scan("a.npz")["name"] == "runs/001-a.h5"


def test_a_capture_tells_what_it_cannot_show(app, folder):
    save(folder / "a.npz", sine(30))
    np.save(folder / "bare.npy", sine(30))

    def banner(capture, **form):
        block = app.ask("fitness", capture=capture, form=form)[0]
        return " ".join([block["word"], block["headline"], *block["lines"]])

    assert banner("a.npz", **FORM).startswith("READY")
    limited = banner("a.npz", limit="cispr32-b-mains")
    assert "cannot show a pass" in limited and "partial-coverage" in limited
    assert "NOT SUITABLE" in banner("a.npz", limit="cispr32-b-radiated-3m")
    assert "too short" in banner("a.npz", **FORM, to="50us")
    assert banner("a.npz", **FORM, to="50us", periodic=True).startswith("READY")
    assert "--rate" in banner("bare.npy", **FORM)
    assert app.ask("contents", capture="bare.npy", form={})["blocks"][0]["chart"]["curves"]


def test_the_preview_keeps_a_single_spike(app, folder):
    samples = np.zeros(400_001)
    samples[300_001], samples[-1] = -0.5, 0.25
    save(folder / "a.npz", samples)
    chart = app.ask("contents", capture="a.npz", form={})["blocks"][0]["chart"]
    (curve,) = chart["curves"]
    assert (chart["y"]["unit"], min(curve["y"]), max(curve["y"])) == ("mV", -500, 250)
    assert curve["x"][np.argmin(curve["y"])] == pytest.approx(300_001 / RATE, abs=5e-6)


def test_modes_and_other_values_of_a_filter(app, folder):
    save(folder / "a.npz", L=sine(70), N=-sine(70))
    asked = {"capture": "a.npz", "neutral_file": "a.npz", "line": "L", "neutral": "N", "form": FORM}
    table = next(block for block in app.job("modes", **asked) if block["kind"] == "Table")
    assert texts(table)[0][4:6] == ["70.00", "differential"]
    proposal = app.job("filter/propose", **asked)

    def tried(values):
        return app.ask("filter/try", design=proposal["design"], values=values)[0]

    assert tried(proposal["values"]) == proposal["blocks"][0] != tried({"cx": "1n"})
    assert tried({"cx": "1n", "touchstone": "../a.s4p"}) == tried({"cx": "1n"})
    assert tried({})["word"] == "PREDICTION"
    with pytest.raises(Refused, match="--cx"):
        tried({"cx": "large"})
    # On Windows, a file that is still open could not be saved again by the scope.
    app.scan("a.npz", channel="all")
    assert not [file for file in psutil.Process().open_files() if str(folder) in file.path]


def test_a_pair_is_saved_only_when_both_files_have_settled(folder):
    now = [0.0]
    listing = Listing(Folder(folder), lambda: now[0])

    def saved(after):
        now[0] += after
        return {each["name"]: each["saved"] for each in listing.captures(listing.entries())}

    (folder / "a.sigmf-meta").write_text('{"global": {"core:datatype": "cf32_le"}}')
    (folder / "screen.png").write_bytes(b"\x89PNG....")
    assert saved(0) == {"a.sigmf-meta": False}
    for size in (0, 800, 1600):
        (folder / "a.sigmf-data").write_bytes(bytes(size))
        assert saved(SETTLING) == saved(SETTLING / 2) == {"a.sigmf-meta": False}
    assert saved(SETTLING / 2) == {"a.sigmf-meta": True}
