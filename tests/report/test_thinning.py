from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from detectors.report.charts.chart import BLUE
from detectors.report.charts.spectrogram_chart import pooled_columns
from detectors.report.charts.spectrum_chart import spectrum_chart
from detectors.report.charts.thinning import isolated, thin, with_gaps
from detectors.report.figures import save_plot
from detectors.spectrum.io.result_file import write_spectrum
from tests.report.results import Html, flat


@pytest.mark.parametrize("seed", range(30))
def test_each_column_keeps_its_extremes_and_no_gap_is_bridged(seed):
    random = np.random.default_rng(seed)
    count, columns = random.integers(1, 5000), random.integers(1, 100)
    position = np.sort(random.random(count) ** random.uniform(0.2, 5))
    level = random.normal(0, 10, count).round(seed % 3)
    for start in random.integers(0, count, seed % 5):
        level[start : start + random.integers(1, 60)] = np.nan

    kept = thin(position, level, columns)

    column = (position * columns).astype(int)
    for number in np.unique(column[~np.isnan(level)]):
        every, shown = level[column == number], level[kept][column[kept] == number]
        assert np.nanmax(shown) == np.nanmax(every)
        assert np.nanmin(shown) == np.nanmin(every)
    joined = ~np.isnan(level[kept][:-1] + level[kept][1:])
    assert not np.diff(np.cumsum(np.isnan(level))[kept])[joined].any()
    assert len(kept) <= 2 * columns + 2 + 8 * (seed % 5)


def needle():
    """One point in 300,000 stands 50 dB above the others."""
    spectrum = flat(300_000)
    spectrum["qp"][250_001] = 70.0
    return replace(spectrum, levels={"qp": spectrum["qp"]}), spectrum.frequency[250_001]


def test_a_single_high_point_is_painted_at_its_full_height(tmp_path):
    spectrum, frequency = needle()
    chart = spectrum_chart(spectrum)
    save_plot(tmp_path / "plot.png", spectrum)

    pixels = np.asarray(Image.open(tmp_path / "plot.png").convert("RGB")).astype(int)
    dark = pixels.sum(axis=2) < 600
    left, *_, right = np.flatnonzero(dark.mean(axis=0) > 0.6)
    top, *_, bottom = np.flatnonzero(dark.mean(axis=1) > 0.8)
    blue = np.abs(pixels - list(bytes.fromhex(BLUE[1:]))).sum(axis=2) < 90
    row, column = np.argwhere(blue)[0]
    level = np.interp(row, [top, bottom], [chart.y.high, chart.y.low])
    assert level == pytest.approx(70, abs=0.3)
    assert 150e3 * 200 ** ((column - left) / (right - left)) == pytest.approx(frequency, rel=0.01)


def test_a_single_high_point_is_in_the_page(cispr, tmp_path):
    spectrum, frequency = needle()
    write_spectrum(spectrum, tmp_path / "needle.h5")
    assert cispr("report", tmp_path / "needle.h5", "-o", tmp_path / "r.html").status == 0
    curve = Html.of(tmp_path / "r.html").charts[0]["curves"][0]
    assert len(curve["y"]) < 41_000
    assert max(zip(curve["y"], curve["x"], strict=True)) == pytest.approx((70, frequency))


def test_the_spectrogram_keeps_a_single_high_cell():
    spectrum = flat(50_000)
    levels = np.zeros((3, 50_000), np.float32)
    levels[1, 43_210] = 60
    edges, pooled = pooled_columns(spectrum.frequency, levels, spectrum)
    ((row, column),) = np.argwhere(pooled == 60)
    assert row == 1
    assert edges[column] <= spectrum.frequency[43_210] <= edges[column + 1]
    assert pooled.shape[1] <= 801


def test_no_line_crosses_a_range_that_was_not_measured():
    whole = flat(10, 1e6, 10e6)
    parts = replace(whole.take([0, 1, 2, 7, 8, 9]), coverage=((1e6, 3e6), (8e6, 10e6)))
    assert np.isnan(with_gaps(parts, "qp")[1]).tolist() == [0, 0, 0, 1, 0, 0, 0]


def test_exact_frequencies_are_dots():
    exact = replace(flat(3, 1e6, 3e6).take([2, 0, 1]), step=np.zeros(3), coverage=())
    frequency, level = with_gaps(exact, "qp")
    assert frequency[isolated(level)].tolist() == [1e6, 2e6, 3e6]
