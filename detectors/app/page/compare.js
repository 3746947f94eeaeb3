// The ticked runs, laid over each other. The oldest is A.
import { show, showProblem, showText } from "./blocks.js";
import { byId, changeDetector } from "./dom.js";
import { emit, on } from "./events.js";
import { newestOnly } from "./server.js";
import { isOpen, openTab } from "./tabs.js";

const askComparison = newestOnly();
const differs = changeDetector();
let names = [];
let runs = [];

export const ticked = () => names;
const chosen = () => runs.filter(({ name }) => names.includes(name)).reverse();
export const compared = () => chosen().map(({ name }) => name);

export function setTicked(given) {
  names = given;
  emit("ticked");
  if (names.length > 1) openTab("compare");
  else update();
}

function update() {
  if (!isOpen("compare") || !differs(chosen().map(({ name, label, time }) => [name, label, time]))) return;
  const place = byId("compare");
  if (compared().length < 2) {
    askComparison(null);
    showText(place, "Tick two or more runs in the history.");
    place.firstChild.className = "empty";
  } else {
    askComparison("compare", { runs: compared() })
      .then((blocks) => show(place, blocks), (error) => showProblem(place, error));
  }
}

on("view", update);
on("state", (state) => {
  ({ runs } = state);
  update();
});
