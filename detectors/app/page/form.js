// The set-up. Beyond the five main fields, its fields come from the table of options.
import { channelValue, setChannel } from "./channels.js";
import { byId, changeDetector, make, option } from "./dom.js";
import { emit, on } from "./events.js";

const form = byId("setup");
const OWN_FIELDS = ["limit", "transducer", "channel", "offset", "margin"];
let transducers = [];
let entered = {};
let stamps = {};

function fieldInput({ key, kind, metavar, many }) {
  const input = kind === "switch" ? make("input", { type: "checkbox" })
    : make("input", { placeholder: metavar, spellcheck: false });
  if (kind === "file") input.setAttribute("list", key === "ambient" ? "results" : "files");
  Object.assign(input.dataset, { key }, many && { many });
  return input;
}

export function buildFields(fields) {
  const more = fields.filter(({ key }) => !OWN_FIELDS.includes(key));
  const label = (field) => make("label", {}, field.flag, fieldInput(field),
    make("span", { className: "note" }, field.help.replace("repeatable", "put | between several")));
  form.querySelector(".fields").replaceChildren(...[...new Set(more.map(({ group }) => group))].map(
    (name) => make("details", {}, make("summary", {}, name),
      ...more.filter(({ group }) => group === name).map(label))));
}

export function inputValues(place) {
  const entries = [...place.querySelectorAll("[data-key]")].map((input) => {
    const text = input.value.trim();
    const value = input.type === "checkbox" ? input.checked
      : input.dataset.many && text ? text.split("|") : text;
    return [input.dataset.key, value];
  });
  return Object.fromEntries(entries.filter(([, value]) => value));
}

export function values() {
  // A file that is typed and not yet added counts too: leaving it out would read too low.
  const transducer = [...transducers, byId("transducer-choice").value.trim()].filter(Boolean);
  return { limit: byId("limit").value, transducer, channel: channelValue(), ...inputValues(form) };
}

export function setValues(given) {
  byId("limit").value = given.limit ?? "";
  byId("transducer-choice").value = "";
  transducers = [...given.transducer ?? []];
  setChannel(given.channel ?? "");
  for (const input of form.querySelectorAll("[data-key]")) {
    if (input.type === "checkbox") input.checked = Boolean(given[input.dataset.key]);
    else input.value = [given[input.dataset.key] ?? []].flat().join(" | ");
  }
  showTransducers();
  changed();
}

const differs = changeDetector();

// A table that was edited changes the set-up as much as another name does.
function announce() {
  const named = Object.values(entered).flat().map((text) => stamps[String(text).split("::")[0]]);
  if (differs([entered, named])) emit("setup");
}

export function changed() {
  entered = values();
  // These change the verdict, so they stay in view when their fields are folded away.
  byId("more-set").textContent = Object.entries(inputValues(byId("more")))
    .map(([key, value]) => key.replaceAll("_", "-") + (value === true ? "" : ` ${value}`)).join(" · ");
  announce();
}

function showTransducers() {
  byId("transducers").replaceChildren(...transducers.map((name, index) => {
    const onclick = () => {
      transducers.splice(index, 1);
      showTransducers();
      byId("transducer-choice").focus();
      changed();
    };
    const remove = { type: "button", className: "quiet", ariaLabel: `Remove ${name}`, onclick };
    return make("li", {}, name, make("button", remove, "Remove"));
  }));
}

function addTransducer() {
  transducers = values().transducer;
  byId("transducer-choice").value = "";
  showTransducers();
  changed();
}

const filesDiffer = changeDetector();
on("state", (state) => {
  stamps = state.files;
  const [results, captures] = [state.runs, state.captures].map((list) => list.map(({ name }) => name));
  // A long table of factors can look like a capture.
  const others = new Set([...results, ...captures.filter((name) => !/\.(csv|txt|xlsx)$/i.test(name)), "bench.toml"]);
  const files = Object.keys(stamps).filter((name) => !others.has(name));
  if (filesDiffer([files, results])) {
    byId("files").replaceChildren(...files.map((name) => option(name)));
    byId("results").replaceChildren(...results.map((name) => option(name)));
  }
  announce();
});

byId("transducer-add").onclick = addTransducer;
byId("transducer-choice").onkeydown = (event) => {
  if (event.key !== "Enter" || event.ctrlKey) return;
  event.preventDefault();
  addTransducer();
};
form.addEventListener("change", changed);
