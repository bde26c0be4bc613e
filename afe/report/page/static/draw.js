// Draws a chart (see chart.py) as SVG. Every look is an attribute, so that a saved file stands alone.
"use strict";

const SVG = "http://www.w3.org/2000/svg";
const FONT = "system-ui, -apple-system, 'Segoe UI', 'Liberation Sans', Arial, sans-serif";
const INK = "#1d2630", MUTED = "#5b6672";
const DASHES = { dashed: "7 4", dotted: "0.1 5" };
const PREFIXED = ["Hz", "V", "A", "Ω", "s", "V/√Hz"];
const ROW = 21, GAP = 14;

function add(parent, tag, attributes = {}, words = null) {
  const node = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) if (value != null) node.setAttribute(name, value);
  if (words !== null) node.textContent = words;
  parent?.append(node);
  return node;
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `11px ${FONT}`;
const textWidth = (words) => ruler.measureText(words).width;

function shortened(words, room) {
  if (textWidth(words) <= room) return words;
  let kept = words.slice(-80);
  while (kept && textWidth("…" + kept) > room) kept = kept.slice(1);
  return "…" + kept;
}

// A number and its SI prefix, as in ["4.7", "k"].
function scaled(value, unit, digits) {
  const rounded = +value.toPrecision(digits);
  const plain = !rounded || !PREFIXED.includes(unit) || (unit === "Hz" && rounded >= 1e-3 && rounded < 1);
  const step = plain ? 0 : Math.floor(Math.log10(Math.abs(rounded)) / 3 + 1e-12);
  const prefix = ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T"][step + 6];
  const number = prefix === undefined ? rounded : +(rounded / 1000 ** step).toPrecision(digits);
  return [String(number).replace("-", "−"), prefix ?? ""];
}

function quantity(value, unit) {
  const [number, prefix] = scaled(value, unit, 4);
  return unit === "°" ? number + unit : `${number} ${prefix}${unit}`.trim();
}

const tickLabel = (axis, value) => scaled(value, axis.unit, 10).join("");
const axisTitle = (axis) => (axis.unit ? `${axis.label} (${axis.unit})` : axis.label);

function scale(axis, limits, from, to) {
  const warp = axis.log ? Math.log10 : (value) => value;
  const [low, high] = limits.map(warp);
  const place = (value) => Math.max(-1e5, Math.min(1e5, from + ((warp(value) - low) / (high - low)) * (to - from)));
  place.value = (pixel) => {
    const warped = low + ((pixel - from) / (to - from)) * (high - low);
    return axis.log ? 10 ** warped : warped;
  };
  return Object.assign(place, { limits, from, to });
}

// Labelled and faint ticks, about `count` of the first.
function ticks(axis, [low, high], count) {
  const inside = (value) => value >= low - Math.abs(low) * 1e-9 && value <= high + Math.abs(high) * 1e-9;
  const decades = axis.log ? Math.log10(high / low) : 0;
  if (decades >= 0.9) {
    const every = Math.ceil(decades / count), major = [], minor = [];
    for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high) + 1e-9; power++)
      for (let digit = 1; digit < (every > 2 ? 2 : 10); digit++) {
        const named = digit === 1 ? power % every === 0 : 3 * decades <= count && [2, 5].includes(digit);
        (named ? major : minor).push(digit * 10 ** power);
      }
    return [major.filter(inside), minor.filter(inside)];
  }
  const rough = (high - low) / count, decade = 10 ** Math.floor(Math.log10(rough));
  const turns = axis.unit === "°" && rough > 10 ? [15, 30, 45, 90, 180, 360] : [];
  const step = [...turns, ...[1, 2, 5, 10].map((digit) => digit * decade)].find((size) => size >= rough * 0.999);
  const first = Math.ceil(low / step - 1e-9);
  const major = Array.from({ length: count + 2 }, (_, k) => (first + k) * step).filter(inside);
  return major.length < 3 && count < 7 ? ticks(axis, [low, high], count + 1) : [major, []];
}

// The range of `values`. One narrower than the share `least` of its size is rounding, and is widened.
function extent(axis, values, margin, least) {
  let low = Infinity, high = -Infinity;
  for (const value of values)
    if (value != null && (value > 0 || !axis.log)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  if (low > high) return [1, 10];
  const flat = high - low <= least * Math.abs(high);
  if (axis.log) {
    const factor = flat ? 2 : (high / low) ** margin;
    return [low / factor, high * factor];
  }
  const pad = flat ? Math.abs(high) * 0.05 || 1 : (high - low) * margin;
  return [low === 0 && !flat ? 0 : low - pad, high + pad];
}

function xLimits(chart) {
  const series = chart.panels.flatMap((panel) => panel.series);
  const values = series.flatMap((s) => (s.style === "bars" ? [...s.x, ...(s.start ?? [0])] : s.x));
  const guides = chart.panels.flatMap((panel) => panel.guides.map((guide) => guide.x));
  const curves = series.every((s) => s.style in DASHES || ["line", "band"].includes(s.style));
  return chart.x.limits ?? extent(chart.x, [...values, ...guides], curves ? 0 : chart.x.log ? 0.01 : 0.04, 1e-9);
}

function yLimits(panel, series, zoom) {
  if (panel.y.rows.length) return [panel.y.rows.length - 0.5, -0.5];
  if (panel.y.limits && !zoom) return panel.y.limits;
  const values = series.flatMap((s) => {
    // A curve's points just outside the view count too, since it runs on to them.
    const reach = s.style === "points" ? 0 : 1;
    const seen = (_, k) =>
      !zoom || s.style === "region" || ((s.x[k + reach] ?? s.x[k]) >= zoom[0] && (s.x[k - reach] ?? s.x[k]) <= zoom[1]);
    return [...s.y.filter(seen), ...(s.start?.filter(seen) ?? []), s.style === "columns" ? 0 : null];
  });
  return extent(panel.y, [...values, ...panel.guides.map((guide) => guide.y)], 0.07, zoom ? 1e-6 : 2e-3);
}

function outline(xs, ys, x, y) {
  let path = "", pen = "M";
  xs.forEach((value, k) => {
    const [across, up] = [x(value ?? NaN), y(ys[k] ?? NaN)];
    if (Number.isNaN(across + up)) return (pen = "M");
    path += `${pen}${across.toFixed(1)} ${up.toFixed(1)}`;
    pen = "L";
  });
  return path;
}

function drawSeries(parent, s, x, y) {
  const group = add(parent, "g", { class: "series", "data-label": s.label, fill: s.colour });
  const box = (x0, x1, y0, y1, look) =>
    add(group, "rect", { x: Math.min(x0, x1), y: Math.min(y0, y1), width: Math.abs(x1 - x0), height: Math.abs(y1 - y0), ...look });
  const known = s.x.map((_, k) => k).filter((k) => s.x[k] !== null && s.y[k] !== null);
  if (s.style === "points") {
    const r = known.length < 60 ? 3.4 : 1.7;
    const dots = known.map((k) => `M${(x(s.x[k]) - r).toFixed(1)} ${y(s.y[k]).toFixed(1)}a${r} ${r} 0 1 0 0-.01z`);
    add(group, "path", { d: dots.filter((dot) => !dot.includes("NaN")).join(""), stroke: r > 2 ? "#fff" : null });
  } else if (s.style === "columns") {
    const half = s.x.length > 1 ? 0.46 * (s.x[1] - s.x[0]) : 0.01 * (x.limits[1] - x.limits[0]);
    for (const k of known) box(x(s.x[k] - half), x(s.x[k] + half), y(0), y(s.y[k]), { opacity: 0.85 });
  } else if (s.style === "bars") {
    const [half, look] = s.faint ? [0.4, { opacity: 0.2 }] : [0.25, { stroke: s.colour, "stroke-width": 1.5 }];
    for (const k of known) box(x(s.start?.[k] ?? 0), x(s.x[k]), y(s.y[k] - half), y(s.y[k] + half), look);
  } else if (s.style === "band") {
    const d = outline([...s.x, ...[...s.x].reverse()], [...s.y, ...[...s.start].reverse()], x, y);
    add(group, "path", { d, opacity: 0.2 });
  } else {
    const closed = s.style === "region", d = outline(s.x, s.y, x, y);
    add(group, "path", {
      d: closed && d ? d + "z" : d, fill: closed ? null : "none", "fill-opacity": 0.15, stroke: s.colour,
      "stroke-width": s.style === "dotted" ? 2.8 : 1.7, "stroke-dasharray": DASHES[s.style],
      "stroke-linecap": s.style === "dotted" ? "round" : null, "stroke-linejoin": "round",
    });
  }
}

function drawGuides(parent, guides, x, y) {
  const taken = [];
  for (const guide of guides) {
    const upright = guide.x !== null, at = upright ? x(guide.x) : y(guide.y);
    if (!(upright ? at >= x.from && at <= x.to : at <= y.from && at >= y.to)) continue;
    const d = upright ? `M${at} ${y.from}V${y.to}` : `M${x.from} ${at}H${x.to}`;
    add(parent, "path", { d, stroke: guide.colour, "stroke-dasharray": "4 3", "stroke-width": 0.9 });
    const width = textWidth(guide.label);
    const left = upright ? (at + width + 8 > x.to ? at - width - 4 : at + 4) : x.from + 5;
    let base = upright ? y.from - 6 : at - 16 < y.to ? at + 12 : at - 4;
    while (taken.some(([l, r, b]) => left < r + 3 && left + width + 3 > l && Math.abs(base - b) < 13)) base -= 13;
    taken.push([left, left + width, base]);
    const halo = { stroke: "#fff", "stroke-width": 3, "paint-order": "stroke", "stroke-linejoin": "round" };
    add(parent, "text", { x: left, y: base, fill: guide.colour, ...halo }, guide.label);
  }
}

function drawAxes(svg, chart, { axis, y, marks: up }, x, last) {
  const grid = (d, stroke) => add(svg, "path", { d, stroke, fill: "none" });
  const across = ticks(chart.x, x.limits, Math.max(3, Math.floor((x.to - x.from) / (chart.x.log ? 42 : 70))));
  for (const [rank, stroke] of [[1, "#f0f2f5"], [0, "#dadfe5"]]) {
    grid(across[rank].map((value) => `M${x(value).toFixed(1)} ${y.from}V${y.to}`).join(""), stroke);
    grid(up[rank].map((value) => `M${x.from} ${y(value).toFixed(1)}H${x.to}`).join(""), stroke);
  }
  grid(`M${x.from} ${y.to}V${y.from}H${x.to}V${y.to}z`, "#b4bcc6");
  const side = (at, words, fill) => add(svg, "text", { x: x.from - 6, y: at + 4, "text-anchor": "end", fill }, words);
  for (const value of up[0]) side(y(value), tickLabel(axis, value));
  axis.rows.forEach((name, row) => side(y(row), shortened(name, x.from - 8), INK));
  const middle = { "text-anchor": "middle" };
  add(svg, "text", { transform: `translate(11 ${(y.from + y.to) / 2}) rotate(-90)`, fill: INK, ...middle }, axisTitle(axis));
  if (!last) return;
  for (const value of across[0]) add(svg, "text", { x: x(value), y: y.from + 15, ...middle }, tickLabel(chart.x, value));
  add(svg, "text", { x: (x.from + x.to) / 2, y: y.from + 32, fill: INK, ...middle }, axisTitle(chart.x));
}

let clips = 0;

// `view` holds the hidden labels and the zoom. Returns the picture, and each panel's scales.
function drawChart(chart, view, width) {
  const svg = add(null, "svg", { "font-family": FONT, "font-size": 11, fill: MUTED, role: "img", "aria-label": chart.title });
  const usual = Math.max(190, Math.min(280, 0.42 * width));
  let top = 8;
  const panels = chart.panels.map((panel, index) => {
    const axis = panel.y, series = panel.series.filter((s) => !view.hidden.has(s.label));
    const height = axis.rows.length ? ROW * axis.rows.length : Math.max(100, Math.round(usual * panel.height));
    const y = scale(axis, view.y[index] ?? yLimits(panel, series, view.x), top + height, top);
    top += height + GAP;
    const marks = axis.rows.length ? [[], []] : ticks(axis, y.limits, Math.max(3, Math.floor(height / 30)));
    return { axis, series, guides: panel.guides, y, marks };
  });
  const widths = panels.flatMap(({ axis, marks }) => [
    ...axis.rows.map((name) => textWidth(name) + 10),
    ...marks[0].map((value) => textWidth(tickLabel(axis, value)) + 26),
  ]);
  const left = Math.min(Math.max(58, ...widths), 0.48 * width);
  const x = scale(chart.x, view.x ?? xLimits(chart), left, width - 16);
  for (const panel of panels) {
    const { y } = panel;
    drawAxes(svg, chart, panel, x, panel === panels.at(-1));
    const clip = add(svg, "clipPath", { id: `chart-clip-${++clips}` });
    add(clip, "rect", { x: x.from, y: y.to, width: x.to - x.from, height: y.from - y.to });
    const inside = add(svg, "g", { "clip-path": `url(#${clip.id})` });
    for (const s of panel.series) drawSeries(inside, s, x, y);
    drawGuides(inside, panel.guides, x, y);
  }
  const height = top - GAP + 38;
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return { svg, x, panels, width, height };
}

// The first series of each label.
function legendOf(chart) {
  const series = chart.panels.flatMap((panel) => panel.series);
  return series.filter((s, k) => series.findIndex((other) => other.label === s.label) === k);
}

// A series' sample in a legend, 22 by 12.
function drawKey(parent, s) {
  const same = (value) => value;
  if (s.style === "points") drawSeries(parent, { ...s, x: [11], y: [6] }, same, same);
  else if (s.style === "line" || s.style in DASHES) drawSeries(parent, { ...s, x: [2, 21], y: [6, 6] }, same, same);
  else add(parent, "rect", { x: 2, y: 1, width: 18, height: 10, fill: s.colour, opacity: s.faint || ["band", "region"].includes(s.style) ? 0.25 : 1 });
  parent.querySelector(".series")?.removeAttribute("class");
}
