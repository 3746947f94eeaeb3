// The set-up at the start. One that came back without its probe or its offset would read too low.
import { byId } from "./dom.js";
import { chooseCapture } from "./folder.js";
import { setValues, values } from "./form.js";
import { say } from "./messages.js";
import { ask } from "./server.js";

const KEY = location.pathname; // It holds the token, so another start of the app has another.

export async function restore(bench, newestRun) {
  const kept = JSON.parse(sessionStorage.getItem(KEY));
  try {
    if (kept) {
      setValues(kept.form);
      chooseCapture(kept.capture);
      byId("watch").checked = kept.watch;
    } else if (bench || newestRun) {
      setValues(await (bench ? ask("setup/load", { name: bench }) : ask("run/setup", { run: newestRun })));
      say(`The set-up is from ${bench ?? newestRun}`);
    }
  } finally {
    addEventListener("pagehide", keep);
    document.addEventListener("visibilitychange", keep); // A browser may unload a hidden tab.
  }
}

function keep() {
  const now = { form: values(), capture: byId("captures").value, watch: byId("watch").checked };
  sessionStorage.setItem(KEY, JSON.stringify(now));
}
