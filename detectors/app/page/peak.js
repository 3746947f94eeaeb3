// A peak's harmonic family, marked in the spectrum, and its zero span.
import { show, showProblem, showText } from "./blocks.js";
import { byId } from "./dom.js";
import { runJob } from "./jobs.js";
import { newestOnly } from "./server.js";
import { openTab } from "./tabs.js";

const askPeak = newestOnly();
let wanted = null;
let measuring = Promise.resolve();

export function resetPeak() {
  askPeak(null);
  wanted = null;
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
  // Another peak or another run may be chosen meanwhile, and this answer is not theirs.
  const own = (wanted = { run, frequency, detector });
  measuring = measuring.then(() => own === wanted && runJob("zerospan", own).then(
    (blocks) => void (own === wanted && show(place, blocks ?? [])),
    (error) => void (own === wanted && showProblem(place, error))));
}
