// What the chosen capture holds, and whether it suits the limit.
import { show, showProblem, showText } from "./blocks.js";
import { byId } from "./dom.js";
import { emit, on } from "./events.js";
import { captureNamed } from "./folder.js";
import { values } from "./form.js";
import { newestOnly } from "./server.js";
import { isOpen } from "./tabs.js";

const [askContents, askFitness] = [newestOnly(), newestOnly()];
let capture = "";
let stale = false;

// A large capture takes time to read, so this waits until someone looks.
async function update() {
  if (!stale || !(isOpen("capture") || isOpen("modes"))) return;
  stale = false;
  askFitness(null);
  show(byId("fitness-warnings"), []);
  if (!capture) return void [askContents(null), show(byId("contents"), []), show(byId("fitness"), [])];
  // On Windows, reading it now could keep the scope from finishing the file.
  if (captureNamed(capture)?.growing) {
    return void [askContents(null), showText(byId("fitness"), `${capture} is being saved …`)];
  }
  showText(byId("fitness"), `Reading ${capture} …`);
  const asked = { capture, form: values() };
  try {
    const { blocks, ...channels } = await askContents("contents", asked);
    emit("channels", { ...channels, of: asked.form.channel });
    show(byId("contents"), blocks);
    const [banner, ...warnings] = await askFitness("fitness", asked);
    show(byId("fitness"), [banner]);
    show(byId("fitness-warnings"), warnings);
  } catch (error) {
    showProblem(byId("fitness"), error);
  }
}

on("capture", (name) => {
  if (name !== capture) emit("channels", { channels: [] });
  capture = name;
  stale = true;
  show(byId("contents"), []);
  queueMicrotask(update);
});
on("setup", () => {
  stale = true;
  queueMicrotask(update);
});
on("view", update);
