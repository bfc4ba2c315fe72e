// The search and path forms: from fields to request bodies, and examples from this graph.

import { call, nodePath, parseJson } from "./api.js";
import { $, caption, element, shorten, TEMPORAL_TYPES } from "./dom.js";

const TEXT_TESTS = ["contains", "prefix", "suffix", "regex"];
const PAGE_SIZE = 50;

const backquote = (name) => `\`${name.replaceAll("`", "``")}\``;
const filterKey = (key) => (/^[$`]/.test(key) ? backquote(key) : key);
export const pathName = (type) => (/^\w+$/.test(type) && type !== "_" ? type : backquote(type));

let keyTypes = new Map();

// What was typed, as the commonest type of the key's values.
function operand(key, text) {
  const [type] = Object.entries(keyTypes.get(key)).sort((a, b) => b[1] - a[1])[0];
  if ([...TEMPORAL_TYPES, "bytes"].includes(type)) return { [`$${type}`]: text };
  try {
    if (type === "point") return { $point: parseJson(text) };
    return type === "string" ? text : parseJson(text);
  } catch {
    return text;
  }
}

export function searchBody() {
  const { label, key, test, value, ignoreCase } = $("#search").elements;
  const body = label.value ? { label: label.value } : {};
  if (key.value) {
    const isText = TEXT_TESTS.includes(test.value);
    const given =
      test.value === "exists" || (isText ? value.value : operand(key.value, value.value));
    const folding = isText && ignoreCase.checked ? { ignore_case: true } : {};
    body.where = { [filterKey(key.value)]: { [test.value]: given, ...folding } };
    if (isText && value.value) body.offsets = true;
  }
  return { ...body, limit: PAGE_SIZE };
}

function selector(text) {
  if (text === "") return undefined;
  return /^[[{]/.test(text) ? parseJson(text) : [text];
}

const selectorText = (id) => (/^[[{]/.test(id) ? JSON.stringify([id]) : id);

export function pathsBody() {
  const { from, path, to, returns } = $("#paths").elements;
  return {
    from: selector(from.value),
    path: path.value,
    to: selector(to.value),
    return: returns.value,
    limit: PAGE_SIZE,
  };
}

export function submit(form, values) {
  form.reset();
  for (const [name, value] of Object.entries(values)) form.elements[name].value = value;
  form.requestSubmit();
}

function fillSelect(select, anything, entries) {
  const options = entries.map(({ name }) => element("option", { value: name }, shorten(name, 40)));
  select.replaceChildren(element("option", { value: "" }, anything), ...options);
}

function showExamples(form, examples) {
  const buttons = examples.map(([text, values]) =>
    element("button", { type: "button", onclick: () => submit(form, values) }, shorten(text, 60)));
  form.querySelector(".examples").replaceChildren(buttons.length > 0 ? "Try" : "", ...buttons);
}

function searchExamples(label, node) {
  const examples = label ? [[`every ${label}`, { label }]] : [];
  const entries = Object.entries(node?.properties ?? {});
  const texts = entries.filter(([, value]) => typeof value === "string");
  texts.sort((a, b) => b[1].length - a[1].length);
  const word = texts[0]?.[1].match(/\p{L}{4,20}/gu)?.sort((a, b) => b.length - a.length)[0];
  if (word) {
    const [key] = texts[0];
    const pattern = `\\b${Array.from(word).slice(0, 4).join("")}\\w+s\\b`;
    examples.push([`${key} contains ${word}`, { key, test: "contains", value: word }]);
    examples.push([`${key} matches ${pattern}`, { key, test: "regex", value: pattern }]);
  }
  const [key, value] = entries.find((entry) => typeof entry[1] === "number") ?? [];
  if (key) examples.push([`${key} ≥ ${value}`, { key, test: "gte", value }]);
  return examples;
}

async function pathExamples(type) {
  const { edges } = await call("v1/search", { of: "edges", type, properties: [], limit: 500 });
  const edge = edges.at(-1);
  if (!edge) return [];
  const ends = await Promise.all([edge.source, edge.target].map((id) => call(nodePath(id))));
  const name = pathName(type);
  const example = (node, path) =>
    [`${path} from ${caption(node)}`, { from: selectorText(node.id), path }];
  return [
    example(ends[0], `${name}+`),
    example(ends[1], `^${name}{1,2}`),
    example(ends[0], "_{1,2}"),
  ];
}

// The schema's lists come commonest first.
export async function prepareForms(schema) {
  keyTypes = new Map(schema.node_keys.map((key) => [key.name, key.types]));
  fillSelect($("#search").elements.label, "any", schema.labels);
  fillSelect($("#search").elements.key, "none", schema.node_keys);
  const label = schema.labels[0]?.name;
  const { nodes } = await call("v1/search", { label, limit: 1 });
  showExamples($("#search"), searchExamples(label, nodes[0]));
  if (schema.types.length > 0) showExamples($("#paths"), await pathExamples(schema.types[0].name));
}
