// A chart: panels that share one view of the horizontal axis, and their controls.

const HINTS = {
  mouse: "Drag or scroll to zoom. Shift-drag, or drag the axis, to pan. Double-click to see all.",
  touch: "Pinch to zoom, drag to pan, and tap for values.",
};

class Chart {
  constructor(figure, spec, columns) {
    const scale = (x) => (spec.log ? Math.log10(x) : x);
    Object.assign(this, { figure, spec, scale, cursor: null, pin: null, choice: null, coarse: [] });
    this.waveforms = spec.thinned !== null;
    this.x = columns[0].map(scale);
    this.view = this.ends = spec.ends.map(scale);
    this.marks = spec.marks.map((mark) => ({ ...mark, x: scale(mark.x) })).sort((a, b) => a.x - b.x);
    this.panelHeight = spec.grid ? 170 : this.waveforms ? 96 : 200;
    this.panels = spec.panels.map((panel) => new Panel(this, panel, columns));

    const [where, range, note] = ["output", "span", "span"].map((tag) => element(tag, {}));
    this.words = { where, range, note };
    range.className = note.className = "quiet";
    this.axis = element("div", {});
    const status = element("div", { className: "status" }, where, range, note);
    const root = element("div", { className: "live", tabIndex: 0 });
    if (!spec.grid) root.append(this.tools());
    if (this.waveforms) root.append(this.toggles());
    const body = element("div", { className: spec.grid ? "grid" : "" }, ...this.panels.map((panel) => panel.root));
    root.append(element("div", { className: spec.grid ? "" : "stack" }, body, element("div", { className: spec.grid ? "" : "ruler" }, this.axis, status)));
    if (!spec.grid) root.append(this.hint());
    listenToKeys(this, root);
    figure.querySelector(".still").replaceWith(root);
    this.draw();
    let width = root.clientWidth;
    new ResizeObserver(() => width !== (width = root.clientWidth) && this.redraw()).observe(root);
  }

  get span() {
    return this.view[1] - this.view[0];
  }

  get zoomed() {
    return this.span < (this.ends[1] - this.ends[0]) * (1 - 1e-9);
  }

  shown = () => this.panels.filter((panel) => !panel.root.hidden);
  share = (x) => (x - this.view[0]) / this.span;
  at = (share) => this.view[0] + share * this.span;
  look = (start, end) => this.place((start + end) / 2, 0.5, end - start);
  zoom = (factor, share = 0.5) => this.place(this.at(share), share, this.span * factor);
  pan = (share) => this.place(this.at(share), 0, this.span);

  reset() {
    this.pin = null;
    this.look(...this.ends);
  }

  // Show `span` of the axis, with `x` at a share of the width, as far as the ends allow.
  place(x, share, span) {
    const whole = this.ends[1] - this.ends[0];
    span = clamp(span, Math.min(this.waveforms ? 1e-9 : whole / 200, whole), whole);
    const start = clamp(x - share * span, this.ends[0], this.ends[1] - span);
    this.view = [start, start + span];
    this.redraw();
  }

  go(view) {
    for (const panel of this.panels) if (panel.title === view.panel) this.reveal(panel, true);
    this.look(this.scale(view.start), this.scale(view.end));
  }

  reveal(panel, shown) {
    panel.root.hidden = !shown;
    if (panel.toggle) panel.toggle.ariaPressed = shown;
    this.redraw();
  }

  tools() {
    const named = (text, title, action) => Object.assign(button(action, text), { title, ariaLabel: title });
    const { views } = this.spec;
    const tools = [button(() => this.reset(), this.waveforms ? "Whole run" : "All")];
    tools.push(...views.filter((view) => !view.group).map((view) => button(() => this.go(view), view.title)));
    for (const group of new Set(views.map((view) => view.group).filter(Boolean))) {
      const listed = views.filter((view) => view.group === group);
      const menu = element("select", { ariaLabel: group }, ...[`${group}…`, ...listed.map((view) => view.title)].map((text) => new Option(text)));
      menu.onchange = () => {
        if (menu.selectedIndex) this.go(listed[menu.selectedIndex - 1]);
        menu.selectedIndex = 0;
      };
      tools.push(menu);
    }
    tools.push(named("+", "Zoom in", () => this.zoom(0.4)), named("−", "Zoom out", () => this.zoom(2.5)));
    tools.push(named("←", "Pan left", () => this.pan(-0.4)), named("→", "Pan right", () => this.pan(0.4)));
    return element("div", { className: "tools" }, ...tools);
  }

  toggles() {
    for (const panel of this.panels) {
      panel.toggle = button(() => this.reveal(panel, panel.root.hidden), panel.title);
      panel.toggle.ariaPressed = panel.shown;
    }
    return element("div", { className: "toggles" }, ...this.panels.map((panel) => panel.toggle));
  }

  hint() {
    const touch = matchMedia("(pointer: coarse)").matches;
    const more = this.waveforms && !touch ? " Click to measure a time from that point." : "";
    return element("p", { className: "hint" }, HINTS[touch ? "touch" : "mouse"] + more);
  }

  // Far into a run, a short view's labels would be all digits. They then count from `origin`.
  ticks(low, high, pixels) {
    const { names, unit, log } = this.spec;
    if (names.length) {
      const every = Math.ceil((high - low) / Math.max(pixels / 45, 1));
      const letters = Math.max(Math.floor((every * pixels) / (high - low) / 7), 4);
      const at = [...names.keys()].filter((n) => n >= low && n <= high && n % every === 0);
      return [at, at.map((n) => (names[n].length > letters ? `${names[n].slice(0, letters - 1)}…` : names[n]))];
    }
    const { origin } = this;
    const [at, labels] = ticks(low - origin, high - origin, Math.max(Math.floor(pixels / 62), 2), unit, log);
    const room = (x, n) => ((high - origin - x) / (high - low)) * (pixels - RIGHT_MARGIN) + RIGHT_MARGIN > 3.2 * labels[n].length;
    return [at.map((x) => x + origin), at.map((x, n) => (room(x, n) ? (origin ? "+" : "") + labels[n] : ""))];
  }

  get origin() {
    if (!this.waveforms || this.span > this.view[0] / 300) return 0;
    const decade = 10 ** Math.ceil(Math.log10(this.span));
    return Math.floor(this.view[0] / decade) * decade;
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw();
    });
  }

  draw() {
    const [start, end] = this.view;
    const pixels = this.axis.clientWidth - AXIS_WIDTH - RIGHT_MARGIN;
    if (pixels <= 0) return; // it is folded away, and is drawn when it gets a width
    const visible = this.waveforms ? byPixel(this.x, start, end, pixels * devicePixelRatio) : everyPoint(this.x, start, end);
    this.coarse = (this.spec.thinned ?? []).filter(([first, last]) => {
      const [left, right] = [Math.max(first, start), Math.min(last, end)];
      return search(this.x, right) - search(this.x, left) < Math.floor((2 * pixels * (right - left)) / this.span) && this.zoomed;
    });
    for (const panel of this.shown()) panel.draw(visible);
    if (!this.spec.grid) this.drawRuler();
    this.point({});
    [this.figure.dataset.start, this.figure.dataset.end] = this.view.map((x) => (this.spec.log ? 10 ** x : x));
  }

  drawRuler() {
    const size = { width: this.axis.clientWidth, height: 26 };
    if (!this.ruler) {
      this.ruler = newPlot(this, this.axis, { ...size, labelled: true, series: [{}, {}], range: () => [0, 1], yAxis: () => [[], []] });
      listen(this, this.ruler.over.parentNode, this.ruler.over, true);
    }
    if (this.ruler.width !== size.width) this.ruler.setSize(size);
    this.ruler.setData([this.view, [null, null]]);
  }

  // A curve is read at its nearest point, and so is a bucket. Between a waveform's own points lies a straight line.
  reading() {
    const { x, cursor } = this;
    const next = clamp(search(x, cursor), 0, x.length - 1);
    let nearest = next > 0 && cursor - x[next - 1] < x[next] - cursor ? next - 1 : next;
    if (this.waveforms) {
      const thinned = this.spec.thinned.some(([first, last]) => cursor >= first && cursor <= last);
      return [cursor, (values) => (thinned ? values[nearest] : interpolated(x, values, cursor))];
    }
    const dots = this.panels[0].lines.filter((line) => DOTS.includes(line.style));
    const near = [...x.keys()].filter((i) => Math.abs(x[i] - cursor) < this.span / 150 && dots.some((line) => !isNaN(line.low[i])));
    if (near.length) [nearest] = near.sort((a, b) => Math.abs(x[a] - cursor) - Math.abs(x[b] - cursor));
    return [x[nearest], (values) => values[nearest]];
  }

  point(changes) {
    Object.assign(this, changes);
    const { title, unit, log, names } = this.spec;
    const [at, read] = this.cursor === null ? [] : this.reading();
    for (const panel of this.shown()) panel.point({ choice: this.choice, pin: this.pin === null ? null : [this.pin], cursor: read && [at] }, read);

    const step = this.waveforms ? 10 ** Math.floor(Math.log10(this.span / 1000)) : 0;
    let where = read ? `${title}: ${names[at] ?? show([log ? 10 ** at : at], unit, step)}` : title;
    const apart = this.choice ? this.choice[1] - this.choice[0] : read && this.pin !== null ? Math.abs(at - this.pin) : 0;
    if (apart && this.waveforms) where += `, Δt = ${show([apart], "s", step)}, 1/Δt = ${show([1 / apart], "Hz")}`;
    const from = this.origin ? `, counted from ${show([this.origin], "s", step)}` : "";
    this.words.where.value = where;
    this.words.range.textContent = this.waveforms ? `${show([this.span], "s")} in view${from}. ` : "";
    this.words.note.textContent = this.coarse.length ? "Grey: lowest and highest values only." : "";
  }
}

// A time in the text of the page, such as a story's, leads to its view in the chart.
function link(chart) {
  const events = chart.spec.views.filter((view) => view.group === "Events");
  for (const cell of document.querySelectorAll("[data-event]")) {
    const view = events[cell.dataset.event];
    const jump = () => {
      chart.go(view);
      chart.figure.scrollIntoView();
    };
    if (view) cell.replaceChildren(Object.assign(button(jump, cell.textContent), { className: "jump" }));
  }
}

for (const figure of document.querySelectorAll("figure.chart")) {
  const spec = JSON.parse(figure.querySelector("script").textContent);
  unpack(spec).then((columns) => link(new Chart(figure, spec, columns)));
}
