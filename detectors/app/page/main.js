// Starts the page.
import "./capture.js";
import "./exports.js";
import "./history.js";
import "./limits.js";
import "./modes.js";
import "./scanning.js";
import { byId } from "./dom.js";
import { keepListing, refresh } from "./folder.js";
import { buildFields, setValues } from "./form.js";
import { runJob } from "./jobs.js";
import { complain, say } from "./messages.js";
import { showRun } from "./result.js";
import { ask } from "./server.js";
import { buildSweep } from "./sweep.js";
import { acceptFiles } from "./uploads.js";

const about = await ask("start");
document.title = `${about.folder} – cispr app`;
byId("folder").textContent = about.folder;
byId("caveat").textContent = about.caveat;
buildFields(about.fields);
buildSweep(about.radioFields);
acceptFiles(about);

const { files, job } = await refresh();
if (files.includes(about.bench)) {
  await ask("setup/load", { name: about.bench }).then((form) => {
    setValues(form);
    say(`The set-up is from ${about.bench}`);
  }, complain);
}
keepListing();
document.body.dataset.ready = "true";
// The page was reloaded while it scanned.
if (job) runJob("job", { number: job }).then((result) => result?.banner && showRun(result));
