// Common and differential mode, and trying the values of a filter.
import { show, showProblem } from "./blocks.js";
import { byId, changeDetector, make, option, setOptions } from "./dom.js";
import { on } from "./events.js";
import { chosenCapture } from "./folder.js";
import { inputValues, values } from "./form.js";
import { runJob } from "./jobs.js";
import { newestOnly } from "./server.js";

const [place, filter] = [byId("modes-result"), byId("filter-form")];
const introduction = place.firstElementChild;
const askPrediction = newestOnly();

// What is shown belongs to one capture and one set-up.
function forget() {
  askPrediction(null);
  filter.hidden = true;
  show(place, []);
  place.append(introduction);
}

function offerFilter({ design, fields, values: proposed, blocks }) {
  filter.replaceChildren(...fields.map(({ key, title }) => {
    const input = make("input", { value: proposed[key] ?? "", placeholder: "none" });
    input.dataset.key = key;
    return make("label", {}, title, input);
  }));
  filter.hidden = false;
  filter.onchange = () => askPrediction("filter/try", { design, values: inputValues(filter) })
    .then((changed) => show(place, changed), (error) => showProblem(place, error));
  show(place, blocks);
}

byId("modes-form").onsubmit = async (event) => {
  event.preventDefault();
  const [capture, other] = [chosenCapture(), byId("neutral-file").value];
  const asked = {
    capture, form: values(), neutral_file: other || capture,
    line: byId("line").value, neutral: other ? "" : byId("neutral").value,
  };
  const proposing = event.submitter?.id === "propose";
  const result = await runJob(proposing ? "filter/propose" : "modes", asked);
  if (!result) return;
  forget();
  if (proposing) offerFilter(result);
  else show(place, result);
};
byId("neutral-file").onchange = ({ target }) => { byId("neutral").disabled = Boolean(target.value); };

on("capture", forget);
on("setup", forget);
on("channels", (names) => {
  setOptions(byId("line"), names.map((name) => option(name)));
  setOptions(byId("neutral"), names.map((name) => option(name)), names[1] ?? names[0]);
});
const capturesDiffer = changeDetector();
on("state", ({ captures }) => {
  const names = captures.map(({ name }) => name);
  if (!capturesDiffer(names)) return;
  setOptions(byId("neutral-file"), [option("", "the same file"), ...names.map((name) => option(name))]);
});
