// Saving a chart: as a picture with its title and legend, or as its numbers.
"use strict";

const SAVED_WIDTH = 860;

function download(chart, extension, blob) {
  const link = document.createElement("a");
  const name = chart.title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 60);
  link.download = `${name || "chart"}.${extension}`;
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function picture(chart, view) {
  const { svg: plot, height } = drawChart(chart, view, SAVED_WIDTH);
  const svg = add(null, "svg", { "font-family": FONT, "font-size": 11, fill: INK });
  add(svg, "rect", { width: "100%", height: "100%", fill: "#fff" });
  add(svg, "text", { x: 12, y: 22, "font-size": 14, "font-weight": 600 }, chart.title);
  let [left, top] = [12, 34];
  for (const series of legendOf(chart).filter((s) => !view.hidden.has(s.label))) {
    const words = shortened(series.label, SAVED_WIDTH - 60), room = textWidth(words) + 42;
    if (left + room > SAVED_WIDTH) [left, top] = [12, top + 18];
    const entry = add(svg, "g", { transform: `translate(${left} ${top})` });
    drawKey(entry, series);
    add(entry, "text", { x: 27, y: 10 }, words);
    left += room;
  }
  add(svg, "g", { transform: `translate(0 ${top + 16})`, fill: MUTED }).append(...plot.childNodes);
  const size = { width: SAVED_WIDTH, height: top + 20 + height };
  for (const [name, value] of Object.entries({ ...size, viewBox: `0 0 ${size.width} ${size.height}` }))
    svg.setAttribute(name, value);
  // XML has no way to write most control characters.
  return new XMLSerializer().serializeToString(svg).replace(/[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g, " ");
}

function cell(value) {
  if (typeof value !== "string") return value ?? "";
  const line = value.replace(/\s+/g, " ").trim();
  // A spreadsheet would run text that starts like a formula.
  return `"${(/^[=+\-@]/.test(line) ? "'" + line : line).replaceAll('"', '""')}"`;
}

// Side by side, with a new x column wherever the x values change.
function columnsOf(chart) {
  const groups = new Map();
  for (const panel of chart.panels)
    for (const s of panel.series) {
      const lying = s.style === "bars";
      const key = lying ? ["Name", ...s.y.map((row) => panel.y.rows[row])] : [axisTitle(chart.x), ...s.x];
      const title = `${s.label}: ${axisTitle(lying ? chart.x : panel.y)}`;
      if (!groups.has(String(key))) groups.set(String(key), [key]);
      const columns = groups.get(String(key));
      if (s.start) columns.push([`${title}, least`, ...s.start]);
      columns.push([s.start ? `${title}, most` : title, ...(lying ? s.x : s.y)]);
    }
  return [...groups.values()].flat();
}

const SAVERS = {
  SVG(chart, view) {
    download(chart, "svg", new Blob([picture(chart, view)], { type: "image/svg+xml" }));
  },
  async PNG(chart, view) {
    const image = new Image(), canvas = document.createElement("canvas");
    image.src = "data:image/svg+xml," + encodeURIComponent(picture(chart, view));
    await image.decode();
    [canvas.width, canvas.height] = [2 * image.width, 2 * image.height];
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    canvas.toBlob((blob) => download(chart, "png", blob));
  },
  CSV(chart) {
    const columns = columnsOf(chart), length = Math.max(...columns.map((column) => column.length));
    const lines = Array.from({ length }, (_, row) => columns.map((column) => cell(column[row])).join(",") + "\r\n");
    // Without the mark, Excel misreads µ and °.
    download(chart, "csv", new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  },
};
