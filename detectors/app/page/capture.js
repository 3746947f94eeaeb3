// What the chosen capture holds, and whether it suits the limit.
import { show, showProblem, showText } from "./blocks.js";
import { byId } from "./dom.js";
import { emit, on } from "./events.js";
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
  showText(byId("fitness"), `Reading ${capture} …`);
  const asked = { capture, form: values() };
  try {
    const { channels, blocks } = await askContents("contents", asked);
    emit("channels", channels);
    show(byId("contents"), blocks);
    const [banner, ...warnings] = await askFitness("fitness", asked);
    show(byId("fitness"), [banner]);
    show(byId("fitness-warnings"), warnings);
  } catch (error) {
    showProblem(byId("fitness"), error);
  }
}

on("capture", (name) => {
  capture = name;
  stale = true;
  show(byId("contents"), []);
  emit("channels", []);
  queueMicrotask(update);
});
on("setup", () => {
  stale = true;
  queueMicrotask(update);
});
on("view", update);
