// A chart's columns, and the part of them that is in view.

// The reverse of netgen/report/charts/packing.py.
async function unpack(chart) {
  const deflated = Uint8Array.from(atob(chart.data), (letter) => letter.charCodeAt(0));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const columns = [];
  let offset = 0;
  for (const { step, width, gaps, above } of chart.columns) {
    const values = new Float64Array(chart.length);
    for (let i = 0, sum = 0; i < chart.length; i++) {
      let folded = 0;
      for (let plane = width - 1; plane >= 0; plane--) folded = folded * 256 + bytes[offset + plane * chart.length + i];
      sum += folded % 2 ? -(folded + 1) / 2 : folded / 2;
      values[i] = gaps !== null && columns[gaps][i] ? NaN : sum * step + (above === null ? 0 : columns[above][i]);
    }
    offset += width * chart.length;
    columns.push(values);
  }
  return columns;
}

// The first index whose x is not under `value`.
function search(x, value) {
  let [low, high] = [0, x.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (x[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function interpolated(x, values, at) {
  const i = clamp(search(x, at), 1, x.length - 1);
  const share = clamp((at - x[i - 1]) / (x[i] - x[i - 1]) || 0, 0, 1);
  return values[i - 1] + share * (values[i] - values[i - 1]);
}

const orGap = (value) => (Number.isFinite(value) ? value : null);

// Curves are drawn as they are, with a point beyond each end of the view.
function everyPoint(x, start, end) {
  const range = [Math.max(search(x, start) - 1, 0), search(x, end) + 1];
  return { x: Array.from(x.subarray(...range)), of: (values) => Array.from(values.subarray(...range), orGap) };
}

// Of waveforms, each column of pixels shows its first value, its extreme and its last.
function byPixel(x, start, end, pixels) {
  const groups = [];
  const [stop, width] = [search(x, end), (end - start) / pixels];
  for (let i = search(x, start); i < stop; ) {
    const edge = start + (Math.floor((x[i] - start) / width) + 1) * width;
    const next = clamp(search(x, edge), i + 1, stop);
    groups.push([i, i + 1]);
    if (next - i > 2) groups.push([i + 1, next - 1]);
    if (next - i > 1) groups.push([next - 1, next]);
    i = next;
  }
  const of = (values, pick) => {
    const found = groups.map(([first, next]) => {
      let extreme = values[first];
      for (let i = first + 1; i < next; i++) extreme = pick(extreme, values[i]);
      return extreme;
    });
    return [interpolated(x, values, start), ...found, interpolated(x, values, end)].map(orGap);
  };
  return { x: [start, ...groups.map(([first]) => x[first]), end], of };
}
