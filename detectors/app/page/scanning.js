// Starts scans: by the button, for the sample, and for each file that a watched folder gets.
import { setTicked } from "./compare.js";
import { byId } from "./dom.js";
import { on } from "./events.js";
import { chooseCapture, chosenCapture, refresh } from "./folder.js";
import { setValues, values } from "./form.js";
import { isBusy, runJob } from "./jobs.js";
import { say } from "./messages.js";
import { showRun } from "./result.js";
import { openTab } from "./tabs.js";

const seen = new Map();
let last = null;
let scanning = false;

async function scan(capture) {
  const run = await runJob("scan", { capture, form: values() });
  if (run) await Promise.all([showRun(run), refresh()]);
}

async function scanWatched(capture) {
  const before = last;
  chooseCapture(capture);
  const run = await runJob("scan", { capture, form: values() });
  if (!run) return;
  await Promise.all([showRun(run, { stay: Boolean(before) }), refresh()]);
  if (before) setTicked([before, run.name]);
}

on("run", ({ name }) => { last = name; });
on("state", ({ captures, runs }) => {
  if (!runs.some(({ name }) => name === last) && !scanning) last = runs[0]?.name;
  if (!byId("watch").checked) return captures.forEach(({ name, stamp }) => seen.set(name, stamp));
  const next = captures.findLast(({ name, stamp, saved }) => saved && seen.get(name) !== stamp);
  if (!next || isBusy() || scanning) return;
  seen.set(next.name, next.stamp);
  scanning = true;
  scanWatched(next.name).finally(() => { scanning = false; });
});

byId("watch").onchange = ({ target }) => say(target.checked ? "Watching the folder." : "");
byId("setup").onsubmit = async (event) => {
  event.preventDefault();
  await scan(chosenCapture());
};
byId("sample").onclick = async () => {
  const { capture, form } = await runJob("sample");
  openTab("result");
  setValues(form);
  const { captures } = await refresh();
  seen.set(capture, captures.find(({ name }) => name === capture)?.stamp);
  chooseCapture(capture);
  await scan(capture);
};
addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
  if (key === "Enter" && (ctrlKey || metaKey)) byId("setup").requestSubmit();
});
