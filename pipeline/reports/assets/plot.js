// Colours, and Plotly with the report's settings.

export const INK = "#1c2733", RED = "#c0262d";
export const PALETTE = [
  "#6fa8dc", "#f6a04d", "#7cc47f", "#e78ac3", "#b39ddb", "#e6cf4a", "#4fc3c7", "#c49a6c",
  "#f28b82", "#b5d56a", "#aecdf0", "#fbd0a0", "#8e9fe8", "#a5e0cf", "#d9a7c7", "#a3a86a",
];
export const colour = (index) => PALETTE[index] ?? `hsl(${(index * 137) % 360}, 55%, ${62 + 8 * (index % 3)}%)`;

/** Plotly reads its labels as markup. */
export const literal = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export function plot(node, traces, layout, config = {}) {
  const font = { family: "system-ui, sans-serif", size: 12, color: INK };
  const margin = { l: 60, r: 10, t: 10, b: 45 };
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom" };
  const settings = { displayModeBar: false, responsive: true, showTips: false, ...config };
  const isNew = !node.on, drawn = Plotly.react(node, traces, { font, margin, legend, height: 280, ...layout }, settings);
  if (isNew) {
    // Plotly would take every touch for a drag, so that the page could not be scrolled. A tap still arrives as a click.
    node.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true });
    node.on("plotly_afterplot", () => makeScalable(node));
    makeScalable(node);
  }
  return drawn;
}

/** Lets the style for printing fit a chart to the paper. */
function makeScalable(node) {
  for (const layer of node.querySelectorAll(".main-svg")) {
    layer.setAttribute("viewBox", `0 0 ${layer.getAttribute("width") ?? 0} ${layer.getAttribute("height") ?? 0}`);
  }
}
