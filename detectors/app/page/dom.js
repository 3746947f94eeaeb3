// Elements are only ever built here, from text, so that no name or note can become markup.
export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child || child === 0));
  return element;
}

export const option = (value, text = value) => make("option", { value }, text);

// Keeps the choice, if it is still there.
export function setOptions(select, options, fallback = options[0]?.value ?? "") {
  const chosen = select.value;
  select.replaceChildren(...options);
  select.value = options.some((each) => each.value === chosen) ? chosen : fallback;
}

// A function that tells whether its argument differs from the one before.
export function changeDetector() {
  let last;
  return (value) => last !== (last = JSON.stringify(value));
}
