// What the page's parts share. Text goes in as text nodes, so that a name is never markup.
import style from "./style.js";

export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function table(heading, rows) {
  const row = (cells) => make("tr", {}, ...cells.map((cell, at) => make("td", { className: at ? "n" : "" }, cell)));
  return rows.length ? [make("h3", {}, heading), make("table", {}, ...rows.map(row))] : [];
}

// `options` are pairs of a value and its text.
export function offer(select, options, chosen = select.value) {
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  if (options.some(([value]) => String(value) === String(chosen))) select.value = chosen;
}

export function draw(element, { data, layout }, config = {}) {
  return Plotly.react(element, data, { ...layout, template: style }, {
    responsive: true,
    displaylogo: false,
    typesetMath: false,
    modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    ...config,
  });
}

export async function get(path, query = {}) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`);
  return response.ok ? response.json() : null;
}

// Gives a function that passes its argument on only when that has changed.
export function onChange(show) {
  let last;
  return (value) => {
    const text = JSON.stringify(value);
    if (text !== last) show(value);
    last = text;
  };
}

// Gives a function that fetches and shows; an answer that a later request has overtaken is dropped.
export function latest(path, show) {
  let asked = 0;
  return async (query) => {
    const own = ++asked;
    const answer = await get(path, query);
    if (own === asked) show(answer);
  };
}

export const act = (request) => dispatchEvent(new CustomEvent("act", { detail: request }));

export function onSubmit(id, action) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}
