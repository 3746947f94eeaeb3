// Lists the folder every second, and holds the choice of a capture.
import { byId, changeDetector, option, setOptions } from "./dom.js";
import { emit } from "./events.js";
import { clearProblem, complain, say } from "./messages.js";
import { ask } from "./server.js";
import { openTab } from "./tabs.js";

const select = byId("captures");
const [listDiffers, choiceDiffers] = [changeDetector(), changeDetector()];
let captures = [];
let listing = Promise.resolve();

export function chosenCapture() {
  if (!select.value) throw new Error("Choose a capture first, or drop a file on the page.");
  return select.value;
}

export function chooseCapture(name = select.value) {
  if (captures.some((each) => each.name === name)) select.value = name;
  const stamp = captures.find((each) => each.name === select.value)?.stamp;
  if (choiceDiffers([select.value, stamp])) emit("capture", select.value);
}

async function list() {
  const state = await ask("state");
  ({ captures } = state);
  if (listDiffers(captures.map(({ name }) => name))) {
    setOptions(select, captures.map(({ name }) => Object.assign(option(name), { title: name })));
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
  chooseCapture();
};
