"""A test plan's choices over an archive. At 700 kHz, CISPR 25 class 5 allows 34 dBµV average."""

from tests.batch.archives import read_summary, save

CAR = "cispr25-5-voltage"


def test_a_changed_choice_changes_the_verdict_and_shows_on_the_index(batch, archive, results):
    save(archive / "a.npy", 45)

    def outcome(**choices):
        batch(limit=CAR, **choices)
        return read_summary(results)["a.npy"]["outcome"]

    assert outcome() == "fail"
    assert outcome(judge="qp,av", services="MW", exclude="700k:beacon") == "pass"
    index = (results / "index.html").read_text(encoding="utf-8")
    assert "judged by QP and AV" in index and "682 kHz to 718 kHz (beacon)" in index
    assert outcome(judge="qp,av", services="MW", exclude="800k") == "fail"
