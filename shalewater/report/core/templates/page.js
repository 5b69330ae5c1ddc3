// Draws the page's charts. Their data, style and settings come from plot.py, as JSON in the page.
const { style, config, charts } = JSON.parse(document.getElementById("plots").textContent);
for (const [name, { data, layout }] of Object.entries(charts)) {
  const settings = { ...config, toImageButtonOptions: { format: "svg", filename: name } };
  globalThis.Plotly.newPlot(`chart-${name}`, data, { ...layout, template: style }, settings);
}
