// Building elements and formatting values. Strings only ever become text nodes.

export const $ = (selector) => document.querySelector(selector);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Calls `onChange` with the name of each tab that is chosen, and returns a function that chooses.
export function tabs(list, attribute, onChange = () => {}) {
  function choose(name) {
    for (const tab of list.children) tab.ariaSelected = tab.dataset.tab === name;
    for (const panel of document.querySelectorAll(`[${attribute}]`)) {
      panel.hidden = !panel.getAttribute(attribute).split(" ").includes(name);
    }
    onChange(name);
  }
  for (const tab of list.children) tab.onclick = () => choose(tab.dataset.tab);
  return choose;
}

export const formatCount = (count) => Number(count.rawJSON ?? count).toLocaleString("en-US");

export function formatBytes(bytes) {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  const unit = ["B", "kB", "MB", "GB", "TB"][power];
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${unit}`;
}

// The types whose values are ISO 8601 text under a tag, such as {"$date": "2024-02-29"}.
export const TEMPORAL_TYPES = [
  "date",
  "datetime",
  "localtime",
  "time",
  "localdatetime",
  "zoneddatetime",
  "duration",
];

export function formatValue(value) {
  if (value === undefined) return "";
  if (typeof value === "string") return value;
  const type = [...TEMPORAL_TYPES, "float"].find((name) => value[`$${name}`] !== undefined);
  return type ? value[`$${type}`] : JSON.stringify(value.$point ?? value);
}

export function shorten(text, most) {
  const characters = Array.from(text.slice(0, 2 * most + 2));
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : text;
}

// A node's own property, never one that every JavaScript object inherits.
export const own = (object, key) => (Object.hasOwn(object ?? {}, key) ? object[key] : undefined);

export function caption(node) {
  const name = ["name", "title", "code"].map((key) => own(node.properties, key)).find(Boolean);
  return name === undefined ? node.id : formatValue(name);
}

const colours = new Map();

// A CSS class for each label, in order of first use.
export function colourOf(label) {
  if (label === undefined) return "colour-none";
  if (!colours.has(label)) colours.set(label, `colour-${colours.size % 8}`);
  return colours.get(label);
}

export const labelChip = (label) =>
  element("span", { className: `chip ${colourOf(label)}` }, label);

export function showError(error) {
  $("#error").hidden = !error;
  $("#error").textContent = error?.message ?? "";
}
