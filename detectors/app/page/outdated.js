// A bar over the verdict while it is not the answer for the capture and the set-up on the left.
import { compared } from "./compare.js";
import { byId } from "./dom.js";
import { on } from "./events.js";
import { unseenCaptures } from "./folder.js";
import { values } from "./form.js";
import { newestOnly } from "./server.js";
import { isOpen } from "./tabs.js";

const bar = byId("outdated");
const askCauses = newestOnly();
let run = null;
let causes = [];
let asking = false;

function display() {
  const own = isOpen("result") || (isOpen("compare") && compared().includes(run)) ? causes : [];
  const [unseen, ...more] = run && (isOpen("result") || isOpen("compare")) ? unseenCaptures() : [];
  const news = more.length ? `${unseen} and ${more.length} more are new in the folder.`
    : unseen && `${unseen} is new in the folder.`;
  const title = isOpen("compare") ? `Run ${run?.replace(/^runs\/|\.h5$/g, "")}` : "This run";
  const texts = [own.length ? `⚠ ${title} is out of date.` : "⚠ Not scanned:", [...own, news].join(" ")];
  // A screen reader would read out every rewrite.
  texts.forEach((text, index) => {
    if (bar.children[index].textContent !== text) bar.children[index].textContent = text;
  });
  bar.hidden = !own.length && !news;
  byId("banner").classList.toggle("outdated", causes.length > 0);
}

async function check() {
  if (!run) return;
  asking = true;
  causes = await askCauses("run/outdated", { run, capture: byId("captures").value, form: values() })
    .catch(({ message }) => [`It cannot be checked: ${message}`]);
  asking = false;
  display();
}

on("run", ({ name }) => {
  [run, causes] = [name, []];
  display();
  check();
});
on("state", () => asking || check());
on("capture", check);
on("setup", check);
on("view", display);
on("ticked", display);
