import h5py
import numpy as np

from detectors.capture.recognition.survey import find_captures
from detectors.capture.recording import ReadOptions

NOISE = np.random.default_rng(0).bytes(600)


def surveyed(folder, files, **options):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    survey = find_captures(sorted(folder.iterdir()), ReadOptions(**options))
    return [{path.name for path in paths} for paths in (survey.captures, survey.skipped)]


def test_bystanders_are_skipped_and_damaged_captures_are_not(tmp_path):
    with h5py.File(tmp_path / "result.h5", "w") as file:
        file.attrs["format"] = "cispr-detectors"
    bystanders = {
        "notes.txt": b"LISN on the left bench\n", "screen.png": b"\x89PNG" + NOISE,
        "._a.wfm": NOISE, ".gitkeep": b"", "setup.toml": b'limit = "x"\nmargin = 6\n',
    }  # fmt: skip
    captures = {"damaged.wfm": NOISE, "empty.csv": b"", "renamed": b"\x93NUMPY", "a.cu8": NOISE}
    found = surveyed(tmp_path, bystanders | captures)
    assert found == [set(captures), {*bystanders, "result.h5"}]


def test_a_pair_counts_once_and_half_a_pair_still_counts(tmp_path):
    names = ["a.sigmf-meta", "a.sigmf-data", "b.sigmf-data", "c.bin", "c.Wfm.bin", "d.Wfm.bin"]
    captures, skipped = surveyed(tmp_path, dict.fromkeys(names, NOISE))
    assert (captures, skipped) == ({"a.sigmf-meta", "b.sigmf-data", "c.bin", "d.Wfm.bin"}, set())
    assert find_captures([tmp_path / "a.sigmf-data"]).captures == (tmp_path / "a.sigmf-meta",)


def test_a_named_format_claims_unknown_data_but_not_documents(tmp_path):
    files = {"run1": NOISE, "screen.png": NOISE, "README": b"Bench 2\n"}
    assert surveyed(tmp_path, files, format="cu8") == [{"run1"}, {"screen.png", "README"}]


def test_a_csv_pair_counts_once_and_a_garbled_csv_is_a_capture(tmp_path):
    files = {
        "a.csv": b"SignalResolution:1e-006:\n", "a.Wfm.csv": b"1\n2\n3\n4\n", "b.csv": bytes(600),
    }  # fmt: skip
    assert surveyed(tmp_path, files) == [{"a.Wfm.csv", "b.csv"}, set()]
