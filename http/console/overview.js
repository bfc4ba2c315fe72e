// What the database holds: totals, the schema, and the chart of stored bytes.

import { $, colourOf, element, formatBytes, formatCount, shorten } from "./dom.js";

const MAX_LISTED = 200;
const MAX_BARS = 40;
const MAX_DECISIONS = 8;

export function showTotals(stats) {
  const total = (name, text) =>
    element("div", {}, element("dd", {}, text), element("dt", {}, name));
  $("#totals").replaceChildren(
    total("nodes", formatCount(stats.nodes)),
    total("edges", formatCount(stats.edges)),
    total("stored", formatBytes(stats.bytes)));
}

function section(title, entries, decorate, onChoose) {
  if (entries.length === 0) return "";
  const rows = entries.slice(0, MAX_LISTED).map((entry) =>
    element("button",
      { title: entry.name, disabled: !onChoose, onclick: () => onChoose(entry.name) },
      ...decorate(entry), element("span", { className: "count" }, formatCount(entry.count))));
  const hidden = entries.length - rows.length;
  return element("section", {}, element("h2", {}, title), ...rows,
    hidden > 0 ? element("p", { className: "note" }, `and ${formatCount(hidden)} more`) : "");
}

export function showSchema(schema, { onLabel, onKey, onType }) {
  const name = (entry) => element("span", { className: "name" }, entry.name);
  const label = (entry) => [element("i", { className: colourOf(entry.name) }), name(entry)];
  const key = (entry) => [name(entry), element("small", {}, Object.keys(entry.types).join(", "))];
  $("#schema").replaceChildren(
    section("Labels", schema.labels, label, onLabel),
    section("Node properties", schema.node_keys, key, onKey),
    section("Edge types", schema.types, (entry) => [name(entry)], onType),
    section("Edge properties", schema.edge_keys, key));
}

function bar(className, bytes, longest) {
  const line = element("span", { className: `fill ${className}` });
  line.style.width = `${(85 * bytes) / longest}%`;
  return element("div", {}, line, formatBytes(bytes));
}

// Each part has a name, a note, its stored bytes and perhaps its raw bytes.
function chart(parts) {
  const shown = parts.sort((a, b) => b.bytes - a.bytes).slice(0, MAX_BARS);
  const longest = Math.max(1, ...shown.flatMap((part) => [part.bytes, part.raw ?? 0]));
  const rows = shown.flatMap(({ name, note = "", bytes, raw }) => [
    element("div", { className: "name" }, shorten(name, 40), element("small", {}, note)),
    element("div", { className: "bars" },
      bar("stored", bytes, longest), raw ? bar("raw", raw, longest) : ""),
    element("div", { className: "ratio" }, raw ? `${Math.round((100 * bytes) / raw)}%` : ""),
  ]);
  if (rows.length === 0) return element("p", { className: "empty" }, "Nothing is compressed yet.");
  return element("div", { className: "chart" }, ...rows);
}

const note = (text) => element("p", { className: "note" }, text);
const layerName = ({ name, layer }) => `${shorten(name, 40)}: ${layer.replace("_", " 1 in ")}`;

function layerSection({ layers, layer_bytes, layer_budget_bytes, layer_decisions }) {
  const held = layers.filter((layer) => layer.bytes > 0).map((layer) => ({
    name: layerName(layer),
    note: layer.rule === "pin" ? "pinned" : `saves ${Math.round(100 * layer.benefit)}% of a core`,
    bytes: layer.bytes,
  }));
  const decision = (made) => {
    const time = new Date(made.time).toLocaleTimeString();
    return note(`${time}: ${made.action} ${layerName(made)} (${made.reason})`);
  };
  const use = `${formatBytes(layer_bytes)} of ${formatBytes(layer_budget_bytes)}`;
  return [
    element("h2", {}, `Layers in memory: ${use}`),
    held.length > 0 ? chart(held) : note("None yet. They are added where queries would gain."),
    ...layer_decisions.slice(-MAX_DECISIONS).reverse().map(decision),
  ];
}

export function showStorage({ columns, structures, ...stats }) {
  const describe = (column) => ({
    name: column.key,
    note: column.of + (column.indexed ? ", with its search index" : ""),
    bytes: column.bytes,
    raw: column.raw_bytes,
  });
  const key = (className, text) => [element("span", { className: `fill ${className}` }), text];
  const structure = ([name, bytes]) => ({ name: name.replaceAll("_", " "), bytes });
  $("#storage").replaceChildren(
    element("h2", {}, "By column"),
    element("p", { className: "key" }, ...key("stored", "Stored"), ...key("raw", "Raw")),
    // Labels have no bytes of their own; they are part of the node shapes below.
    chart(columns.filter((column) => column.key !== null).map(describe)),
    ...layerSection(stats),
    element("h2", {}, "By structure"),
    chart(Object.entries(structures).map(structure)));
}
