"""No verdict passes for the present one when the capture or the set-up has changed."""

import shutil

import pytest

import detectors
from detectors.app import listing
from tests.app.conftest import FORM, RATE, Client, Refused, save, sine, texts

TABLE = "frequency_hz,loss_db\n1e5,10\n3e7,10\n"
BARE = {"format": "f32", "rate": str(RATE), "scale": "1"}


def causes(app, run, capture="a.npz", **form):
    return app.ask("run/outdated", run=run, capture=capture, form=FORM | form)


def test_each_change_of_the_set_up_or_its_files_is_named(app, folder):
    save(folder / "a.npz", sine(30))
    (folder / "lisn.csv").write_text(TABLE)
    given = {"transducer": ["lisn.csv::Hz"], "offset": "1", "keep_dc": True}
    run = app.scan("a.npz", **given)["name"]
    assert causes(app, run, **given, operator="Someone", threads="1") == []
    assert causes(app, run, "b.npz", **given | {"transducer": ["./lisn.csv::Hz"]}) == [
        "It is of a.npz, not of b.npz."
    ]
    assert causes(app, run, offset="20", limit="cispr32-a-mains") == [
        "Limit was cispr32-b-mains, and is now cispr32-a-mains.",
        "Transducer was lisn.csv::Hz, and is now not set.",
        "Offset was 1, and is now 20.",
        "Keep-dc was on, and is now not set.",
    ]
    (folder / "lisn.csv").write_text(TABLE.replace(",10", ",30.0"))
    (folder / "a.npz").unlink()
    assert causes(app, run, **given) == ["lisn.csv has changed since.", "a.npz has changed since."]


def test_in_a_copy_of_the_folder_only_other_content_is_a_change(app, folder):
    for name in ("a.npz", "ä b.npz"):
        save(folder / name, sine(30))
    runs = [app.scan(name)["name"] for name in ("a.npz", "ä b.npz")]
    copy = shutil.copytree(folder, folder.parent / "copy")
    save(copy / "a.npz", sine(60))  # Of the same size.
    detectors.scan(copy / "a.npz", output=copy / "own.h5", stop="1M")
    with detectors.open_app(copy, no_browser=True) as again:
        assert causes(Client(again), runs[0]) == ["a.npz has changed since."]
        assert causes(Client(again), runs[1], "ä b.npz") == []
        assert "not made here" in causes(Client(again), "own.h5")[0]


def test_a_scan_waits_until_the_file_is_saved(app, folder, monkeypatch):
    app.ask("state")
    monkeypatch.setattr(listing, "SETTLING", 1e6)
    sine(30).astype("<f4").tofile(folder / "a.bin")
    job = app.ask("scan", capture="a.bin", form=FORM | BARE)
    while "Waiting until a.bin is saved" not in job["title"]:
        assert not job["done"]
        job = app.ask("job", number=job["number"])
    with (folder / "a.bin").open("ab") as file:
        sine(70).astype("<f4").tofile(file)
    monkeypatch.setattr(listing, "SETTLING", 0.0)
    assert app.finish(job)["banner"][0]["word"] == "FAIL"


def test_the_run_of_a_half_saved_file_is_marked_and_that_of_a_replaced_one_is_not(app, folder):
    sine(30).astype("<f4").tofile(folder / "a.bin")
    part = app.scan("a.bin", **BARE)["name"]
    with (folder / "a.bin").open("ab") as file:
        sine(70).astype("<f4").tofile(file)
    assert app.scan("a.bin", **BARE)["replaces"] == part
    assert app.job("scan", capture="a.bin", form=FORM | BARE, once=True)["replaces"] == part
    sine(20, seconds=0.05).astype("<f4").tofile(folder / "a.bin")
    assert app.scan("a.bin", **BARE)["replaces"] is None
    assert [run["label"] for run in app.ask("state")["runs"]] == [None, None, "Half-saved file"]


def test_two_tabs_share_a_watched_run_and_keep_each_others_notes(app, folder):
    save(folder / "a.npz", sine(30))

    def watched(**form):
        return app.job("scan", capture="a.npz", form=FORM | form, once=True)["name"]

    run = watched()
    assert watched() == run != watched(offset="10")
    app.ask("run/notes", run=run, notes="470 nF")
    app.ask("run/notes", run=run, label="After")
    stored = detectors.load_spectrum(folder / run).details
    assert (stored.label, stored.notes) == ("After", "470 nF")


def test_a_comparison_names_a_change_of_set_up_and_a_doubt(app, folder):
    save(folder / "a.npz", CH1=sine(50), CH2=sine(60))
    runs = [app.scan("a.npz", channel="CH2")["name"], app.scan("a.npz")["name"]]
    notes = [block["text"] for block in app.ask("compare", runs=runs) if block.get("body")]
    assert notes[0] == "The set-ups differ: channel is CH2 in A and not set in B."
    assert notes[1].startswith("B: Only CH1 is measured")


def test_the_channels_are_told_as_the_scan_takes_them(app, folder):
    save(folder / "a.npz", CH1=sine(30), CH2=sine(60))
    for value, chosen in (("", None), ("all", ["CH1", "CH2"]), ("2", ["CH2"]), ("CH4", None)):
        found = app.ask("contents", capture="a.npz", form={"channel": value})
        assert (found["channels"], found["chosen"]) == (["CH1", "CH2"], chosen)
    with pytest.raises(Refused, match="no channel 'CH4'"):
        app.scan("a.npz", channel="CH4")
    assert app.scan("a.npz")["banner"][0]["word"] == "INCONCLUSIVE"
    both = app.scan("a.npz", channel="all", offset="3")
    assert both["basis"] == ["a.npz · CH1, CH2", "offset +3 dB"]
    assert "CH2" in " ".join(texts(both["emissions"][0])[0])
