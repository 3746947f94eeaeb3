// Lists the folder every second, and holds the choice of a capture.
import { byId, changeDetector, option, setOptions } from "./dom.js";
import { emit } from "./events.js";
import { clearProblem, complain, say } from "./messages.js";
import { ask } from "./server.js";
import { openTab } from "./tabs.js";

const select = byId("captures");
const [listDiffers, choiceDiffers] = [changeDetector(), changeDetector()];
let captures = [];
let seen = null; // By name, the stamp that a capture had at the start or when it was last chosen.
let wanted = ""; // Some scopes remove a file before they save it again.
let listing = Promise.resolve();

export function chosenCapture() {
  if (!select.value) throw new Error("Choose a capture first, or drop a file on the page.");
  return select.value;
}

export const captureNamed = (name) => captures.find((each) => each.name === name);

export const unseenCaptures = () =>
  captures.filter(({ name, stamp }) => seen.get(name) !== stamp).map(({ name }) => name);

const seeAll = () => { seen = new Map(captures.map(({ name, stamp }) => [name, stamp])); };

export function chooseCapture(name = select.value) {
  if (captureNamed(name)) select.value = name;
  const { stamp, growing } = captureNamed(select.value) ?? {};
  seen.set(select.value, stamp);
  wanted = select.value || wanted;
  if (choiceDiffers([select.value, stamp, growing])) emit("capture", select.value);
}

async function list() {
  const state = await ask("state");
  ({ captures } = state);
  if (!seen) seeAll();
  if (listDiffers(captures.map(({ name }) => name))) {
    // A chosen file that has gone is not replaced by another behind the user's back.
    const options = captures.map(({ name }) => Object.assign(option(name), { title: name }));
    setOptions(select, options, wanted ? "" : undefined);
    if (!select.value && captureNamed(wanted)) select.value = wanted;
    if (state.more) say("The folder holds too many files, so some are not listed.");
  }
  byId("welcome").hidden = captures.length > 0;
  chooseCapture();
  emit("state", state);
  return state;
}

// One after the other, so that an old answer never replaces a newer one.
export const refresh = () => (listing = listing.then(list, list));

export async function keepListing() {
  let failed = false;
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, 1000));
    try {
      await refresh();
      if (failed) clearProblem();
      failed = false;
    } catch (error) {
      if (!failed) complain(error);
      failed = true;
    }
  }
}

select.onchange = () => {
  clearProblem();
  openTab("capture");
  seeAll();
  chooseCapture();
};
