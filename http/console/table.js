// Results as a table, and plans as a tree.

import { caption, element, formatValue, labelChip, own, shorten } from "./dom.js";

const MAX_COLUMNS = 12;
const MAX_CELL_CHARACTERS = 400;

// `ranges` count code points.
function highlighted(text, ranges = []) {
  const characters = Array.from(shorten(text, MAX_CELL_CHARACTERS));
  const parts = [];
  let at = 0;
  for (const [start, end] of ranges) {
    if (start >= characters.length || end <= at) continue;
    const from = Math.max(at, start);
    parts.push(characters.slice(at, from).join(""));
    parts.push(element("mark", {}, characters.slice(from, end).join("")));
    at = end;
  }
  return [...parts, characters.slice(at).join("")];
}

function table(headings, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, ...cell)));
  return element("table", {},
    element("thead", {}, row("th", headings.map((heading) => [heading]))),
    element("tbody", {}, ...rows.map((cells) => row("td", cells))));
}

// Short columns first, so that prose gets the rest of the width.
function columnsOf(nodes) {
  const widths = new Map();
  for (const [key, value] of nodes.flatMap((node) => Object.entries(node.properties))) {
    widths.set(key, Math.max(widths.get(key) ?? 0, formatValue(value).length));
  }
  return [...widths.keys()].slice(0, MAX_COLUMNS).sort((a, b) => widths.get(a) - widths.get(b));
}

// `known` maps ids to nodes, and `onOpen` hears of a click on one.
export function resultTable(kind, items, known, onOpen) {
  if (items.length === 0) return element("p", { className: "empty" }, "Nothing matches.");
  const link = (id, text) =>
    element("button", { className: "link", title: id, onclick: () => onOpen(id) },
      shorten(text, 40));
  const named = (id) => link(id, known.has(id) ? caption(known.get(id)) : id);

  if (kind === "pairs") {
    return table(["from", "to"], items.map((ids) => ids.map((id) => [named(id)])));
  }
  if (kind === "paths") {
    const step = (edge, from) => element("span", { className: "step" },
      edge.source === from ? `${edge.type} →` : `← ${edge.type}`);
    const route = ({ nodes, edges }) =>
      [named(nodes[0]), ...edges.flatMap((edge, i) => [step(edge, nodes[i]), named(nodes[i + 1])])];
    return table(["length", "path"], items.map((path) => [[path.edges.length], route(path)]));
  }
  const keys = columnsOf(items);
  const cell = (node, key) =>
    highlighted(formatValue(own(node.properties, key)), own(node.matches, key));
  return table(["id", "labels", ...keys], items.map((node) =>
    [[link(node.id, node.id)], node.labels.map(labelChip), ...keys.map((key) => cell(node, key))]));
}

export function planTree({ operator, inputs = [], ...details }) {
  const facts = Object.entries(details).map(([name, value]) =>
    element("span", {}, `${name.replaceAll("_", " ")} `, element("code", {}, formatValue(value))));
  return element("div", { className: "operator" },
    element("div", {}, element("strong", {}, operator), ...facts),
    ...inputs.map(planTree));
}
