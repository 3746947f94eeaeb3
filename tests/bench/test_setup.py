import pickle

import pytest

from detectors import InputError
from detectors.bench.setup import make_setup
from detectors.receiver.settings import Span

CONFIG = """\
# Bench 2: 50 µH network
limit = "house.csv"
transducer = ["tables/lisn.csv"]
offset = 10
margin = "3 dB"
rate = "100M"
from = "1ms"
stop = 10e6
keep-dc = true
detectors = ["pk", "av"]
"""


@pytest.fixture
def config(tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables/lisn.csv").write_text("Frequency (MHz),Factor (dB)\n0.1,1\n30,1\n")
    (tmp_path / "house.csv").write_text("Frequency (MHz),QP (dBuV)\n0.15,50\n30,50\n")
    (tmp_path / "bench.toml").write_text(CONFIG, encoding="utf-8")
    return tmp_path / "bench.toml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_config_file_equals_its_flags_with_paths_beside_it(config, encoding, line_end):
    config.write_bytes(CONFIG.replace("\n", line_end).encode(encoding))
    setup = make_setup(config)
    assert (setup.read.sample_rate, setup.read.from_time) == (100e6, 1e-3)
    assert (setup.scan.stop, setup.scan.keep_dc, setup.scan.detectors) == (10e6, True, ("pk", "av"))
    assert (setup.corrections.offset, setup.rules.margin, setup.limit.at(1e6, "qp")) == (10, 3, 50)
    assert {path.name for path in setup.files} == {"bench.toml", "house.csv", "lisn.csv"}


def test_flags_win_even_when_they_are_zero_or_off(config):
    setup = make_setup(config, offset="0", margin=0, keep_dc=False, limit="cispr14-mains", top=None)
    assert (setup.corrections.offset, setup.rules.margin, setup.scan.keep_dc) == (0, 0, False)
    assert (setup.limit.name, setup.scan.stop) == ("cispr14-mains", 10e6)


def test_exact_frequencies_displace_the_files_grid(config):
    scan = make_setup(config, at=["1M,2M", "150k"]).scan
    assert (scan.frequencies, scan.stop) == ((1e6, 2e6, 150e3), None)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ofset = 10", "bench.toml.*'ofset'.*'offset'"),
        ("[scan]\nstop = 1e6", "bench.toml.*'scan' is unknown"),
        ('output = "a.h5"', "bench.toml.*--output on the command line"),
        ('periodic = "no"', "bench.toml.*true or false"),
        ("limit = 32", "bench.toml.*text in quotes"),
        ("offset = true", "bench.toml.*a number"),
        ("top = 2.5", "bench.toml.*whole number"),
        ("transducer = [[]]", "bench.toml.*text in quotes"),
        ("keep_dc = true\nkeep-dc = false", "bench.toml.*twice"),
        ('stop = "high"', "bench.toml.*stop"),
        ('limit = "cispr32-b-main"', "Did you mean cispr32-b-mains"),
    ],
)
def test_a_bad_config_file_is_refused(config, line, message):
    config.write_text(line)
    with pytest.raises(InputError, match=message):
        make_setup(config)


def test_a_setup_survives_pickling_without_its_files(config):
    setup = make_setup(config)
    stored = pickle.dumps(setup)
    (config.parent / "house.csv").unlink()
    assert pickle.loads(stored) == setup


def test_the_limit_chooses_ranges_bandwidths_and_detectors():
    scan = make_setup(limit="mil461-ce102").scan_for_limit
    assert scan.spans == (Span(10e3, 150e3, 1e3), Span(150e3, 10e6, 10e3))
    assert scan.detectors == ("pk", "av")
    assert make_setup(limit="cispr15-mains").scan_for_limit.detectors == ("pk", "qp", "av")
    assert make_setup(limit="cispr15-mains", detectors="pk").scan_for_limit.detectors == ("pk",)
