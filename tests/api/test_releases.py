from pathlib import Path

import pytest

from tests.api.public_interface import interface

RELEASES = sorted(Path(__file__).with_name("releases").glob("*.txt"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_public_name_keyword_and_flag_of_a_release_is_still_there(release):
    promised = set(release.read_text(encoding="utf-8").splitlines())
    assert "cispr scan --limit" in promised
    assert sorted(promised - set(interface())) == []
