// Runs the forms' queries, and fills each view of their results.

import { askForToken, call, curlCommand, readNodes } from "./api.js";
import { $, formatCount, showError, tabs } from "./dom.js";
import { pathName, pathsBody, prepareForms, searchBody, submit } from "./forms.js";
import { expand, fit, showGraph } from "./graph.js";
import { showSchema, showStorage, showTotals } from "./overview.js";
import { planTree, resultTable } from "./table.js";

const MAX_NAMED_NODES = 2000;

const choosePage = tabs($("#pages"), "data-page", (page) => {
  if (page === "storage") call("v1/stats?detail=true").then(showStorage, showError);
});
const chooseView = tabs($("#views"), "data-view", fit);

let running = new AbortController();

function openNode(id) {
  chooseView("graph");
  expand(id);
}

async function nodesOf(kind, items) {
  if (kind === "nodes") return items;
  const ids = new Set(items.flatMap((item) => item.nodes ?? item));
  return readNodes([...ids].slice(0, MAX_NAMED_NODES));
}

function edgesOf(kind, items, body) {
  if (kind !== "pairs") return items.flatMap((item) => item.edges ?? []);
  return items.map(([source, target]) => ({ source, type: body.path, target }));
}

// Adds the next page to `result`, and shows all that it holds.
async function loadPage(result) {
  const { path, body, kind, items, signal } = result;
  const started = performance.now();
  const page = await call(path, { ...body, cursor: result.next }, signal);
  const milliseconds = Math.ceil(performance.now() - started);
  items.push(...page[kind]);
  result.next = page.next;
  const nodes = await nodesOf(kind, items);
  signal.throwIfAborted();

  const known = new Map(nodes.map((node) => [node.id, node]));
  $("#table").replaceChildren(resultTable(kind, items, known, openNode));
  showGraph(nodes, edgesOf(kind, items, body));
  const summarise = (total) => {
    const count = `${formatCount(items.length)}${total} ${kind}`;
    $("#summary").textContent = [count, `${milliseconds} ms`, ...(page.warnings ?? [])].join(" · ");
  };
  summarise("");
  $("#more").hidden = page.next === null;
  $("#more").onclick = () => report(() => loadPage(result));
  if (page.next === null) return;
  // The total is a nicety, so it gets little time and its failure is no error.
  result.total ??= call(path, { ...body, count_only: true, timeout_ms: 2000 }, signal);
  result.total.then(
    ({ count }) => signal.aborted || summarise(` of ${formatCount(count)}`), () => {});
}

async function report(work) {
  showError(null);
  $("#more").disabled = true;
  try {
    await work();
  } catch (error) {
    if (error.name === "AbortError") return;
    $("#summary").textContent = "";
    showError(error);
  } finally {
    $("#more").disabled = false;
  }
}

function runOnSubmit(page, makeBody) {
  $(`#${page}`).onsubmit = (event) => {
    event.preventDefault();
    choosePage(page);
    running.abort();
    running = new AbortController();
    const { signal } = running;
    report(async () => {
      const [path, body] = [`v1/${page}`, makeBody()];
      $("#summary").textContent = "Running…";
      $("#more").hidden = true;
      $("#table").replaceChildren();
      $("#plan").replaceChildren();
      showGraph([], []);
      $("#curl pre").textContent = curlCommand(path, body);
      await loadPage({ path, body, kind: body.return ?? "nodes", items: [], signal });
      const { plan } = await call(path, { ...body, explain: true }, signal);
      $("#plan").replaceChildren(planTree(plan));
    });
  };
}

async function connect() {
  showTotals(await call("v1/stats"));
  const schema = await call("v1/schema");
  for (const list of Object.values(schema)) list.sort((a, b) => b.count - a.count);
  showSchema(schema, {
    onLabel: (label) => submit($("#search"), { label }),
    onKey: (key) => submit($("#search"), { key, test: "exists" }),
    onType: (type) => submit($("#paths"), { path: pathName(type) }),
  });
  await prepareForms(schema);
}

runOnSubmit("search", searchBody);
runOnSubmit("paths", pathsBody);
$("#copy").hidden = !navigator.clipboard;
$("#copy").onclick = () => navigator.clipboard.writeText($("#curl pre").textContent);
$("#change-token").onclick = () => askForToken().then(() => report(connect));
choosePage("search");
chooseView("table");
report(connect);
