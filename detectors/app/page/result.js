// One run: verdict, spectrum and details.
import { show, showProblem, showText } from "./blocks.js";
import { byId, make } from "./dom.js";
import { emit, on } from "./events.js";
import { lookAt, resetPeak } from "./peak.js";
import { newestOnly } from "./server.js";
import { isOpen, openTab } from "./tabs.js";

const [askRun, askSpectrogram] = [newestOnly(), newestOnly()];
let current = null;
let spectrogramOf = null;

export const openRun = async (run) => showRun(await askRun("run", { run }));

export async function showRun(run, { stay = false } = {}) {
  askRun(null);
  [current, spectrogramOf] = [run.name, null];
  byId("no-result").hidden = true;
  byId("run").hidden = false;
  if (isOpen("peak")) openTab("emissions");
  if (!stay) openTab("result");
  emit("run", run);
  for (const part of ["banner", "emissions", "warnings", "facts"]) show(byId(part), run[part]);
  byId("banner").firstChild.append(make("div", { className: "note basis", title: run.name },
    ...run.basis.map((line) => make("div", {}, line))));
  byId("warnings-tab").textContent = `Warnings (${run.warned})`;
  byId("spoken").textContent = `${run.name}: ${run.banner[0].word}`;
  resetPeak();
  const drawn = show(byId("spectrum"), run.spectrum);
  const [view] = byId("spectrum").views;
  view.onZoom = followZoom;
  view.onPick = (low, high) => lookAt(run.name, view, low, high);
  byId("emissions").querySelectorAll("tbody tr").forEach((row, index) => {
    const [cell, frequency] = [row.cells[1], run.peaks[index]];
    cell.replaceChildren(make("button", {
      className: "quiet", title: "Show its zero span and its harmonics",
      onclick: () => view.onPick(frequency, frequency),
    }, cell.textContent));
  });
  updateSpectrogram();
  await drawn;
}

function followZoom() {
  const [[spectrum], [below] = []] = [byId("spectrum").views, byId("spectrogram").views];
  if (below?.chart.cells && below.x !== spectrum.x) below.zoom(spectrum.x);
}

function updateSpectrogram() {
  if (!isOpen("spectrogram") || spectrogramOf === current) return;
  const place = byId("spectrogram");
  spectrogramOf = current;
  showText(place, "Reading the spectrogram …");
  askSpectrogram("run/spectrogram", { run: current })
    .then((blocks) => show(place, blocks).then(followZoom), (error) => showProblem(place, error));
}

on("view", updateSpectrogram);
