// A peak's harmonic family, marked in the spectrum, and its zero span.
import { show, showProblem, showText } from "./blocks.js";
import { byId } from "./dom.js";
import { runJob } from "./jobs.js";
import { newestOnly } from "./server.js";
import { openTab } from "./tabs.js";

const askPeak = newestOnly();

export function resetPeak() {
  askPeak(null);
  byId("family").textContent = "Click a peak in the spectrum, or a frequency in the emission table.";
  show(byId("zero-span"), []);
}

export async function lookAt(run, view, low, high) {
  const { frequency, detector, text, members } = await askPeak("run/peak", { run, low, high });
  const { low: bottom, high: top } = view.chart.y;
  const mark = { type: "scatter", hoverinfo: "skip", showlegend: false };
  view.extra = [
    {
      ...mark, mode: "markers", x: members, y: members.map(() => top - 0.03 * (top - bottom)),
      name: "Harmonics", marker: { symbol: "triangle-down", size: 7, color: "#7b4fa3" },
    },
    {
      ...mark, mode: "lines", x: [frequency, frequency], y: [bottom, top],
      line: { color: "#7b4fa3", width: 1, dash: "dot" },
    },
  ];
  view.draw();
  byId("family").textContent = text;
  const fromTable = byId("emissions").contains(document.activeElement);
  const tab = openTab("peak");
  if (fromTable) tab.focus();
  const place = byId("zero-span");
  showText(place, "Measuring …");
  await runJob("zerospan", { run, frequency, detector })
    .then((blocks) => show(place, blocks ?? []), (error) => showProblem(place, error));
}
