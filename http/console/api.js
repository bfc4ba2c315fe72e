// Calls to the server, the token that they need, and the same calls as curl commands.

import { $ } from "./dom.js";

let asking = null;

// Numbers that JavaScript would change, such as large integers and 1.0, keep their text.
export const parseJson = (text) =>
  JSON.parse(text, (_key, value, context) =>
    typeof value === "number" && context?.source && String(value) !== context.source
      ? JSON.rawJSON(context.source)
      : value);

export function askForToken() {
  asking ??= new Promise((resolve) => {
    const dialog = $("#token");
    const form = dialog.querySelector("form");
    dialog.querySelector("p").textContent = sessionStorage.token
      ? "Enter another token. It is kept in this tab only."
      : "It is kept in this tab only.";
    dialog.onclose = () => {
      sessionStorage.token = form.elements.token.value.trim();
      form.reset();
      asking = null;
      resolve();
    };
    dialog.showModal();
  });
  return asking;
}

// A GET, or with a body a POST. Asks for a token until one is accepted.
export async function call(path, body, signal) {
  for (;;) {
    const token = sessionStorage.token;
    $("#change-token").hidden = !token;
    const response = await fetch(path, {
      method: body ? "POST" : "GET",
      headers: token ? { Authorization: `Bearer ${token}` } : {},
      body: body && JSON.stringify(body),
      signal,
    });
    const reply = parseJson(await response.text());
    if (response.ok) return reply;
    if (response.status !== 401) throw new Error(reply.error.message);
    if (token === sessionStorage.token) await askForToken();
  }
}

export const nodePath = (id) => `v1/nodes/${encodeURIComponent(id)}`;

// Those of the nodes that exist.
export async function readNodes(ids) {
  if (ids.length === 0) return [];
  const requests = ids.map((id) => ({ method: "GET", path: `/${nodePath(id)}` }));
  const { responses } = await call("v1/batch", { requests });
  return responses.filter((each) => each.status === 200).map((each) => each.body);
}

const shellQuote = (text) => `'${text.replaceAll("'", "'\\''")}'`;

export function curlCommand(path, body) {
  const parts = [`curl ${shellQuote(new URL(path, location).href)}`];
  if (sessionStorage.token) parts.push('-H "Authorization: Bearer $TOKEN"');
  parts.push(`-d ${shellQuote(JSON.stringify(body))}`);
  return parts.join(" \\\n  ");
}
