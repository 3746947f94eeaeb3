// The report's charts. After each zoom the server sends the points in view, down to every one.
import { make } from "./dom.js";
import { complain } from "./messages.js";
import { ask } from "./server.js";
import { dragToZoom } from "./zoombox.js";

const SHAPES = ["circle", "square", "diamond", "triangle-up", "star", "hexagram"];
const REPORT_HEIGHT = 387; // The pixels for which the server places the markers' numbers.
const KEYS = {
  "+": [0.5, 0], "=": [0.5, 0], "-": [2, 0], ArrowLeft: [1, -0.25], ArrowRight: [1, 0.25],
  0: [Infinity, 0],
};
const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) target.view.fit();
});

export class ChartView {
  constructor(block) {
    this.plot = make("div", { className: "chart", tabIndex: 0, role: "group", view: this });
    this.plot.onkeydown = (event) => this.onKey(event);
    this.showAll = make("button", {
      type: "button", className: "show-all", hidden: true,
      onclick: () => [this.zoom(null, null), this.plot.focus()],
    }, "Zoomed: show all");
    this.set(block);
  }

  // Another chart on the same axis keeps the zoom, so that one spot can be watched from run to run.
  set({ chart, key, title }) {
    const same = (name) => JSON.stringify(chart[name]) === JSON.stringify(this.chart?.[name]);
    if (!same("x")) this.x = this.hidden = null;
    if (!same("x") || !same("y")) this.y = null;
    Object.assign(this, { chart, key, curves: chart.curves, extra: [] });
    this.plot.ariaLabel = title || `${chart.y.label} against ${chart.x.label}`;
    this.asked = null;
  }

  // It always settles, also when a newer zoom overtakes it: the watch and the sweep wait for it.
  async refresh() {
    const [low, high] = this.x ?? [];
    const { key, chart } = this;
    const own = (this.asked = key && this.x ? ask("view", { key, low, high }) : chart.curves);
    // Even without the finer points, the traces must be this chart's and not the last one's.
    const curves = await Promise.resolve(own).catch((error) => {
      if (own === this.asked) complain(error);
      return chart.curves;
    });
    if (own !== this.asked) return;
    this.curves = curves;
    this.showAll.hidden = !this.x && !this.y;
    await this.draw();
  }

  async draw() {
    const { plot, chart } = this;
    if (!plot.clientWidth) return void (this.size = null);
    this.size = `${plot.clientWidth} ${plot.clientHeight}`;
    const within = (axis, range) => (range ? { ...axis, low: range[0], high: range[1] } : axis);
    const x = within(chart.x, this.x);
    const squeeze = Math.min(1, (plot.clientHeight - 60) / REPORT_HEIGHT);
    const placed = (marker) => ({
      ...marker, offset: marker.offset && [marker.offset[0], marker.offset[1] * squeeze],
    });
    const { data, layout, config } = cisprCharts.figure(plot, {
      ...chart, x, y: within(chart.y, this.y),
      curves: this.curves.map((each) => ({ ...each, hidden: this.hidden?.[each.name] ?? each.hidden })),
      markers: chart.markers.filter((each) => each.x >= x.low && each.x <= x.high).map(placed),
    });
    giveShapes(data, this.curves);
    const low = plot.clientHeight < 220;
    const entries = data.filter((each) => each.showlegend !== false).length + chart.shades.length;
    Object.assign(layout, {
      width: plot.clientWidth, height: plot.clientHeight, margin: { l: 70, r: 52, t: 24, b: 26 },
      modebar: { orientation: "v", bgcolor: "#fff0" },
      showlegend: layout.showlegend && entries > 1,
      legend: low ? { x: 1.01, y: 1 } : { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", bgcolor: "#fff0" },
    });
    layout.font.size = 12;
    if (low) layout.margin.t = 6;
    // Within the margin, so that a spectrogram lines up with the spectrum above it.
    if (chart.cells) data[0].colorbar = { thickness: 10, outlinewidth: 0, xpad: 0, x: 1.01, ypad: 0 };
    if (["Hz", "s"].includes(x.unit)) delete layout.xaxis.title;
    const first = !plot.data;
    const all = { name: "Show all", icon: Plotly.Icons.home, click: () => this.zoom(null, null) };
    const box = { name: "Zoom", icon: Plotly.Icons.zoombox, attr: "dragmode", val: false };
    box.click = () => Plotly.relayout(plot, { dragmode: false });
    this.config ??= {
      ...config, responsive: false, doubleClick: false,
      displayModeBar: !low, modeBarButtons: [[box, "pan2d", all, "toImage"]],
    };
    layout.dragmode = plot.layout?.dragmode ?? false;
    await Plotly.react(plot, [...data, ...this.extra], layout, this.config);
    if (first) this.listen();
    plot.dispatchEvent(new Event("drawn", { bubbles: true }));
  }

  listen() {
    const { plot } = this;
    const unscaled = (name, ends) => ends.map((end) => (this.chart[name].log ? 10 ** end : end));
    dragToZoom(plot, (x, y) => this.zoom(unscaled("x", x), y ? unscaled("y", y) : this.y));
    plot.on("plotly_relayout", (change) => {
      const range = (name) => `${name}axis.range[0]` in change || `${name}axis.range` in change
        ? unscaled(name, plot.layout[`${name}axis`].range)
        : this[name];
      const [x, y] = [range("x"), range("y")];
      if (x !== this.x || y !== this.y) this.zoom(x, y);
    });
    plot.on("plotly_restyle", () => {
      this.hidden = Object.fromEntries(plot.data.map((each) => [each.name, each.visible === "legendonly"]));
    });
    plot.on("plotly_doubleclick", () => {
      clearTimeout(this.clicking);
      this.zoom(null, null);
    });
    plot.on("plotly_click", ({ points, event }) => {
      clearTimeout(this.clicking);
      if (plot.dragged || event?.detail > 1) return;
      // It may be the first half of a double click.
      this.clicking = setTimeout(() => this.onPick?.(...this.around(points[0].x)), 300);
    });
  }

  zoom(x, y = this.y) {
    Object.assign(this, { x, y });
    this.onZoom?.();
    return this.refresh();
  }

  // A few pixels to each side.
  around(value) {
    const [low, high] = this.x ?? [this.chart.x.low, this.chart.x.high];
    const factor = (high / low) ** (5 / this.plot.clientWidth);
    return [value / factor, value * factor];
  }

  onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || !(event.key in KEYS)) return;
    event.preventDefault();
    const { log, low, high } = this.chart.x;
    const [scale, unscale] = log ? [Math.log, Math.exp] : [Number, Number];
    const [from, to] = (this.x ?? [low, high]).map(scale);
    const [factor, shift] = KEYS[event.key];
    const width = (to - from) * factor;
    if (width >= (scale(high) - scale(low)) * 0.999) return void this.zoom(null, null);
    const start = (from + to - width) / 2 + shift * width;
    const kept = Math.max(scale(low), Math.min(start, scale(high) - width));
    this.zoom([unscale(kept), unscale(kept + width)]);
  }

  start() {
    resizing.observe(this.plot);
    this.size = `${this.plot.clientWidth} ${this.plot.clientHeight}`;
    return this.refresh();
  }

  fit() {
    const { clientWidth, clientHeight } = this.plot;
    if (clientWidth && this.size !== `${clientWidth} ${clientHeight}`) this.draw();
  }

  remove() {
    this.asked = null;
    resizing.unobserve(this.plot);
    Plotly.purge(this.plot);
  }
}

// Plotly's first chart takes several times as long as its next, so one is drawn out of sight.
export async function warmUp() {
  const plot = make("div", { ariaHidden: true });
  Object.assign(plot.style, { position: "fixed", left: "-2000px" });
  document.body.append(plot);
  const trace = { x: [1, 2], y: [1, 2], mode: "lines+markers" };
  await Plotly.newPlot(plot, [trace, trace], {
    xaxis: { type: "log", automargin: true, title: { text: "x" } }, annotations: [{ text: "<b>1</b>" }],
  });
  Plotly.purge(plot);
  plot.remove();
}

// A few hollow shapes on each trace and in the legend tell traces apart without their colours.
function giveShapes(data, curves) {
  const traces = curves.flatMap((curve, index) =>
    curve.style === "trace" && !curve.alone.length ? [data[index]] : []);
  if (traces.length < 2) return;
  traces.forEach((trace, index) => {
    trace.mode = "lines+markers";
    trace.marker = {
      color: "#fff", size: 7, maxdisplayed: 6, symbol: SHAPES[index % SHAPES.length],
      line: { color: trace.line.color, width: 1.5 },
    };
  });
}
