// The list of runs, and the label and notes of the one that is shown.
import { signed } from "./blocks.js";
import { setTicked, ticked } from "./compare.js";
import { byId, changeDetector, make } from "./dom.js";
import { on } from "./events.js";
import { refresh } from "./folder.js";
import { say } from "./messages.js";
import { openRun } from "./result.js";
import { ask } from "./server.js";

let rows = new Map();
let current = null;

function verdictText({ outcome, margin }) {
  if (!outcome) return "…";
  if (outcome === "done") return "No limit";
  const decibels = typeof margin === "number" ? ` ${margin < 0 ? "−" : "+"}${Math.abs(margin).toFixed(2)} dB` : "";
  return signed(outcome) + decibels;
}

function makeRow(name) {
  const box = make("input", { type: "checkbox", ariaLabel: `Compare ${name}` });
  box.onchange = () => setTicked(box.checked ? [...ticked(), name] : ticked().filter((each) => each !== name));
  const button = make("button", { onclick: () => openRun(name) });
  return { box, button, item: make("li", {}, box, button), differs: changeDetector() };
}

function fill({ button, differs }, run) {
  if (!differs(run)) return;
  const time = new Date(run.time * 1000);
  const today = time.toDateString() === new Date().toDateString();
  const when = time.toLocaleString([], { timeStyle: "short", ...(!today && { dateStyle: "short" }) });
  button.title = [run.name, run.about, run.notes].filter(Boolean).join("\n");
  button.replaceChildren(
    make("span", {}, run.label || run.name.replace(/^runs\/|\.h5$/g, "")),
    make("strong", { className: `verdict ${run.outcome}` }, verdictText(run)),
    make("span", { className: "note" }, [when, run.notes || run.about].filter(Boolean).join(" · ")));
}

function mark() {
  for (const [name, { item, box }] of rows) {
    item.ariaCurrent = name === current;
    box.checked = ticked().includes(name);
  }
}

// Rows are kept, and moved only if they must be, so that the keyboard's focus stays.
on("state", ({ runs }) => {
  const [list, before] = [byId("runs"), rows];
  rows = new Map(runs.map(({ name }) => [name, before.get(name) ?? makeRow(name)]));
  for (const [name, { item }] of before) if (!rows.has(name)) item.remove();
  runs.forEach((run, index) => {
    const row = rows.get(run.name);
    fill(row, run);
    if (list.children[index] !== row.item) list.insertBefore(row.item, list.children[index] ?? null);
  });
  mark();
});
on("ticked", mark);

// A scan of a watched file may arrive while a note is being typed.
let unsaved = null;
async function saveNotes() {
  if (!unsaved) return;
  const [run, changes] = [current, unsaved];
  unsaved = null;
  await ask("run/notes", { run, ...changes });
  say(`Saved in ${run}`);
  await refresh();
}

on("run", ({ name, label, notes }) => {
  saveNotes();
  current = name;
  byId("label").value = label ?? "";
  byId("notes").value = notes ?? "";
  byId("notes-form").hidden = false;
  rows.get(name)?.item.scrollIntoView({ block: "nearest" });
  mark();
});
Object.assign(byId("notes-form"), {
  oninput: ({ target }) => { unsaved = { ...unsaved, [target.id]: target.value }; },
  onchange: saveNotes, onsubmit: (event) => event.preventDefault(),
});
