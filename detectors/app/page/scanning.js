// Starts scans: by the button, for the sample, and for each file that a watched folder gets.
import { setTicked } from "./compare.js";
import { byId } from "./dom.js";
import { emit, on } from "./events.js";
import { captureNamed, chooseCapture, chosenCapture, refresh } from "./folder.js";
import { setValues, values } from "./form.js";
import { isBusy, runJob } from "./jobs.js";
import { complain, hasProblem, say } from "./messages.js";
import { showRun } from "./result.js";
import { openTab } from "./tabs.js";

const OCCUPIED = 409;
const handled = new Map(); // By name, the stamp that the watch has no more to do with.
const failures = new Map();
let last = null;
let reference = null;
let scanning = false;

async function scan(capture, { once = false, stay = false } = {}) {
  const form = values();
  const run = await runJob("scan", { capture, form, once });
  if (!run) return null;
  if (run.channels && capture === byId("captures").value) {
    emit("channels", { channels: run.channels, chosen: run.chosen, of: form.channel });
  }
  await Promise.all([showRun(run, { stay }), refresh()]);
  return run;
}

async function scanWatched(capture) {
  const before = last;
  if (!hasProblem()) failures.clear();
  failures.delete(capture);
  chooseCapture(capture);
  try {
    const run = await scan(capture, { once: true, stay: Boolean(before) });
    if (!run || run.name === before) return;
    if (!before || run.replaces !== before) reference = before;
    if (reference) setTicked([reference, run.name]);
    else openTab("result");
  } catch (error) {
    if (error.status === OCCUPIED) handled.delete(capture);
    else failures.set(capture, `${capture} was not scanned. ${error.message}`);
  } finally {
    // The next file's scan must not wipe the message about this one.
    if (failures.size) complain(new Error([...failures.values()].join("\n")));
  }
}

on("run", ({ name }) => { last = name; });
on("state", ({ captures, runs, job }) => {
  if (!runs.some(({ name }) => name === last) && !scanning) last = runs[0]?.name;
  if (!byId("watch").checked) {
    return captures.forEach(({ name, stamp, growing }) => growing || handled.set(name, stamp));
  }
  const next = captures.findLast(({ name, stamp, saved }) => saved && handled.get(name) !== stamp);
  if (!next || job || isBusy() || scanning) return;
  handled.set(next.name, next.stamp);
  scanning = true;
  scanWatched(next.name).finally(() => { scanning = false; });
});

byId("watch").onchange = ({ target }) => say(target.checked ? "Watching the folder." : "");
byId("setup").onsubmit = async (event) => {
  event.preventDefault();
  await scan(chosenCapture());
};
byId("sample").onclick = async () => {
  const { capture, form } = await runJob("sample") ?? {};
  if (!capture) return;
  openTab("result");
  setValues(form);
  await refresh();
  handled.set(capture, captureNamed(capture)?.stamp);
  chooseCapture(capture);
  await scan(capture);
};
addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
  if (key === "Enter" && (ctrlKey || metaKey)) byId("setup").requestSubmit();
});
