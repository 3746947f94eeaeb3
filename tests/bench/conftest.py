import pytest

from tests.bench.tones import save_tone, write_limit


@pytest.fixture
def bench_folder(tmp_path, monkeypatch):
    """The working folder, with 55 and 40 dBµV at 700 kHz and a limit of 50."""
    folder = tmp_path / "bench"
    folder.mkdir()
    monkeypatch.chdir(folder)
    write_limit()
    save_tone("loud.npz", 55)
    save_tone("quiet.npz", 40)
    return folder
