// Problems go to a bar that stays until it is closed; good news goes to the header.
import { byId } from "./dom.js";
import { withFlags } from "./flags.js";

const bar = byId("message");

export function complain(error) {
  bar.querySelector("span").replaceChildren(...withFlags(error.message));
  bar.hidden = false;
}

export const hasProblem = () => !bar.hidden;
export const clearProblem = () => { bar.hidden = true; };
export const say = (text) => { byId("status").textContent = text; };

bar.querySelector(":scope > button").onclick = clearProblem;
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  complain(event.reason);
});
