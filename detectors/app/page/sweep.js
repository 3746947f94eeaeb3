// A sweep of a built-in radio, drawn while it runs.
import { show } from "./blocks.js";
import { byId, make, option } from "./dom.js";
import { refresh } from "./folder.js";
import { inputValues, values } from "./form.js";
import { runJob } from "./jobs.js";
import { showRun } from "./result.js";

const [form, place] = [byId("sweep-form"), byId("sweep-result")];
const introduction = place.firstElementChild;

export function buildSweep(fields) {
  form.replaceChildren(...fields.map(({ key, title, choices, example, switch: isSwitch }) => {
    const input = choices ? make("select", {}, ...choices.map((name) => option(name)))
      : make("input", isSwitch ? { type: "checkbox" } : { placeholder: example });
    input.dataset.key = key;
    return make("label", {}, title, input);
  }), make("button", { id: "start-sweep", className: "primary" }, "Start the sweep"));
}

form.onsubmit = async (event) => {
  event.preventDefault();
  const asked = { form: values(), radio: inputValues(form) };
  await follow("sweep", asked);
};

// Also for a job that was started before the page was loaded.
export async function follow(path, asked) {
  const run = await runJob(path, asked, (blocks) => show(place, blocks));
  show(place, []);
  place.append(introduction);
  if (run?.banner) await Promise.all([showRun(run), refresh()]);
}
