// Shows the report's blocks: banners, tables, paragraphs and charts.
import { ChartView } from "./charts.js";
import { make } from "./dom.js";
import { withFlags } from "./flags.js";

const SIGNS = { pass: "✓", fail: "✗", inconclusive: "?", "pass with caution": "!", error: "⚠" };

export const signed = (outcome, word = outcome.toUpperCase()) =>
  `${SIGNS[outcome] ?? ""} ${word}`.trim();

function banner({ outcome, word, tone, headline, lines }) {
  const about = lines.filter(Boolean).map((line) => make("div", {}, ...withFlags(line)));
  const element = make("div", { className: "banner" },
    make("div", { className: "outcome" }, signed(outcome, word)),
    make("div", { className: "about" }, make("strong", {}, ...withFlags(headline)), ...about));
  element.style.setProperty("--tone", tone);
  return element;
}

function table({ titles, rows, align }) {
  const className = (column) => (align[column] === ">" ? "number" : "");
  const cell = ({ text, color, bad }, column) => {
    const element = make("td", { className: className(column) }, ...withFlags(text));
    if (color) Object.assign(element.style, { color, fontWeight: 700 });
    element.classList.toggle("bad", bad);
    return element;
  };
  const heads = titles.map((title, column) => make("th", { className: className(column) }, title));
  return make("table", {}, heads.length > 0 && make("thead", {}, make("tr", {}, ...heads)),
    make("tbody", {}, ...rows.map((row) => make("tr", {}, ...row.map(cell)))));
}

const MAKERS = {
  Banner: banner, Table: table,
  Heading: ({ text }) => make("h2", {}, text),
  Paragraph: ({ text, body }) => make("p", { className: body ? "doubt" : "note" }, ...withFlags(text)),
};

// Returns the charts' views once they are drawn. A place's earlier charts are used again.
export async function show(place, blocks) {
  const spare = place.views ?? [];
  const focused = document.activeElement;
  const views = (place.views = []);
  place.replaceChildren(...blocks.map((block) => {
    if (block.kind !== "Chart") return MAKERS[block.kind](block);
    spare[0]?.set(block);
    views.push(spare.shift() ?? new ChartView(block));
    const caption = (block.title || block.subtitle) && make("figcaption", {},
      make("strong", {}, block.title), " ", make("span", { className: "note" }, block.subtitle));
    return make("figure", {}, caption, views.at(-1).plot, views.at(-1).showAll);
  }));
  spare.forEach((view) => view.remove());
  if (place.contains(focused)) focused.focus();
  await Promise.all(views.map((view) => view.start()));
  return views;
}

export const showText = (place, text) => show(place, [{ kind: "Paragraph", text }]);

// A problem that belongs to one panel is shown there, in place of what is now out of date.
export const showProblem = (place, { message }) => show(place, [
  { kind: "Banner", outcome: "error", word: "PROBLEM", tone: "#56626f", headline: message, lines: [] },
]);
