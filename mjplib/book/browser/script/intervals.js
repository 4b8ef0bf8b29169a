// Bounds on rates that vary in time: the operations of mjplib/model/intervals.py, on [low, high].
// Rounding is not followed here. JumpProcess raises its ceiling by far more than that.

const ANYTHING = [-Infinity, Infinity];

const hull = (...ends) =>
  ends.some(Number.isNaN) ? ANYTHING : [Math.min(...ends), Math.max(...ends)];
const corners = (a, b, f) => hull(f(a[0], b[0]), f(a[0], b[1]), f(a[1], b[0]), f(a[1], b[1]));
const rising = (f) => ([low, high]) => hull(f(low), f(high));
const fromZero = (f) => ([low, high]) => hull(f(Math.max(low, 0)), f(high));
const smallest = ([low, high]) => Math.max(0, low, -high);
const largest = ([low, high]) => Math.max(-low, high);
const absolute = (a) => [smallest(a), largest(a)];
const divide = (a, b) => smallest(b) === 0 ? ANYTHING : corners(a, b, (x, y) => x / y);

function power(a, b) {
  const [low, high] = corners(absolute(a), b, Math.pow);
  return [a[0] < 0 ? -high : low, high];
}

/** A sine wave, from its values at the ends and the share of a turn at which it peaks. */
const wave = (f, crest) => (a) => {
  const [begin, end] = a.map((angle) => angle / (2 * Math.PI) - crest);
  const [low, high] = rising(f)(a);
  return [Math.ceil(begin - 0.5) <= end - 0.5 ? -1 : low, Math.ceil(begin) <= end ? 1 : high];
};

/** A comparison that has these three values where the gap is negative, zero and positive. */
function compare(gap, below, level, above) {
  const [first, last] = gap.map((end) => end < 0 ? below : end === 0 ? level : above);
  return hull(first, last, smallest(gap) === 0 ? level : last);
}

export const intervals = {
  absolute,
  compare,
  divide,
  largest,
  power,
  smallest,
  point: (x) => hull(x),
  negative: ([low, high]) => [-high, -low],
  add: (a, b) => hull(a[0] + b[0], a[1] + b[1]),
  multiply: (a, b) => corners(a, b, (x, y) => x * y || 0),
  divide_by_number: (a, x) => divide(a, [x, x]),
  minimum: (a, b) => corners(a, b, Math.min),
  maximum: (a, b) => corners(a, b, Math.max),
  square: (a) => power(absolute(a), [2, 2]),
  cube: rising((x) => x ** 3),
  fourth_power: (a) => power(absolute(a), [4, 4]),
  exp: rising(Math.exp),
  tanh: rising(Math.tanh),
  sqrt: fromZero(Math.sqrt),
  log: fromZero(Math.log),
  log2: fromZero(Math.log2),
  log10: fromZero(Math.log10),
  sin: wave(Math.sin, 0.25),
  cos: wave(Math.cos, 0),
  zero_if_tiny: (a, noise) => smallest(a) > noise ? a : hull(0, ...a),
  zero_with_factor: (a, factor) => {
    if (smallest(factor) > 0) return a;
    return largest(factor) === 0 ? [0, 0] : hull(0, ...a);
  },
};
