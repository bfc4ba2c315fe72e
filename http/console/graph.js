// Results as a force-directed drawing. A click on a node inspects it and adds its next edges.

import { call, nodePath, readNodes } from "./api.js";
import {
  $, caption, colourOf, element, formatValue, labelChip, shorten, showError,
} from "./dom.js";

const EDGES_PER_CLICK = 20;
const MAX_NODES = 600;
const RADIUS = 11;

const svg = d3.select("#graph svg");
svg.append("defs").append("marker")
  .attr({ id: "arrow", viewBox: "0 -4 8 8", refX: 8, orient: "auto" })
  .attr({ markerWidth: 6, markerHeight: 6 })
  .append("path").attr("d", "M0,-4L8,0L0,4");
const canvas = svg.append("g");
const linkLayer = canvas.append("g");
const nodeLayer = canvas.append("g");
const force = d3.layout.force().charge(-900).linkDistance(115).gravity(0.09).on("tick", place);
const zoom = d3.behavior.zoom().scaleExtent([0.15, 4]).on("zoom", () =>
  canvas.attr("transform", `translate(${zoom.translate()}) scale(${zoom.scale()})`));
svg.call(zoom).on("dblclick.zoom", null);
force.drag().on("dragstart", () => d3.event.sourceEvent.stopPropagation());

let dots = new Map();
let links = new Map(); // One for each pair of nodes, in whichever directions.
let selected = null;

function place() {
  nodeLayer.selectAll(".node").attr("transform", (dot) => `translate(${dot.x},${dot.y})`);
  linkLayer.selectAll(".link-line").each(function ({ source, target }) {
    const [dx, dy] = [target.x - source.x, target.y - source.y];
    const gap = (RADIUS + 2) / (Math.hypot(dx, dy) || 1);
    const isLoop = source === target;
    const shape = isLoop
      ? "m-6,-10c-22,-38 34,-38 12,0"
      : `m${dx * gap},${dy * gap}l${dx * (1 - 2 * gap)},${dy * (1 - 2 * gap)}`;
    const angle = (Math.atan(dy / dx) * 180) / Math.PI || 0;
    const middle = [source.x + dx / 2, source.y + dy / 2 - (isLoop ? 40 : 0)];
    d3.select(this).select("path").attr("d", `M${source.x},${source.y}${shape}`);
    d3.select(this).select("text").attr("transform", `translate(${middle}) rotate(${angle})`);
  });
}

function draw() {
  const lines = linkLayer.selectAll(".link-line").data([...links.values()]);
  const newLines = lines.enter().append("g").attr("class", "link-line");
  newLines.append("path").attr("marker-end", "url(#arrow)");
  newLines.append("text").attr("dy", -4);
  newLines.append("title");
  lines.select("text").text(
    (link) => shorten([...link.types][0], 18) + (link.types.size > 1 ? ", …" : ""));
  lines.select("title").text((link) => [...link.types].join("\n"));
  lines.exit().remove();

  const circles = nodeLayer.selectAll(".node").data([...dots.values()]);
  const newCircles = circles.enter().append("g").attr("tabindex", 0).call(force.drag)
    .on("click", (dot) => d3.event.defaultPrevented || expand(dot.node.id))
    .on("keydown", (dot) => d3.event.key === "Enter" && expand(dot.node.id));
  newCircles.append("circle").attr("r", RADIUS);
  newCircles.append("text").attr("dy", RADIUS + 14);
  circles.attr("class", (dot) => `node ${colourOf(dot.node.labels[0])}`)
    .classed("selected", (dot) => dot === selected);
  circles.select("text").text((dot) => shorten(caption(dot.node), 28));
  circles.exit().remove();

  const labels = new Set([...dots.values()].flatMap((dot) => dot.node.labels.slice(0, 1)));
  $("#legend").replaceChildren(...[...labels].map(labelChip), "Click a node to expand it");
  force.nodes([...dots.values()]).links([...links.values()]).start();
  for (let i = 0; i < 150; i += 1) force.tick();
}

function add(nodes, edges, around = { x: 0, y: 0 }) {
  for (const [i, node] of nodes.entries()) {
    if (dots.has(node.id) || dots.size === MAX_NODES) continue;
    const distance = 20 * Math.sqrt(i + 1); // A sunflower, so that no two start together.
    const [x, y] =
      [around.x + distance * Math.cos(2.4 * i), around.y + distance * Math.sin(2.4 * i)];
    dots.set(node.id, { node, x, y, cursor: "" });
  }
  for (const edge of edges) {
    const [source, target] = [dots.get(edge.source), dots.get(edge.target)];
    if (!source || !target) continue;
    const key = JSON.stringify([edge.source, edge.target].sort());
    if (!links.has(key)) links.set(key, { source, target, types: new Set() });
    const link = links.get(key);
    link.types.add(link.source === source ? edge.type : `^${edge.type}`);
  }
  draw();
}

function inspect(dot) {
  const rows = Object.entries(dot.node.properties).flatMap(([key, value]) =>
    [element("dt", {}, key), element("dd", {}, shorten(formatValue(value), 2000))]);
  const state = dots.size === MAX_NODES ? `The drawing is full, at ${MAX_NODES} nodes.`
    : dot.cursor === null ? "All of its edges are drawn." : "Click it again for more edges.";
  $("#inspector").replaceChildren(
    element("h2", {}, shorten(caption(dot.node), 80)),
    element("p", {}, element("code", {}, dot.node.id), ...dot.node.labels.map(labelChip)),
    element("dl", {}, ...rows),
    element("p", { className: "note" }, state));
}

export async function expand(id) {
  const dot = dots.get(id);
  if (!dot) return;
  selected = dot;
  try {
    if (dot.cursor !== null) {
      const resume = dot.cursor && `&cursor=${dot.cursor}`;
      const { edges, next } =
        await call(`${nodePath(id)}/edges?direction=both&limit=${EDGES_PER_CLICK}${resume}`);
      const ends = new Set(edges.flatMap((edge) => [edge.source, edge.target]));
      const nodes = await readNodes([...ends].filter((end) => !dots.has(end)));
      if (dots.get(id) !== dot) return; // Another query has replaced the drawing.
      dot.cursor = next;
      add(nodes, edges, dot);
    } else {
      draw();
    }
    inspect(dot);
    fit();
  } catch (error) {
    showError(error);
  }
}

export function fit() {
  const { width, height } = svg.node().getBoundingClientRect();
  if (dots.size === 0 || width === 0) return;
  const free = width - $("#inspector").offsetWidth;
  const [left, right] = d3.extent([...dots.values()], (dot) => dot.x);
  const [top, bottom] = d3.extent([...dots.values()], (dot) => dot.y);
  const scale =
    Math.max(0.15, Math.min(1.2, free / (right - left + 180), height / (bottom - top + 110)));
  zoom.scale(scale)
    .translate([(free - scale * (left + right)) / 2, (height - scale * (top + bottom)) / 2])
    .event(svg);
}

// Turns the drawing so that its longest axis is level, as the window's is.
function turnToLandscape() {
  const all = [...dots.values()];
  const moment = (term) => d3.sum(all, term);
  const angle =
    Math.atan2(2 * moment((dot) => dot.x * dot.y), moment((dot) => dot.x ** 2 - dot.y ** 2)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (const dot of all) {
    [dot.x, dot.y] = [dot.x * cos + dot.y * sin, dot.y * cos - dot.x * sin];
    [dot.px, dot.py] = [dot.x, dot.y];
  }
  place();
}

export function showGraph(nodes, edges) {
  [dots, links, selected] = [new Map(), new Map(), null];
  $("#inspector").replaceChildren();
  add(nodes, edges);
  turnToLandscape();
  fit();
}
