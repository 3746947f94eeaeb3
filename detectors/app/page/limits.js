// The search for a limit. The one under the cursor is drawn at once.
import { show, showProblem } from "./blocks.js";
import { byId, make } from "./dom.js";
import { on } from "./events.js";
import { changed, values } from "./form.js";
import { newestOnly } from "./server.js";
import { openTab } from "./tabs.js";

const [input, list] = [byId("limit"), byId("limits")];
const [search, fetchPicture] = [newestOnly(), newestOnly()];
let found = [];
let active = -1;
let files = [];
let searching = false;
let chooseWhenFound = false;

function draw(limit) {
  const { distance, services, judge, exclude } = values();
  const place = byId("limit-picture");
  fetchPicture("limit", { form: { limit, distance, services, judge, exclude } })
    .then((blocks) => show(place, blocks), (error) => showProblem(place, error));
}

async function offer(words) {
  [searching, chooseWhenFound] = [true, false];
  const own = files.filter((name) => /\.(toml|csv|txt|xlsx|lim)$/i.test(name) && words
    && name.toLowerCase().includes(words.toLowerCase()));
  found = [...await search("limits", { words }), ...own.map((name) => ({ name, title: "Your file" }))];
  list.replaceChildren(...found.map(({ name, title }, index) => make("li", {
    id: `limit-${index}`, role: "option", onclick: () => choose(index),
    onmousemove: () => index !== active && activate(index),
  }, make("strong", {}, name), make("div", { className: "note" }, title))));
  if (!found.length) list.append(make("li", {}, "No limit matches."));
  list.hidden = false;
  input.ariaExpanded = true;
  const exact = found.findIndex(({ name }) => name === input.value);
  searching = false;
  activate(exact < 0 && words && found.length ? 0 : exact);
  if (chooseWhenFound) choose(active);
}

function activate(index) {
  active = index;
  [...list.children].forEach((item, each) => { item.ariaSelected = each === index; });
  input.setAttribute("aria-activedescendant", `limit-${index}`);
  if (index < 0) return;
  list.children[index].scrollIntoView({ block: "nearest" });
  openTab("capture");
  draw(found[index].name);
}

function close() {
  search(null);
  searching = false;
  list.hidden = true;
  input.ariaExpanded = false;
  input.removeAttribute("aria-activedescendant");
  draw(input.value);
}

function choose(index) {
  chooseWhenFound = false;
  if (index >= 0) input.value = found[index].name;
  close();
  changed();
}

input.oninput = () => offer(input.value.trim());
input.onclick = () => list.hidden && offer("");
input.onblur = () => !chooseWhenFound && (searching || !list.hidden) && close();
list.onmousedown = (event) => event.preventDefault();
input.onkeydown = (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  // The list in view is for what was typed before, so its first entry may be another limit.
  if (searching && ["Enter", "Tab"].includes(event.key)) {
    chooseWhenFound = true;
    if (event.key === "Tab") return;
  } else if (step && list.hidden) offer("");
  else if (step) activate(Math.min(Math.max(active + step, 0), found.length - 1));
  else if (list.hidden) return;
  else if (event.key === "Enter") choose(active);
  else if (event.key === "Escape") close();
  else return void (event.key === "Tab" && choose(active));
  event.preventDefault();
};
on("setup", () => list.hidden && draw(input.value));
on("state", (state) => { files = Object.keys(state.files).filter((name) => name !== "bench.toml"); });
