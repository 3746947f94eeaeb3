// Starts the page.
import "./capture.js";
import "./exports.js";
import "./history.js";
import "./limits.js";
import "./modes.js";
import "./outdated.js";
import "./scanning.js";
import { warmUp } from "./charts.js";
import { byId } from "./dom.js";
import { keepListing, refresh } from "./folder.js";
import { buildFields } from "./form.js";
import { complain } from "./messages.js";
import { restore } from "./restoring.js";
import { openRun } from "./result.js";
import { ask } from "./server.js";
import { buildSweep, follow } from "./sweep.js";
import { acceptFiles } from "./uploads.js";

const about = await ask("start");
document.title = `${about.folder} – cispr app`;
byId("folder").textContent = about.folder;
byId("caveat").textContent = about.caveat;
buildFields(about.fields);
buildSweep(about.radioFields);
acceptFiles(about);

const { captures, files, runs, job } = await refresh();
const newest = runs.find(({ name }) => name.startsWith("runs/"))?.name;
await restore(about.bench in files ? about.bench : null, newest).catch(complain);
keepListing();
document.body.dataset.ready = "true";
if (job) follow("job", { number: job });
else if (newest) openRun(newest);
else if (!captures.length) warmUp();
