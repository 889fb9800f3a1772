// One panel of a chart: a uPlot, and above it a legend that gives the values at the cursor.

const FONT = "11px system-ui, sans-serif";
const [GREY, RED] = ["#586174", "#c62828"];
const [AXIS_WIDTH, RIGHT_MARGIN] = [68, 12];
const DOTS = ["points", "dots", "rings", "failed"];

// Text only ever enters the page as a text node.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const button = (onclick, ...children) => element("button", { type: "button", onclick }, ...children);

// An axis whose ticks and labels come from `find(low, high)`.
function axis(find, options) {
  let labels = [];
  const splits = (plot, n, low, high) => {
    const found = find(low, high);
    labels = found[1];
    return found[0];
  };
  const grid = { stroke: "#e6e9ef", width: 1 };
  return { font: FONT, stroke: GREY, space: 1, gap: 3, grid, ticks: { show: false }, splits, values: () => labels, ...options };
}

function newPlot(chart, parent, { height, labelled, range, yAxis, ...options }) {
  const xAxis = axis((low, high) => {
    const [at, labels] = chart.ticks(low, high, parent.clientWidth - AXIS_WIDTH);
    return [at, labelled ? labels : at.map(() => "")];
  });
  const settings = {
    width: parent.clientWidth,
    height,
    padding: [4, RIGHT_MARGIN, labelled ? 0 : 5, 0],
    legend: { show: false },
    cursor: { show: false },
    select: { show: false },
    scales: { x: { time: false, range: () => chart.view }, y: { range } },
    axes: [{ ...xAxis, size: labelled ? 20 : 0 }, axis(yAxis, { size: AXIS_WIDTH })],
    ...options,
  };
  return new uPlot(settings, options.series.map(() => []), parent);
}

class Panel {
  constructor(chart, spec, columns) {
    Object.assign(this, spec, { chart });
    const scale = (values) => (spec.log ? values.map(Math.log10) : values);
    this.lines = spec.lines.map((line) => ({
      ...line,
      on: true,
      step: chart.spec.columns[line.low].step,
      raw: [columns[line.low], columns[line.high ?? line.low]],
      low: scale(columns[line.low]),
      high: scale(columns[line.high ?? line.low]),
      banded: line.high !== null || (chart.waveforms && line.style === "line"),
      output: element("output", { className: line.high === null ? "" : "wide" }),
    }));
    this.levels = spec.levels.map((level) => ({ ...level, y: spec.log ? Math.log10(level.value) : level.value }));
    const entries = this.lines.filter((line) => line.name).map((line) => this.entry(line));
    this.canvas = element("div", {});
    const legend = element("div", { className: "legend" }, element("b", {}, spec.title), ...entries);
    this.root = element("div", { className: "panel", hidden: !spec.shown }, legend, this.canvas);
  }

  // A click hides the line, with any band of its colour, so that the others fill the panel.
  entry(line) {
    const key = element("i", { className: line.style });
    key.style.color = line.colour;
    const toggle = () => {
      line.on = !line.on;
      for (const other of this.lines) if (!other.name && other.colour === line.colour) other.on = line.on;
      line.entry.ariaPressed = line.on;
      this.chart.redraw();
    };
    line.entry = button(toggle, key, line.name === this.title ? "" : line.name, line.output);
    return Object.assign(line.entry, { ariaPressed: true, title: `Hide or show ${line.name}` });
  }

  build() {
    const [series, bands] = [[{}], []];
    for (const { style, colour, banded } of this.lines) {
      const dots = DOTS.includes(style);
      const look = {
        stroke: colour,
        pxAlign: 0,
        width: { line: this.chart.waveforms ? 1 : 1.6, points: 1.5, dashed: 1.3 }[style] ?? 0,
        dash: style === "dashed" ? [5, 4] : undefined,
        points: { show: dots, size: { points: 5, failed: 9 }[style] ?? 7, width: 1, fill: style === "rings" ? "#fff" : colour },
      };
      if (style === "bars") Object.assign(look, { fill: colour, paths: uPlot.paths.bars({ size: [0.92, Infinity] }) });
      series.push(look);
      if (banded) {
        series.push({ ...look });
        bands.push({ series: [series.length - 1, series.length - 2], fill: colour + (style === "band" ? "26" : "99") });
      }
    }
    const height = this.chart.panelHeight;
    const counts = this.lines.some((line) => line.style === "bars");
    const most = (low, high) => Math.min(Math.floor(height / 22), counts ? high - low : Infinity);
    this.plot = newPlot(this.chart, this.canvas, {
      height,
      series,
      bands,
      labelled: this.chart.spec.grid,
      range: () => this.range,
      yAxis: (low, high) => ticks(low, high, most(low, high), this.unit, this.log),
      hooks: { drawClear: [() => this.shade()], draw: [() => this.annotate()] },
    });
    this.overlays = Object.fromEntries(["choice", "pin", "cursor"].map((name) => [name, element("div", { className: name, hidden: true })]));
    this.plot.over.append(...Object.values(this.overlays));
    listen(this.chart, this.plot.over, this.plot.over);
  }

  draw(visible) {
    const data = this.lines.flatMap((line) => {
      const of = (values, pick) => (line.on ? visible.of(values, pick) : visible.x.map(() => null));
      const low = of(line.low, Math.min);
      if (line.entry && line.style === "dashed" && this.chart.waveforms) {
        // Theory covers a few cycles, and is left out while they are a sliver of the view.
        const covered = visible.x.filter((x, i) => low[i] !== null);
        line.entry.hidden = line.on && !(covered.at(-1) - covered[0] > 0.15 * this.chart.span);
        if (line.entry.hidden) low.fill(null);
      }
      return line.banded ? [low, of(line.high, Math.max)] : [low];
    });
    this.range = this.fitted(data);
    if (!this.plot) this.build();
    if (this.plot.width !== this.canvas.clientWidth) this.plot.setSize({ width: this.canvas.clientWidth, height: this.plot.height });
    this.plot.setData([visible.x, ...data]);
  }

  // What is in view fills the panel, but a constant's round-off is not magnified.
  fitted(data) {
    let [low, high] = [Infinity, -Infinity];
    const levels = this.chart.zoomed ? [] : this.levels.map((level) => orGap(level.y));
    for (const values of [...data, levels]) {
      for (const y of values) if (y !== null) [low, high] = [Math.min(low, y), Math.max(high, y)];
    }
    if (low > high) return [0, 1];
    if (this.lines.some((line) => line.style === "bars")) return [0, 1.08 * Math.max(high, 1)];
    const constant = high === low || !this.chart.waveforms;
    const floor = Math.max(30 * Math.max(...this.lines.map((line) => line.step)), constant ? 0.005 * Math.abs(low + high) : 0);
    const span = 1.12 * Math.max(high - low, this.log ? 0.01 : floor) || 1;
    return [(low + high - span) / 2, (low + high + span) / 2];
  }

  // Grey lies behind thinned stretches, once the zoom is close enough to show that they are.
  shade() {
    const { ctx, bbox } = this.plot ?? {};
    if (!ctx) return;
    ctx.save();
    ctx.fillStyle = "#eceef2";
    for (const span of this.chart.coarse) {
      const [left, right] = span.map((x) => bbox.left + bbox.width * clamp(this.chart.share(x), 0, 1));
      ctx.fillRect(left, bbox.top, right - left, bbox.height);
    }
    ctx.restore();
  }

  annotate() {
    const { ctx, bbox } = this.plot ?? {};
    if (!ctx) return;
    const ratio = devicePixelRatio;
    const rule = (colour, ...ends) => {
      ctx.strokeStyle = ctx.fillStyle = colour;
      ctx.stroke(new Path2D(`M${ends.map((end) => Math.round(end) + 0.5).join(" ")}`));
    };
    ctx.save();
    ctx.setLineDash([4 * ratio, 4 * ratio]);
    Object.assign(ctx, { lineWidth: ratio, font: FONT.replace("11", 11 * ratio), textAlign: "left", textBaseline: "top" });
    for (const level of this.levels.filter(({ y }) => y >= this.range[0] && y <= this.range[1])) {
      const y = this.plot.valToPos(level.y, "y", true);
      rule(level.limit ? RED : GREY, bbox.left, y, bbox.left + bbox.width, y);
      ctx.fillText(level.label, bbox.left + 16 * ratio, y + (y > bbox.top + bbox.height - 14 * ratio ? -13 : 3) * ratio);
    }
    let free = this.chart.spec.grid || this === this.chart.shown()[0] ? 0 : Infinity;
    let last = -Infinity;
    for (const mark of this.chart.marks.filter(({ x }) => this.chart.share(x) >= 0 && this.chart.share(x) <= 1)) {
      const x = bbox.left + bbox.width * this.chart.share(mark.x);
      if (!mark.alarm && x - last < 4 * ratio) continue;
      rule(mark.alarm ? RED : "#8a93a5", (last = x), bbox.top, x, bbox.top + bbox.height);
      if (x < free) continue;
      const width = ctx.measureText(mark.label).width + 4 * ratio;
      const left = x + width > bbox.left + bbox.width ? x - width : x + 3 * ratio;
      ctx.fillStyle = "#ffffffd0";
      ctx.fillRect(left - ratio, bbox.top, width - 2 * ratio, 12 * ratio);
      ctx.fillStyle = mark.alarm ? RED : GREY;
      ctx.fillText(mark.label, left, bbox.top + ratio);
      free = x + width;
    }
    ctx.restore();
  }

  // `spans` has, for each overlay, its ends on the axis or nothing. `read` gives a column's value at the cursor.
  point(spans, read) {
    for (const [name, overlay] of Object.entries(this.overlays ?? {})) {
      const [left, right = left] = (spans[name] ?? [NaN]).map((x) => this.chart.share(x));
      overlay.hidden = !(right >= 0 && left <= 1);
      Object.assign(overlay.style, { left: `${100 * left}%`, width: `${100 * (right - left)}%` });
    }
    for (const line of this.lines) {
      const values = read && line.on ? line.raw.map(read) : [NaN];
      const largest = Math.max(...values.map(Math.abs));
      // A range has fewer digits, unless its ends then look alike.
      const step = values[1] - values[0] > largest / 50 ? 10 ** (Math.floor(Math.log10(largest)) - 3) : 0;
      const text = () => show(values, this.unit, this.chart.waveforms ? Math.max(step, line.step) : 0);
      line.output.value = values.every(Number.isFinite) ? text() : "";
    }
  }
}
