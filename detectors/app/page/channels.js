// The ticks for a capture's channels. None is ticked until the user chooses.
import { byId, make } from "./dom.js";
import { on } from "./events.js";

const place = byId("channels");
let value = "";
let names = [];

export const channelValue = () => value;

export function setChannel(given) {
  value = given;
  show(null);
}

// `chosen` is what the file makes of the value, which may be "all" or a number.
// A channel that the set-up names and the file lacks stays in view, so that it can be unticked.
function show(chosen) {
  const ticked = chosen ?? (names.includes(value) ? [value] : value.split(",").filter(Boolean));
  const all = [...new Set([...names, ...ticked])];
  const boxes = all.map((name) => make("input", {
    type: "checkbox", value: name, checked: ticked.includes(name),
  }));
  const row = place.querySelector(".row");
  const shown = [...row.querySelectorAll("input")];
  place.hidden = all.length < 2 && all.length === names.length;
  // New boxes would swallow a click that has begun.
  const state = (list) => JSON.stringify(list.map((box) => [box.value, box.checked]));
  if (state(shown) === state(boxes)) return;
  const focused = row.contains(document.activeElement) && document.activeElement.value;
  row.replaceChildren(...boxes.map((box) => make("label", { className: "check" }, box, box.value)));
  boxes.find((box) => box.value === focused)?.focus();
}

place.onchange = () => {
  value = [...place.querySelectorAll(":checked")].map((box) => box.value).join(",");
};
on("channels", ({ channels, chosen, of }) => {
  names = channels;
  show(of === value ? chosen : null);
});
