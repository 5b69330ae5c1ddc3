const { style, charts } = JSON.parse(document.getElementById("plots").textContent);
for (const [name, { data, layout }] of Object.entries(charts)) {
  Plotly.newPlot(`chart-${name}`, data, { ...layout, template: style }, {
    responsive: true,
    displaylogo: false,
    typesetMath: false,
    // Listed in full, so that no release of Plotly can add one that sends the data anywhere.
    modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    toImageButtonOptions: { format: "svg", filename: name },
  });
}
