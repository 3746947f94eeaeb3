// Messages name a command's flags. On the page, each leads to its field.
import { make } from "./dom.js";

const OWN_FIELDS = { channel: "#channels:not([hidden]) input", limit: "#limit", transducer: "#transducer-choice" };

function fieldOf(flag) {
  const key = flag.slice(2).replaceAll("-", "_");
  return document.querySelector(OWN_FIELDS[key] ?? `#sweep:not([hidden]) [data-key=${key}]`)
    ?? document.querySelector(`#setup [data-key=${key}]`);
}

function reveal(field) {
  for (let fold = field?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  field?.focus();
}

// The children of an element that shows this text.
export const withFlags = (text) => text.split(/(?<![\w-])(--[a-z]+(?:-[a-z]+)*)/).map((part, index) =>
  index % 2 && fieldOf(part) ? make("button", {
    type: "button", className: "quiet flag", title: "Go to this field", onclick: () => reveal(fieldOf(part)),
  }, part) : part);
