// What leaves the page: bench.toml, the command, reports and CSV.
import { compared } from "./compare.js";
import { byId, make } from "./dom.js";
import { on } from "./events.js";
import { chosenCapture } from "./folder.js";
import { setValues, values } from "./form.js";
import { clearProblem, say } from "./messages.js";
import { ask, send } from "./server.js";
import { isOpen } from "./tabs.js";

let current = null;
on("run", ({ name }) => { current = name; });

async function download(kind) {
  const several = kind !== "csv" && isOpen("compare") && compared().length > 1;
  const name = `${several ? "comparison" : current.replace(/^.*\/|\.h5$/g, "")}.${kind}`;
  say(`Writing ${name} …`);
  const response = await send("download", { kind, runs: several ? compared() : [current] });
  const href = URL.createObjectURL(await response.blob());
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
  say(`Downloaded ${name}`);
}

for (const button of document.querySelectorAll("[data-download]")) {
  button.onclick = () => download(button.dataset.download);
}
byId("reuse").onclick = async () => {
  setValues(await ask("run/setup", { run: current }));
  say(`The set-up is now that of ${current}`);
};
byId("save-setup").onclick = async () => {
  clearProblem();
  say(`Saved ${(await ask("setup/save", { form: values() })).name}`);
};
byId("show-command").onclick = async () => {
  const { command } = await ask("command", { capture: chosenCapture(), form: values() });
  byId("command").querySelector("pre").textContent = command;
  byId("copy").onclick = () => navigator.clipboard.writeText(command).then(() => say("Copied."));
  byId("command").showModal();
};
