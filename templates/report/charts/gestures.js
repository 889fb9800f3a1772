// What the mouse, fingers and keys do to a chart.

const SCROLL_PAUSE = 500; // ms; a wheel that is scrolling the page goes on doing so over a chart
const LEAST_DRAG = 5; // pixels
let scrolled = -Infinity;
addEventListener("wheel", (event) => event.defaultPrevented || (scrolled = event.timeStamp), { passive: true });

// `target` takes the events, and `area` is as wide as the view. On a ruler, a mouse's drag pans too.
function listen(chart, target, area, pans = false) {
  const share = (clientX) => {
    const box = area.getBoundingClientRect();
    return (clientX - box.left) / box.width;
  };
  const under = (event) => chart.at(clamp(share(event.clientX), 0, 1));
  const held = new Map(); // each pointer that is down: where it is, and the value that it took hold of
  let drag = null;

  target.onpointerdown = (event) => {
    if (event.button > 1) return;
    target.setPointerCapture(event.pointerId);
    held.set(event.pointerId, { clientX: event.clientX });
    for (const pointer of held.values()) pointer.value = chart.at(share(pointer.clientX));
    const selects = event.pointerType === "mouse" && !event.shiftKey && !event.button && !pans;
    drag = { from: event.clientX, moved: held.size > 1, selects };
    chart.point({ cursor: under(event) });
  };

  target.onpointermove = (event) => {
    const pointer = held.get(event.pointerId);
    if (!pointer) return chart.point({ cursor: under(event) });
    pointer.clientX = event.clientX;
    if (!(drag.moved ||= Math.abs(event.clientX - drag.from) > LEAST_DRAG)) return;
    if (drag.selects) return chart.point({ cursor: under(event), choice: [pointer.value, under(event)].sort((a, b) => a - b) });
    if (held.size === 1 && !chart.zoomed) return chart.point({ cursor: under(event) });
    // Each pointer keeps its value under it.
    const [a, b] = held.values();
    const apart = b ? share(b.clientX) - share(a.clientX) : 0;
    const span = Math.abs(apart) > 0.02 ? Math.abs((b.value - a.value) / apart) : chart.span;
    chart.place(a.value, share(a.clientX), span);
  };

  target.onpointerup = target.onpointercancel = (event) => {
    if (!held.delete(event.pointerId)) return;
    for (const pointer of held.values()) pointer.value = chart.at(share(pointer.clientX));
    const choice = chart.choice;
    chart.point({ choice: null });
    if (event.type === "pointercancel") return;
    if (choice) chart.look(...choice);
    else if (!drag.moved && drag.selects && chart.waveforms) chart.point({ pin: chart.pin === null ? under(event) : null });
  };

  target.onpointerleave = (event) => event.pointerType === "mouse" && chart.point({ cursor: null });
  target.ondblclick = () => chart.reset();

  const wheel = (event) => {
    const pixels = event.deltaMode ? 30 : 1;
    const sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY) ? event.deltaX : event.shiftKey ? event.deltaY : 0;
    const idle = !chart.zoomed && (sideways || event.deltaY > 0);
    if (!event.ctrlKey && (idle || event.timeStamp - scrolled < SCROLL_PAUSE)) return;
    event.preventDefault();
    if (sideways) chart.pan((sideways * pixels) / area.clientWidth);
    else chart.zoom(Math.exp(clamp(event.deltaY * pixels * (event.ctrlKey ? 0.01 : 0.003), -1.5, 1.5)), share(event.clientX));
    chart.point({ cursor: under(event) });
  };
  target.addEventListener("wheel", wheel, { passive: false });
}

function listenToKeys(chart, target) {
  const keys = {
    ArrowLeft: () => chart.pan(-0.2),
    ArrowRight: () => chart.pan(0.2),
    "+": () => chart.zoom(0.5),
    "=": () => chart.zoom(0.5),
    "-": () => chart.zoom(2),
    0: () => chart.reset(),
    Escape: () => chart.reset(),
  };
  target.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey || event.target.tagName === "SELECT") return;
    event.preventDefault();
    keys[event.key]();
  };
}
