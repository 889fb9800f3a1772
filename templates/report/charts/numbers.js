// Values in words, and the ticks of an axis.

const PREFIXES = { "-4": "p", "-3": "n", "-2": "µ", "-1": "m", 0: "", 1: "k", 2: "M", 3: "G" };
const SYMBOLS = { ohm: "Ω", degC: "°C", deg: "°" };
const UNSCALED = ["", "%", "cycles", "degC", "K", "K/W", "dB", "deg"];

const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

// The values' numbers, with digits down to `step`, and the one unit that suits them all.
function scaled(values, unit, step) {
  const largest = Math.max(...values.map(Math.abs)) * (1 + 1e-9);
  const power = UNSCALED.includes(unit) || largest < step / 2 ? 0 : clamp(Math.floor(Math.log10(largest) / 3), -4, 3);
  const factor = unit === "%" ? 0.01 : 1000 ** power;
  const decimals = clamp(Math.ceil(-Math.log10(step / factor) - 1e-6), 0, 12);
  const numbers = values.map((x) => (x / factor).toFixed(decimals).replace(/^-(?=[0.]*$)/, "").replace("-", "−"));
  return [numbers, PREFIXES[power] + (SYMBOLS[unit] ?? unit)];
}

const trimmed = (number) => (number.includes(".") ? number.replace(/\.?0+$/, "") : number);

// One value, or a range of two. Without a step, it has four digits.
function show(values, unit, step = 0) {
  const largest = Math.max(...values.map(Math.abs)) || 1;
  const [numbers, symbol] = scaled(values, unit, step || 10 ** (Math.floor(Math.log10(largest)) - 3));
  return `${[...new Set(numbers.map(trimmed))].join(" to ")} ${symbol}`.trim();
}

// About `most` round values between the ends, and their labels. A logarithmic axis is in decades.
function ticks(low, high, most, unit, log) {
  if (log && high - low > 0.7) {
    const decades = Math.ceil((high - low) / most);
    const within = high - low < most / 3 ? [1, 2, 5] : [1];
    const at = [];
    for (let power = Math.floor(low); power <= high; power += decades) at.push(...within.map((x) => power + Math.log10(x)));
    const inside = at.filter((x) => x >= low && x <= high);
    return [inside, inside.map((x) => show([10 ** x], unit))];
  }
  const [at, labels] = log ? evenTicks(10 ** low, 10 ** high, most, unit) : evenTicks(low, high, most, unit);
  return [log ? at.map(Math.log10) : at, labels];
}

// Two at least, since one gives no scale.
function evenTicks(low, high, most, unit) {
  const rough = (high - low) / most;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const round = unit === "deg" && rough > 10 ? [15, 30, 45, 90, 180, 360, rough] : [1, 2, 5, 10].map((x) => x * decade);
  const step = round.find((x) => x >= rough);
  const at = [];
  for (let n = Math.ceil(low / step); n * step <= high && at.length <= most; n++) at.push(n * step);
  if (at.length < 2) return most < 20 ? evenTicks(low, high, most + 1, unit) : [[], []];
  const [numbers, symbol] = scaled(at, unit, decade * (step >= 10 * decade ? 10 : 1));
  return [at, numbers.map((number) => `${number} ${symbol}`.trim())];
}
