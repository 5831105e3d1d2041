// Draws each .chart from the JSON that follows it. Zooming one zooms the x axis of its whole group.
(() => {
  const charts = [...document.querySelectorAll(".chart")];
  let following = false;

  async function follow(leader, change) {
    if (following || !Object.keys(change).some((key) => key.startsWith("xaxis."))) return;
    following = true;
    const axis = leader.layout.xaxis;
    const zoom = () =>
      axis.autorange ? { "xaxis.autorange": true } : { "xaxis.range": [...axis.range] };
    const others = charts.filter((c) => c !== leader && c.dataset.group === leader.dataset.group);
    await Promise.all(others.map((chart) => Plotly.relayout(chart, zoom())));
    following = false;
  }

  for (const chart of charts) {
    const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
    Plotly.newPlot(chart, data, layout, { responsive: true, displayModeBar: false });
    chart.on("plotly_relayout", (change) => follow(chart, change));
  }
})();
