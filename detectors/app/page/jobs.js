// Work that takes time: the progress bar and the cancel button.
import { byId } from "./dom.js";
import { clearProblem, say } from "./messages.js";
import { ask } from "./server.js";

let cancel = null;

export const isBusy = () => cancel !== null;

export async function whileBusy(title, onCancel, work) {
  if (isBusy()) throw new Error("The app is busy. Wait, or cancel what it is doing.");
  cancel = onCancel;
  say("");
  showProgress(title, null);
  byId("job").hidden = false;
  try {
    return await work();
  } finally {
    cancel = null;
    byId("job").hidden = true;
  }
}

export function showProgress(title, share) {
  byId("job-title").textContent = title;
  byId("job-progress").value = share ?? 0;
}

// The job's result, or null if it was cancelled. Cancel reaches this job, never another tab's.
export function runJob(path, body, onInterim) {
  let started;
  const stop = () => started.then(({ number }) => ask("cancel", { number }), () => {});
  return whileBusy("Starting", stop, async () => {
    clearProblem();
    let job = await (started = ask(path, body));
    while (!job.done) {
      showProgress(job.title, job.share);
      if (job.interim) await onInterim?.(job.interim);
      job = await ask("job", { number: job.number });
    }
    if (job.error) throw new Error(job.error);
    if (job.cancelled) say("Cancelled. Nothing was stored.");
    return job.result;
  });
}

byId("cancel").onclick = () => cancel?.();
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !event.defaultPrevented && !byId("command").open) cancel?.();
});
