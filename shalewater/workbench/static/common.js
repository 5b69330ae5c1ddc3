// Helpers that the page's parts share. Text is added as text nodes, so a name is never markup.
import settings from "./settings.js"; // The server makes this file from report/core/plot.py.

// The linter does not know these globals, so they are declared here.
export const { document, Option, Plotly } = globalThis;

export const byId = (id) => document.getElementById(id);

export function create(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function table(heading, rows) {
  const row = (cells) => create("tr", {}, ...cells.map((cell, at) => create("td", { className: at ? "n" : "" }, cell)));
  return rows.length ? [create("h3", {}, heading), create("table", {}, ...rows.map(row))] : [];
}

// Fills a <select> from pairs of a value and its text, and keeps the choice if it can.
export function setOptions(select, options, chosen = select.value) {
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  if (options.some(([value]) => String(value) === String(chosen))) select.value = chosen;
}

export function draw(element, { data, layout }, config = {}) {
  const styled = { ...layout, template: settings.style };
  return Plotly.react(element, data, styled, { ...settings.config, ...config });
}

export async function get(path, query = {}) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`);
  return response.ok ? response.json() : null;
}

// Returns a function that calls `show` only when its argument has changed.
export function whenChanged(show) {
  let last;
  return (value) => {
    const text = JSON.stringify(value);
    if (text !== last) show(value);
    last = text;
  };
}

// Returns a function that fetches and shows an answer, unless a later request has overtaken it.
export function latestFetcher(path, show) {
  let requests = 0;
  return async (query) => {
    const own = ++requests;
    const answer = await get(path, query);
    if (own === requests) show(answer);
  };
}

// Sends a request to workbench/actions.py. main.js posts it and shows the answer.
export const send = (request) => dispatchEvent(new CustomEvent("act", { detail: request }));

export function onSubmit(id, action) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}
