// The tab "See": the network in each period, and a node's parameters.
import { byId, create, draw, latestFetcher, Plotly, setOptions, table, whenChanged } from "./common.js";

const MAP_HEIGHT = 660;
const slider = byId("period"), picker = byId("node");
let period = Number(sessionStorage.period ?? 0);

const fetchNetwork = latestFetcher("network", (network) => {
  if (!network) return;
  byId("stepper").hidden = !network.periods;
  slider.max = network.periods;
  slider.value = period;
  byId("when").textContent = slider.ariaValueText = network.title;
  showFrames(network.charts.map(({ name, title, note }) => ({ name, title, note })));
  for (const { name, figure } of network.charts) drawChart(byId(`chart-${name}`), figure);
  showNodes(network.nodes);
  byId("water").replaceChildren(
    ...table("Shut in", network.shut_in),
    ...table("In store at the period's end", network.levels), ...table("Flows", network.flows));
});

const showFrames = whenChanged((charts) => {
  for (const old of byId("charts").querySelectorAll(".chart")) Plotly.purge(old);
  const frame = ({ name, title, note }) =>
    create("figure", { className: "block" }, create("h3", {}, title),
      create("div", { id: `chart-${name}`, className: "chart", role: "img", ariaLabel: title }),
      create("p", { className: "note" }, note));
  byId("charts").replaceChildren(...charts.map(frame));
});

async function drawChart(element, { data, layout }) {
  const height = element.id === "chart-map" ? Math.max(layout.height, MAP_HEIGHT) : layout.height;
  element.style.height = `${height}px`;
  await draw(element, { data, layout: { ...layout, height, uirevision: "keep the zoom" } });
  element.removeAllListeners("plotly_click");
  element.on("plotly_click", ({ points }) => points[0].customdata && choose(points[0].customdata));
}

const showNodes = whenChanged((names) => {
  setOptions(picker, [["", "Click one, or choose"], ...names.map((name) => [name, name])], sessionStorage.node);
  showNode();
});

// A marker may stand for several nodes.
function choose(names) {
  const button = (name) => create("button", { onclick: () => showNode(name) }, name);
  byId("together").replaceChildren(...(names.length > 1 ? names.map(button) : []));
  showNode(names[0]);
}

function showNode(name = picker.value) {
  sessionStorage.node = picker.value = name;
  if (name) fetchNode({ name });
  else byId("parameters").replaceChildren();
}

const fetchNode = latestFetcher("node", (node) => {
  byId("parameters").replaceChildren(...(node ? [
    create("h3", {}, `${node.name}: ${node.type}`),
    create("p", { className: "note" }, node.about, create("br"), node.place),
    parameters(node.rows),
  ] : []));
});

function parameters(rows) {
  const row = ({ key, about, stated, value, unit, rows: inner }) => {
    const name = [create("b", {}, key), create("small", {}, about)];
    const cells = inner
      ? [create("td", { colSpan: 2 }, create("details", {}, create("summary", {}, ...name), parameters(inner)))]
      : [create("td", {}, ...name), create("td", {}, value, create("small", {}, unit + (stated ? "" : " (default)")))];
    return create("tr", { className: stated ? "" : "muted" }, ...cells);
  };
  return create("table", {}, ...rows.map(row));
}

slider.oninput = () => fetchNetwork({ period: (period = sessionStorage.period = slider.valueAsNumber) });
picker.onchange = () => choose([picker.value]);

const refresh = whenChanged(([version]) => version && fetchNetwork({ period }).then(() => showNode()));
export const showSee = ({ version, step }) => refresh([version, step?.number]);
