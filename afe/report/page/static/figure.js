// Brings each chart on the page to life: legend, values under the pointer, zoom and saving.
"use strict";

const PRINT_WIDTH = 700;

function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function nearest(values, distance) {
  let best = -1, least = Infinity;
  values.forEach((value, k) => {
    if (value !== null && distance(value, k) < least) [best, least] = [k, distance(value, k)];
  });
  return best;
}

// What lies under the pointer: a heading, and for each series its words and the point to mark.
function reading(chart, drawn, pointer) {
  const { x } = drawn, lines = [];
  const span = (low, high, unit) => (low == null ? "" : `${quantity(low, unit)} to `) + quantity(high, unit);
  const [{ axis, series: first, y: up }] = drawn.panels;
  if (axis.rows.length) {
    const row = Math.round(up.value(pointer.y));
    for (const s of first) {
      const k = s.y.indexOf(row);
      if (k >= 0 && s.x[k] !== null) lines.push({ s, words: span(s.start?.[k], s.x[k], chart.x.unit) });
    }
    return { heading: axis.rows[row], lines };
  }
  const regions = first.filter((s) => s.style === "region");
  if (regions.length) {
    for (const s of regions) {
      const k = nearest(s.x, (value, k) => Math.hypot(x(value) - pointer.x, up(s.y[k]) - pointer.y));
      const words = `${quantity(s.x[k], chart.x.unit)}, ${quantity(s.y[k], axis.unit)}`;
      lines.push({ s, words, x: x(s.x[k]), y: up(s.y[k]) });
    }
    return { heading: "Nearest corner", lines };
  }
  // The pointer snaps to a measured point beside it, and else to the nearest computed one.
  const every = drawn.panels.flatMap((panel) => panel.series);
  const off = (value) => Math.abs(x(value) - pointer.x);
  const near = every.filter((s) => s.style === "points").flatMap((s) => s.x.filter((value) => off(value) < 7));
  const candidates = near.length ? near : every.flatMap((s) => s.x);
  const at = candidates[nearest(candidates, off)] ?? x.value(pointer.x);
  for (const { axis, series, y } of drawn.panels)
    for (const s of series) {
      const k = s.x.findIndex((value) => value >= at * (1 - Math.sign(at) * 1e-6));
      const exact = k >= 0 && Math.abs(s.x[k] - at) <= 1e-6 * Math.abs(at);
      if (!exact && (k < 1 || ["points", "columns"].includes(s.style))) continue;
      const share = exact ? 0 : (x(s.x[k]) - x(at)) / (x(s.x[k]) - x(s.x[k - 1]));
      const value = (values) => (values[k] ?? NaN) + (share && share * ((values[k - 1] ?? NaN) - values[k]));
      if (Number.isNaN(value(s.y))) continue;
      lines.push({ s, words: span(s.start && value(s.start), value(s.y), axis.unit), x: x(at), y: y(value(s.y)) });
    }
  return { heading: quantity(at, chart.x.unit), lines, x: x(at) };
}

class Figure {
  constructor(figure) {
    this.chart = JSON.parse(figure.querySelector("script").textContent);
    this.view = { hidden: new Set(), x: null, y: [] };
    this.figure = figure;
    this.addTools(element(figure.querySelector("figcaption"), "span", { className: "tools" }));
    this.addLegend(element(figure, "div", { className: "legend" }));
    this.canvas = element(figure, "div", { className: "canvas" });
    this.tip = element(figure, "div", { className: "tip", hidden: true });
    this.listen();
    this.draw();
  }

  addTools(tools) {
    const button = (textContent, title, onclick) =>
      element(tools, "button", { type: "button", textContent, title, ariaLabel: title, onclick });
    button("+", "Zoom in", () => this.zoomBy(0.5));
    button("−", "Zoom out", () => this.zoomBy(2));
    this.resetButton = button("Reset", "Reset zoom", () => this.zoomTo(null));
    for (const [kind, save] of Object.entries(SAVERS)) button(kind, `Save as ${kind}`, () => save(this.chart, this.view));
  }

  addLegend(legend) {
    const entries = legendOf(this.chart);
    for (const series of entries.length > 1 ? entries : []) {
      const button = element(legend, "button", { type: "button", ariaPressed: "true", title: "Show or hide" });
      drawKey(add(button, "svg", { width: 22, height: 12, "aria-hidden": true }), series);
      button.append(series.label);
      button.onclick = () => {
        const shown = this.view.hidden.delete(series.label);
        if (!shown) this.view.hidden.add(series.label);
        button.ariaPressed = String(shown);
        this.draw();
      };
    }
  }

  listen() {
    const { canvas } = this;
    canvas.onpointerdown = (event) => {
      if (event.button) return;
      canvas.setPointerCapture(event.pointerId);
      this.anchor = this.pointer(event);
      this.show(this.anchor);
    };
    canvas.onpointermove = (event) => this.show(this.pointer(event));
    canvas.onpointerup = (event) => {
      const box = this.selection(this.pointer(event));
      this.anchor = null;
      if (box) this.zoomTo(box.x.map(this.drawn.x.value), box.y && box.y.map(box.panel.y.value), box.index);
    };
    canvas.onpointercancel = () => (this.anchor = null);
    canvas.onpointerleave = (event) => event.pointerType === "touch" || this.clear();
    canvas.ondblclick = () => this.zoomTo(null);
    // A plain wheel still scrolls the page; a touchpad's pinch comes as Ctrl and the wheel.
    canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(event.deltaY < 0 ? 0.8 : 1.25, this.pointer(event).x);
    }, { passive: false });
    new ResizeObserver(() => this.width() === this.drawn.width || requestAnimationFrame(() => this.draw())).observe(canvas);
    addEventListener("beforeprint", () => this.draw(this.figure.closest(".pair") ? PRINT_WIDTH / 2 : PRINT_WIDTH));
    addEventListener("afterprint", () => this.draw());
  }

  width() {
    return matchMedia("print").matches && this.drawn ? this.drawn.width : Math.max(this.canvas.clientWidth, 240);
  }

  draw(width = this.width()) {
    this.drawn = drawChart(this.chart, this.view, width);
    this.overlay = add(this.drawn.svg, "g");
    this.canvas.replaceChildren(this.drawn.svg);
    this.resetButton.disabled = !this.view.x;
    this.clear();
  }

  clear() {
    this.overlay.replaceChildren();
    this.tip.hidden = true;
  }

  pointer(event) {
    const box = this.canvas.getBoundingClientRect(), { x, width } = this.drawn, ratio = width / box.width;
    return { x: Math.max(x.from, Math.min(x.to, (event.clientX - box.left) * ratio)), y: (event.clientY - box.top) * ratio };
  }

  // The box being dragged. One that is nearly flat picks a range of x alone.
  selection(pointer) {
    const { anchor } = this, { panels } = this.drawn;
    if (!anchor || Math.abs(pointer.x - anchor.x) < 8) return null;
    const index = panels.findIndex(({ y }) => anchor.y >= y.to && anchor.y <= y.from), panel = panels[index];
    const tall = panel && !panel.axis.rows.length && Math.abs(pointer.y - anchor.y) > 24;
    const end = tall && Math.max(panel.y.to, Math.min(panel.y.from, pointer.y));
    const rising = (a, b) => [Math.min(a, b), Math.max(a, b)];
    return { x: rising(anchor.x, pointer.x), y: tall && end !== anchor.y ? rising(anchor.y, end).reverse() : null, panel, index };
  }

  zoomTo(x, y = null, index = 0) {
    const tooNarrow = (limits) => limits && limits[1] - limits[0] <= 1e-6 * Math.abs(limits[1]);
    if (!tooNarrow(x) && !tooNarrow(y)) {
      Object.assign(this.view, { x, y: [] });
      if (y) this.view.y[index] = y;
    }
    this.draw();
  }

  zoomBy(factor, about = (this.drawn.x.from + this.drawn.x.to) / 2) {
    const { x } = this.drawn, [least, most] = xLimits(this.chart);
    const [low, high] = [x.from, x.to].map((end) => x.value(about + (end - about) * factor));
    this.zoomTo(low <= least && high >= most ? null : [Math.max(low, least), Math.min(high, most)]);
  }

  show(pointer) {
    this.clear();
    const { panels } = this.drawn, [top, bottom] = [panels[0].y.to, panels.at(-1).y.from];
    const box = this.selection(pointer);
    if (box) {
      const [low, high] = box.y ?? [bottom, top];
      add(this.overlay, "path", { d: `M${box.x[0]} ${low}V${high}H${box.x[1]}V${low}z`, fill: INK, opacity: 0.1 });
      return;
    }
    const { heading, lines, x } = reading(this.chart, this.drawn, pointer);
    if (!lines.length || pointer.y < top || pointer.y > bottom) return;
    if (x != null) add(this.overlay, "path", { d: `M${x} ${top}V${bottom}`, stroke: MUTED, "stroke-width": 0.7 });
    this.tip.replaceChildren();
    element(this.tip, "b", { textContent: heading });
    const rows = new Map();
    for (const line of lines) {
      const { y } = panels.find((panel) => panel.series.includes(line.s));
      if (line.y >= y.to && line.y <= y.from)
        add(this.overlay, "circle", { cx: line.x, cy: line.y, r: 3.2, fill: "#fff", stroke: line.s.colour, "stroke-width": 1.5 });
      if (!rows.has(line.s.label)) {
        rows.set(line.s.label, element(this.tip, "div"));
        element(rows.get(line.s.label), "i", { textContent: line.s.label }).style.borderColor = line.s.colour;
      }
      element(rows.get(line.s.label), "span", { textContent: line.words });
    }
    this.tip.hidden = false;
    const { offsetWidth: width, offsetHeight: height } = this.tip;
    const left = pointer.x + 16 + width < this.canvas.clientWidth ? pointer.x + 16 : Math.max(0, pointer.x - 16 - width);
    Object.assign(this.tip.style, {
      left: `${left}px`,
      top: `${this.canvas.offsetTop + Math.max(0, Math.min(pointer.y + 14, bottom - height))}px`,
    });
  }
}

for (const figure of document.querySelectorAll("figure.chart")) new Figure(figure);

// With its width known, the style sheet can shrink a long formula to fit.
for (const math of document.querySelectorAll(".formula math"))
  math.style.setProperty("--ems", 1 + math.getBoundingClientRect().width / parseFloat(getComputedStyle(math).fontSize));
