// The fluid limit, by Runge and Kutta's method. A step is judged against two of half its length.
import { Fault, sum } from "./process.js";

const TOLERANCE = 1e-7;
const NEGLIGIBLE = 1e-100;
const MOST_ODE_STEPS = 400_000;

// A step across a switch may end just below 0. Only the rates see that as 0: to set the density
// itself to 0 would make up individuals, whom the jumps then carry to other species.
const nonNegative = (x) => x.map((density) => Math.max(density, 0));

function drift(model, parameters, x, t) {
  const slope = x.map(() => 0);
  const rates = model.rates(nonNegative(x), parameters, t);
  model.jumps.forEach((jump, j) => {
    const rate = Math.max(rates[j], 0); // one in counts, as X(X − 1), dips between whole numbers
    jump.forEach((change, i) => slope[i] += change * rate);
  });
  return slope;
}

function rungeKutta(f, x, t, h) {
  const ahead = (slope, time) => x.map((density, i) => density + time * slope[i]);
  const a = f(x, t);
  const b = f(ahead(a, h / 2), t + h / 2);
  const c = f(ahead(b, h / 2), t + h / 2);
  const d = f(ahead(c, h), t + h);
  return ahead(a.map((_, i) => a[i] + 2 * b[i] + 2 * c[i] + d[i]), h / 6);
}

/** Whether a short pulse in a rate could hide between the times that a step looks at. */
function mayHideAPulse(model, parameters, x, t, h) {
  const spans = model.bounds?.(x, parameters, [t, t + h]) ?? [];
  return !(h * sum(spans.map(([low, high]) => high - low)) <= 1e-4 * sum(x));
}

/** Every run walks along the knots, so one that moves by under 1% of an individual is replaced. */
function addKnot(knots, knot, size) {
  const [kept, last] = knots.slice(-2);
  const near = ({ x }) => x.every((density, i) => size * Math.abs(density - kept.x[i]) < 0.01);
  if (last && near(last) && near(knot)) knots.pop();
  knots.push(knot);
}

function tooFast(t) {
  return new Fault(`The limit changes too fast to be drawn, near the time ${t.toPrecision(3)}.`);
}

/**
 * The limit from the start of the runs. Its `rows` are the densities at each of the times, and its
 * `knots` are close enough to join by straight lines. It yields after every step.
 */
export function* fluidLimit(model, { parameters, size, counts }, times) {
  const f = (x, t) => drift(model, parameters, x, t);
  const rows = [];
  let [x, t, length] = [counts.map((count) => count / size), 0, times[1]];
  const knots = [{ t, x }];
  let [steps, forced] = [0, 0];
  for (const end of times) {
    while (t < end) {
      const h = Math.min(length, end - t);
      const rough = rungeKutta(f, x, t, h);
      const half = { t: t + h / 2, x: rungeKutta(f, x, t, h / 2) };
      const fine = rungeKutta(f, half.x, half.t, h / 2);
      const errors = fine.map((density, i) => Math.abs(density - rough[i]));
      // Each density has its own relative error, since one that dips very low may come back.
      const good = errors.every((error, i) =>
        error <= TOLERANCE * Math.abs(fine[i]) + NEGLIGIBLE
      ) &&
        !mayHideAPulse(model, parameters, nonNegative(x), t, h);
      // No step is good across a switch, so the shortest is forced through. If that keeps
      // happening, the limit slides along the switch, and the steps must be longer to get anywhere.
      const shortest = times.at(-1) * (forced < 1000 ? 1e-10 : 1e-5);
      if (good || h <= shortest) {
        if (!(sum(errors) <= 1e-2 * Math.max(sum(x), 1))) throw tooFast(t);
        [x, t] = [fine, h < length ? end : t + h];
        for (const knot of [half, { t, x }]) addKnot(knots, knot, size);
        if (!good) forced++;
      }
      length = good ? Math.min(2 * length, times[1]) : Math.max(h / 2, shortest);
      if (++steps > MOST_ODE_STEPS) throw tooFast(t);
      yield;
    }
    rows.push(x);
  }
  return { rows, knots };
}
