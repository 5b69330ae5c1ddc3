// The network, one period at a time, and a node's parameters.
import { byId, draw, latest, make, offer, onChange, table } from "./common.js";

const MAP_HEIGHT = 660;
const slider = byId("period"), picker = byId("node");
let period = Number(sessionStorage.period ?? 0);

const fetchPicture = latest("picture", (picture) => {
  if (!picture) return;
  byId("stepper").hidden = !picture.periods;
  slider.max = picture.periods;
  slider.value = period;
  byId("when").textContent = slider.ariaValueText = picture.title;
  showFrames(picture.charts.map(({ name, title, note }) => ({ name, title, note })));
  for (const { name, figure } of picture.charts) drawChart(byId(`chart-${name}`), figure);
  showNodes(picture.nodes);
  byId("water").replaceChildren(
    ...table("In store at the period's end", picture.levels), ...table("Flows", picture.flows));
});

const showFrames = onChange((charts) => {
  for (const old of byId("charts").querySelectorAll(".chart")) Plotly.purge(old);
  const frame = ({ name, title, note }) =>
    make("figure", { className: "block" }, make("h3", {}, title),
      make("div", { id: `chart-${name}`, className: "chart", role: "img", ariaLabel: title }),
      make("p", { className: "note" }, note));
  byId("charts").replaceChildren(...charts.map(frame));
});

async function drawChart(element, { data, layout }) {
  const height = element.id === "chart-map" ? Math.max(layout.height, MAP_HEIGHT) : layout.height;
  element.style.height = `${height}px`;
  await draw(element, { data, layout: { ...layout, height, uirevision: "keep the zoom" } });
  element.removeAllListeners("plotly_click");
  element.on("plotly_click", ({ points }) => points[0].customdata && choose(points[0].customdata));
}

const showNodes = onChange((names) => {
  offer(picker, [["", "Click one, or choose"], ...names.map((name) => [name, name])], sessionStorage.node);
  showNode();
});

// A marker may stand for several nodes.
function choose(names) {
  const button = (name) => make("button", { onclick: () => showNode(name) }, name);
  byId("together").replaceChildren(...(names.length > 1 ? names.map(button) : []));
  showNode(names[0]);
}

function showNode(name = picker.value) {
  sessionStorage.node = picker.value = name;
  if (name) fetchNode({ name });
  else byId("parameters").replaceChildren();
}

const fetchNode = latest("node", (node) => {
  byId("parameters").replaceChildren(...(node ? [
    make("h3", {}, `${node.name}: ${node.type}`),
    make("p", { className: "note" }, node.about, make("br"), node.place),
    parameters(node.rows),
  ] : []));
});

function parameters(rows) {
  const row = ({ key, about, stated, value, unit, rows: inner }) => {
    const name = [make("b", {}, key), make("small", {}, about)];
    const cells = inner
      ? [make("td", { colSpan: 2 }, make("details", {}, make("summary", {}, ...name), parameters(inner)))]
      : [make("td", {}, ...name), make("td", {}, value, make("small", {}, unit + (stated ? "" : " (default)")))];
    return make("tr", { className: stated ? "" : "usual" }, ...cells);
  };
  return make("table", {}, ...rows.map(row));
}

slider.oninput = () => fetchPicture({ period: (period = sessionStorage.period = slider.valueAsNumber) });
picker.onchange = () => choose([picker.value]);

const refresh = onChange(([version]) => version && fetchPicture({ period }).then(() => showNode()));
export const showSee = ({ version, step }) => refresh([version, step?.number]);
