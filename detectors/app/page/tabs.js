// Tabs, with the arrow keys.
import { byId } from "./dom.js";
import { emit } from "./events.js";

const panelOf = (tab) => byId(tab.getAttribute("aria-controls"));

export const isOpen = (id) => !byId(id).hidden;

export function openTab(id) {
  const chosen = document.querySelector(`[role=tab][aria-controls=${id}]`);
  for (const tab of chosen.parentElement.children) {
    tab.ariaSelected = tab === chosen;
    tab.tabIndex = tab === chosen ? 0 : -1;
    panelOf(tab).hidden = tab !== chosen;
  }
  emit("view", id);
  return chosen;
}

for (const list of document.querySelectorAll("[role=tablist]")) {
  const tabs = [...list.children];
  tabs.forEach((tab, index) => {
    tab.id ||= `${panelOf(tab).id}-tab`;
    panelOf(tab).setAttribute("aria-labelledby", tab.id);
    panelOf(tab).tabIndex = 0;
    tab.onclick = () => openTab(panelOf(tab).id);
    tab.onkeydown = ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (step) openTab(panelOf(tabs.at((index + step) % tabs.length)).id).focus();
    };
  });
  openTab(panelOf(tabs[0]).id);
}
