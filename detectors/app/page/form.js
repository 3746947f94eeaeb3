// The set-up. Beyond the five main fields, its fields come from the table of options.
import { byId, changeDetector, make, option } from "./dom.js";
import { emit, on } from "./events.js";

const form = byId("setup");
const OWN_FIELDS = ["limit", "transducer", "channel", "offset", "margin"];
let transducers = [];
let channels = [];

export function fieldInput({ key, kind, metavar, many }) {
  const input = kind === "switch" ? make("input", { type: "checkbox" })
    : make("input", { placeholder: metavar, spellcheck: false });
  if (kind === "file") input.setAttribute("list", "files");
  Object.assign(input.dataset, { key }, many && { many });
  return input;
}

export function buildFields(fields) {
  const labels = fields.filter(({ key }) => !OWN_FIELDS.includes(key)).map((field) =>
    make("label", {}, field.flag, fieldInput(field),
      make("span", { className: "note" }, field.help.replace("repeatable", "put | between several"))));
  form.querySelector(".fields").replaceChildren(...labels);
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
  return { limit: byId("limit").value, transducer, channel: channels.join(","), ...inputValues(form) };
}

export function setValues(given) {
  byId("limit").value = given.limit ?? "";
  byId("transducer-choice").value = "";
  transducers = given.transducer ?? [];
  channels = given.channel ? [given.channel] : [];
  for (const input of form.querySelectorAll("[data-key]")) {
    if (input.type === "checkbox") input.checked = Boolean(given[input.dataset.key]);
    else input.value = [given[input.dataset.key] ?? []].flat().join(" | ");
  }
  showTransducers();
  changed();
}

const differs = changeDetector();

export function changed() {
  const count = Object.keys(inputValues(byId("more"))).length;
  byId("more-count").textContent = count ? `(${count} set)` : "";
  if (differs(values())) emit("setup");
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

// A channel that the set-up names and the file lacks stays in view, so that it can be unticked.
on("channels", (names) => {
  if (channels.length === 1 && !names.includes(channels[0])) channels = channels[0].split(",");
  const all = [...new Set([...names, ...channels])];
  const boxes = all.map((value) => make("input", {
    type: "checkbox", value, checked: channels.length ? channels.includes(value) : value === names[0],
    onchange: () => { channels = boxes.filter((box) => box.checked).map((box) => box.value); },
  }));
  const row = byId("channels").querySelector(".row");
  const focused = row.contains(document.activeElement) && document.activeElement.value;
  row.replaceChildren(...boxes.map((box) => make("label", { className: "check" }, box, box.value)));
  boxes.find((box) => box.value === focused)?.focus();
  byId("channels").hidden = all.length < 2;
});

const filesDiffer = changeDetector();
on("state", ({ files }) => {
  if (filesDiffer(files)) byId("files").replaceChildren(...files.map((name) => option(name)));
});

byId("transducer-add").onclick = addTransducer;
byId("transducer-choice").onkeydown = (event) => {
  if (event.key !== "Enter" || event.ctrlKey) return;
  event.preventDefault();
  addTransducer();
};
form.addEventListener("change", changed);
