"use strict";
// In pixels. In less room than NARROW the legend goes below; a figure wider than its room is scaled down.
const NARROW = 620, NARROWEST = 440, ON_PAPER = 600, LEGEND_ROW = 22;
// In letters. With a longer entry, the legend has one column.
const HALF_ROW = 24;

/** Moves the legend and the margin's notes below the axes, and returns those notes. */
function stack(layout, data, room) {
  const isInMargin = note => note.xref === "paper" && note.x > 1;
  const notes = (layout.annotations ?? []).filter(isInMargin);
  const entries = data.filter(trace => trace.showlegend).map(trace => trace.name.split("<br>"));
  const columns = entries.flat().some(line => line.replace(/<[^>]*>/g, "").length > HALF_ROW) ? 1 : 2;
  const rows = Math.ceil(entries.length / columns) * Math.max(1, ...entries.map(lines => lines.length));
  const plotHeight = 0.85 * (layout.height - layout.margin.t - layout.margin.b);
  layout.annotations = layout.annotations?.filter(note => !isInMargin(note));
  layout.legend = { orientation: "h", x: 0, y: -layout.margin.b / plotHeight, yanchor: "top" };
  Object.assign(layout.margin, { l: 85, r: 15, b: layout.margin.b + LEGEND_ROW * rows + 15 });
  layout.width = Math.max(room, NARROWEST);
  layout.height = plotHeight + layout.margin.t + layout.margin.b;
  return notes.map(note => note.text.replaceAll("<br>", " ")).join(" ");
}

function draw(figure) {
  const [frame, plot] = [".frame", ".plot"].map(name => figure.querySelector(name));
  const room = frame.clientWidth;
  if (!room || frame.dataset.room === String(room)) return;
  frame.dataset.room = room;
  const { data, layout, config } = JSON.parse(figure.querySelector("script").textContent);
  const aside = figure.querySelector("figcaption span") ?? figure.querySelector("figcaption").appendChild(document.createElement("span"));
  aside.textContent = room < NARROW && layout.showlegend ? " " + stack(layout, data, room) : "";
  const scale = Math.min(1, room / layout.width);
  Object.assign(plot.style, { width: layout.width + "px", transform: `scale(${scale})` });
  plot.style.setProperty("--on-paper", Math.min(1, ON_PAPER / layout.width));
  frame.style.height = layout.height * scale + "px";
  return Plotly.newPlot(plot, data, layout, { ...config, toImageButtonOptions: { format: "svg", filename: figure.id } });
}

async function download({ name, gzip }) {
  const bytes = Uint8Array.from(atob(gzip), letter => letter.charCodeAt(0));
  const csv = new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
  const href = URL.createObjectURL(new Blob([await csv.arrayBuffer()], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

const drawAll = () => Promise.all([...document.querySelectorAll("figure")].map(draw));
let pending;
addEventListener("resize", () => {
  clearTimeout(pending);
  pending = setTimeout(drawAll, 200);
});
document.querySelectorAll("button[data-gzip]").forEach(button => button.addEventListener("click", () => download(button.dataset)));
// Paper cannot be unfolded. The raw tables stay shut, since they would fill pages.
addEventListener("beforeprint", () => document.querySelectorAll("details.long").forEach(table => (table.open = true)));
drawAll().then(() => (document.body.dataset.drawn = "all"));
