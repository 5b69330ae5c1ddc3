// Draws the page's charts. Their data, style and settings come from plot.py, as JSON in the page.
const plots = globalThis.document.getElementById("plots");
const { style, config, charts } = JSON.parse(plots.textContent);
for (const [name, { data, layout }] of Object.entries(charts)) {
  const settings = { ...config, toImageButtonOptions: { format: "svg", filename: name } };
  globalThis.Plotly.newPlot(`chart-${name}`, data, { ...layout, template: style }, settings);
}
