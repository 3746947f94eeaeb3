// Common and differential mode, and trying the values of a filter.
import { show, showProblem } from "./blocks.js";
import { byId, changeDetector, make, option, setOptions } from "./dom.js";
import { on } from "./events.js";
import { captureNamed, chosenCapture } from "./folder.js";
import { inputValues, values } from "./form.js";
import { runJob } from "./jobs.js";
import { say } from "./messages.js";
import { newestOnly } from "./server.js";

const [place, filter] = [byId("modes-result"), byId("filter-form")];
const introduction = place.firstElementChild;
const askPrediction = newestOnly();
const picked = {};
let changes = 0;

// What is shown belongs to one pair of channels, as they were saved, and to one set-up.
function forget() {
  changes += 1;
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
  const before = changes;
  const result = await runJob(proposing ? "filter/propose" : "modes", asked);
  if (!result) return;
  if (changes !== before) return say("The capture or the set-up changed meanwhile. Press again.");
  forget();
  if (proposing) offerFilter(result);
  else show(place, result);
};
byId("modes-form").onchange = ({ target }) => {
  picked[target.id] = target.value;
  checkChoice();
};

const choiceDiffers = changeDetector();
function checkChoice() {
  const [line, neutral, other] = ["line", "neutral", "neutral-file"].map((id) => byId(id).value);
  byId("neutral").disabled = Boolean(other);
  if (choiceDiffers([line, neutral, other, captureNamed(other)?.stamp])) forget();
}

on("capture", forget);
on("setup", forget);
on("channels", ({ channels, chosen }) => {
  const usual = chosen?.length === 2 ? chosen : channels;
  ["line", "neutral"].forEach((id, index) => {
    byId(id).replaceChildren(...channels.map((name) => option(name)));
    byId(id).value = channels.includes(picked[id]) ? picked[id] : usual[index] ?? usual[0];
  });
  checkChoice();
});
const capturesDiffer = changeDetector();
on("state", ({ captures }) => {
  const names = captures.map(({ name }) => name);
  if (capturesDiffer(names)) {
    setOptions(byId("neutral-file"), [option("", "the same file"), ...names.map((name) => option(name))]);
  }
  checkChoice();
});
