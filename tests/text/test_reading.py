"""Small text inputs read the same however they were saved."""

import random

import pytest

from detectors.core.errors import LimitError
from detectors.text.decoding import decode, read_text
from detectors.text.headings import Unit, parse_heading, parse_measure
from detectors.text.numbers import parse_number
from detectors.text.rows import split_table
from detectors.text.toml_files import load_toml


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(("Pegel (dBµV), 23 °C", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
        *(("Pegel (dBµV), 23 °C", name) for name in ("utf-16-le", "utf-16-be", "cp1252")),
        ("Time (µs),U (µV)", "cp1252"),
        ("Größe,it’s “été” – 5 µs", "cp1252"),
        ("Time (µs)", "cp850"),
        ("Время (мкс)", "cp1251"),
        ("周波数,レベル (dBμV)", "cp932"),
        ("Time (μs)", "cp932"),
        ("時間 (μs),チャンネル", "euc_jp"),
        ("时间 (μs),电压", "gbk"),
        ("시간 (μs)", "cp949"),
        ("時間 (μs)", "cp950"),
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_decodes(text, encoding, end):
    assert decode(f"{text}{end}1,2{end}".encode(encoding)) == f"{text}\n1,2\n"


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"PK\x03\x04", "workbook"), (bytes(range(256)), "binary"), (b"1\n" * 600, "limit")],
)
def test_refuses_what_is_no_small_text(tmp_path, data, cause):
    (tmp_path / "table.csv").write_bytes(data)
    with pytest.raises(LimitError, match=f"table.csv.*{cause}"):
        read_text(tmp_path / "table.csv", LimitError, 1000)


@pytest.mark.parametrize(
    ("cell", "decimal", "number"),
    [
        ("−1.5\u00a0", ".", -1.5), ("１２．５", ".", 12.5), ("1,5E-3", ",", 1.5e-3),
        ("1,234.5", ".", 1234.5), ("1.234,5", ",", 1234.5), ("150\u202f000", ",", 150e3),
        ("1,5", ".", None), ("nan", ".", None), ("1e999", ".", None), ("1_0", ".", None),
    ],
)  # fmt: skip
def test_numbers(cell, decimal, number):
    assert parse_number(cell, decimal) == number


@pytest.mark.parametrize(
    ("title", "name", "unit"),
    [
        ("Time (µs)", "Time", Unit("s", 1e-6)), ("CH1[mV]", "CH1", Unit("V", 1e-3)),
        ("f/MHZ", "f", Unit("Hz", 1e6)), ("C1 in A", "C1", Unit("A")),
        ("Level dB(µV)", "Level", Unit("dBuV")), ("AF [dB/m]", "AF", Unit("dB/m")),
        ("時間（ｍｓ）", "時間", Unit("s", 1e-3)), ("t (Âµs)", "t", Unit("s", 1e-6)),
        ("Channel A", "Channel A", None), ("", "", None),
    ],
)  # fmt: skip
def test_headings(title, name, unit):
    heading = parse_heading(title)
    assert (heading.name, heading.unit) == (name, unit)


def test_a_measure_is_in_its_base_unit():
    assert parse_measure("20.00uS") == (2e-5, Unit("s", 1e-6))


@pytest.mark.parametrize("seed", range(30))
def test_any_separator_and_decimal_mark(seed):
    chance = random.Random(seed)
    separator = chance.choice([",", ", ", ";", "\t", " ", "   ", "|"])
    mark = "." if "," in separator else chance.choice(".,")
    quote, end = chance.choice(["", '"']), chance.choice(["", separator])
    true = [[round(chance.uniform(-99, 99), 2) for _ in range(3)] for _ in range(5)]
    lines = [separator.join(f"{quote}{x}{quote}".replace(".", mark) for x in row) for row in true]
    table = split_table("LISN 1, line L\n\n" + "".join(f"{line}{end}\n" for line in lines))
    assert [[table.value(cell) for cell in row.cells] for row in table.rows[1:]] == true
    assert [row.line for row in table.rows] == [1, 3, 4, 5, 6, 7]


def test_a_doubtful_comma_or_a_word_is_refused_with_its_line():
    table = split_table("150,000\t10\n500,000\tten\n", "lisn.txt", LimitError)
    with pytest.raises(LimitError, match=r"lisn.txt, line 1: .*decimals or thousands"):
        table.number(table.rows[0], 0)
    with pytest.raises(LimitError, match=r"line 2: column 2 should hold a level but holds 'ten'"):
        table.number(table.rows[1], 1, "a level")


def test_toml_as_an_editor_saves_it(tmp_path):
    text = 'title = "a\u00a0−b"\r\noffset\u00a0= −3\r\n'
    (tmp_path / "a.toml").write_bytes(text.encode("utf-16"))
    assert load_toml(tmp_path / "a.toml") == {"title": "a\u00a0−b", "offset": -3}


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("start = 150k", "in quotes"),
        ("name = “a”", "straight quotes"),
        ('file = "C:\\Users\\lisn.csv"', "forward slashes"),
        ("offset = 1,5", "decimal point"),
        ("a = 2", "each key once"),
    ],
)
def test_bad_toml_names_its_line_and_remedy(tmp_path, line, remedy):
    (tmp_path / "a.toml").write_text(f"a = 1\n{line}\n", "utf-8")
    with pytest.raises(LimitError, match=f"a.toml, line 2: .*{remedy}"):
        load_toml(tmp_path / "a.toml", LimitError)
