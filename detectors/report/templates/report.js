// Draws the charts that page.py describes. Their texts arrive escaped for Plotly.
(() => {
  "use strict";
  const DASHES = { trace: "solid", solid: "solid", dashed: "8px,4px", dotted: "2px,3px" };
  const SYMBOLS = { points: "circle", crosses: "x" };
  const PREFIXES = [[1e9, "G"], [1e6, "M"], [1e3, "k"], [1, ""], [1e-3, "m"], [1e-6, "µ"]];
  const CONFIG = {
    responsive: true, displaylogo: false, showTips: false, typesetMath: false, doubleClick: "reset",
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
    toImageButtonOptions: { filename: "plot", scale: 2 },
  };

  const scaled = (axis, value) => (axis.log ? Math.log10(value) : value);
  const signed = (value) => (value < 0 ? "" : "+") + value.toFixed(2);

  function quantity(value, unit) {
    const usable = PREFIXES.filter(([size]) => unit === "Hz" || size <= 1);
    const [size, prefix] = usable.find(([size]) => Math.abs(value) >= size) || [1, ""];
    return `${Number((value / size).toPrecision(8))} ${prefix}${unit}`;
  }

  // Round values for the part in view: 1, 2, 5 over a decade or more, else even steps.
  function ticks(axis, [from, to], most) {
    const [low, high] = axis.log ? [10 ** from, 10 ** to] : [from, to];
    let values = [];
    if (axis.log && high / low >= 8) {
      for (const steps of [[1, 2, 5], [1, 3], [1]]) {
        values = [];
        for (let decade = Math.floor(from); decade <= to; decade++) {
          values.push(...steps.map((step) => step * 10 ** decade));
        }
        values = values.filter((value) => value >= low * 0.999999 && value <= high * 1.000001);
        if (values.length <= most) break;
      }
      // A band's own edges, such as 150 kHz and 30 MHz, replace their near neighbours.
      const edges = [low, high].filter((edge) => Math.abs(edge.toPrecision(2) / edge - 1) < 1e-9);
      const room = ((to - from) * 0.75) / most;
      const clear = (value) => edges.every((edge) => Math.abs(Math.log10(value / edge)) > room);
      values = [...values.filter(clear), ...edges].sort((a, b) => a - b);
    } else {
      const rough = (high - low) / (most * 0.7);
      const decade = 10 ** Math.floor(Math.log10(rough));
      const step = decade * [1, 2, 5, 10].find((size) => size * decade >= rough * 0.999999);
      for (let n = Math.ceil(low / step); n * step <= high * 1.000001 && values.length < 50; n++) {
        values.push(n * step);
      }
    }
    return { tickvals: values, ticktext: values.map((value) => quantity(value, axis.unit)) };
  }

  const prefixed = (axis) => axis.unit === "Hz" || axis.unit === "s";

  function axisLayout(axis, most) {
    const range = [scaled(axis, axis.low), scaled(axis, axis.high)];
    return {
      type: axis.log ? "log" : "linear", range, title: { text: axis.label, standoff: 8 },
      gridcolor: "#dde2e7", zeroline: false, showline: true, mirror: true, linecolor: "#616e7c",
      ticks: "outside", tickcolor: "#616e7c", automargin: true,
      spikethickness: 1, spikecolor: "#616e7c",
      unifiedhovertitle: { text: "%{x:,.9~r} " + axis.unit },
      ...(prefixed(axis) ? ticks(axis, range, most) : {}),
    };
  }

  function readOut(curve, unit) {
    return curve.y.map((level, i) => {
      if (level === null) return "";
      const limit = curve.limit ? curve.limit[i] : null;
      const against = limit === null ? "" :
        `, limit ${limit.toFixed(2)}, margin ${signed(limit - level)} dB`;
      return `${level.toFixed(2)} ${unit}${against}`;
    });
  }

  function curveTrace(curve, chart) {
    const trace = {
      type: "scatter", name: curve.name, x: curve.x, y: curve.y, mode: "lines",
      visible: curve.hidden ? "legendonly" : true, connectgaps: false, legendrank: curve.rank,
      marker: { color: curve.color, size: 7, symbol: SYMBOLS[curve.style] || "circle" },
      // Plotly's own simplifying could shave a peak.
      line: {
        color: curve.color, dash: DASHES[curve.style], simplify: false,
        width: curve.style === "trace" ? 1.2 : 2,
      },
    };
    if (curve.style in SYMBOLS) trace.mode = "markers";
    else if (curve.style !== "trace") return { ...trace, hoverinfo: "skip" };
    else if (curve.alone.length) {
      const alone = new Set(curve.alone);
      trace.mode = "lines+markers";
      trace.marker.size = curve.y.map((_, i) => (alone.has(i) ? 7 : 0));
    }
    const hovertemplate = `${curve.name}: %{text}<extra></extra>`;
    return { ...trace, text: readOut(curve, chart.y.unit), hovertemplate };
  }

  function markerTrace(markers) {
    return {
      type: "scatter", mode: "markers", name: "Emissions", showlegend: false, hoverinfo: "skip",
      x: markers.map((each) => each.x), y: markers.map((each) => each.y),
      marker: { color: markers.map((each) => each.color), size: 7, line: { color: "#fff", width: 1 } },
    };
  }

  function markerLabel(marker, chart) {
    return {
      x: scaled(chart.x, marker.x), y: marker.y, ax: marker.offset[0], ay: -marker.offset[1],
      text: `<b>${marker.label}</b>`, hovertext: marker.note, font: { size: 11, color: marker.color },
      arrowhead: 0, arrowwidth: 1, arrowcolor: marker.color, standoff: 3,
      bgcolor: "#fff", bordercolor: marker.color, borderpad: 1,
    };
  }

  function shadeShapes(shade) {
    return shade.ranges.map(([x0, x1], i) => ({
      type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, layer: "below", opacity: 0.22,
      fillcolor: shade.color, line: { color: shade.color, width: 1 },
      name: shade.name, legendgroup: shade.name, showlegend: i === 0,
    }));
  }

  function heatmap(cells) {
    return {
      type: "heatmap", x: cells.x, y: cells.y, z: cells.levels, colorscale: "Viridis",
      zmin: cells.scale.low, zmax: cells.scale.high, hoverongaps: false,
      colorbar: { title: { text: cells.scale.label, side: "right" }, thickness: 14, outlinewidth: 0 },
      hovertemplate: `%{x:.4~s}Hz, %{y:.4~s}s: %{z:.1f} ${cells.scale.unit}<extra></extra>`,
    };
  }

  // Plotly has no ticks such as "150 kHz", so they are made anew for each view.
  function followView(plot, chart, most) {
    plot.on("plotly_relayout", () => {
      const change = {};
      for (const name of ["x", "y"].filter((name) => prefixed(chart[name]))) {
        const axis = plot.layout[`${name}axis`];
        const { tickvals, ticktext } = ticks(chart[name], axis.range, most[name]());
        if (String(tickvals) !== String(axis.tickvals)) {
          change[`${name}axis.tickvals`] = tickvals;
          change[`${name}axis.ticktext`] = ticktext;
        }
      }
      if (Object.keys(change).length) Plotly.relayout(plot, change);
    });
  }

  const mostTicks = (plot) => ({ x: () => Math.max(3, Math.floor(plot.clientWidth / 85)), y: () => 8 });

  function figure(plot, chart) {
    const most = mostTicks(plot);
    const traces = chart.cells ? [heatmap(chart.cells)] : chart.curves.map((c) => curveTrace(c, chart));
    if (chart.markers.length) traces.push(markerTrace(chart.markers));
    const scattered = chart.cells || chart.curves.some((curve) => curve.style in SYMBOLS);
    const layout = {
      xaxis: axisLayout(chart.x, most.x()), yaxis: axisLayout(chart.y, most.y()),
      font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: "#1f2933" },
      margin: { l: 60, r: 36, t: 28, b: 50 }, showlegend: !chart.cells,
      legend: { orientation: "h", x: 0.5, xanchor: "center", y: 0, yref: "container", yanchor: "bottom" },
      hovermode: scattered ? "closest" : "x unified",
      hoverlabel: { bgcolor: "#fff", bordercolor: "#616e7c", font: { color: "#1f2933" } },
      shapes: chart.shades.flatMap(shadeShapes),
      annotations: chart.markers.filter((m) => m.offset).map((m) => markerLabel(m, chart)),
    };
    if (scattered && !chart.cells) {
      for (const trace of traces.filter((each) => each.text)) {
        trace.hovertemplate = `%{x:.3f} ${chart.x.unit}, ${trace.hovertemplate}`;
      }
    }
    return { data: traces, layout, config: CONFIG };
  }

  // Long names give the legend a row each, which would take their height from the plot.
  const USUAL_LEGEND = 70;
  function makeRoom(plot) {
    const extra = (plot.querySelector(".legend")?.getBBox().height ?? 0) - USUAL_LEGEND;
    if (extra <= 0) return null;
    plot.style.height = `${plot.clientHeight + extra}px`;
    return Plotly.Plots.resize(plot);
  }

  const draw = (plot, chart) =>
    Plotly.newPlot(plot, figure(plot, chart))
      .then(() => makeRoom(plot))
      .then(() => followView(plot, chart, mostTicks(plot)));

  // The bench app draws the same figures itself, and fetches their points anew for each view.
  window.cisprCharts = { figure, quantity };
  if (!document.getElementById("charts")) return;

  const charts = JSON.parse(document.getElementById("charts").textContent);
  const plots = [...document.querySelectorAll(".chart")];
  Promise.all(plots.map((plot, i) => draw(plot, charts[i]))).then(() => {
    document.body.dataset.drawn = "true";
  });
})();
