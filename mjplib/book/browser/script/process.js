// Exact paths. `model.rates(x, p, t)` is printed from the parsed rates of a Model.

/** A run that cannot go on. Its message is for the reader. */
export class Fault extends Error {}

export const NO_JUMP = -1;

const exponential = () => -Math.log(1 - Math.random());

export function sum(numbers) {
  let total = 0;
  for (let i = 0; i < numbers.length; i++) total += numbers[i];
  return total;
}

/** The slot of a roulette wheel that holds this level, or NO_JUMP if it lies past them all. */
function pick(rates, level) {
  for (let j = 0; j < rates.length; j++) {
    level -= rates[j];
    if (level < 0) return j;
  }
  return NO_JUMP;
}

/** The rates at these densities, or a Fault if no process can have them. */
export function validRates(model, densities, parameters, time) {
  const rates = model.rates(densities, parameters, time);
  for (let j = 0; j < rates.length; j++) {
    if (!(rates[j] >= 0 && rates[j] < Infinity)) {
      const fault = rates[j] < 0 ? "is negative" : "has no finite value";
      throw new Fault(`The rate of ${model.transitions[j]} ${fault}.`);
    }
  }
  return rates;
}

/** The counts of a density-dependent family, at one size. */
export class JumpProcess {
  time = 0;
  absorbedAt = Infinity;
  window = 1; // how far ahead the rates are bounded, if they vary in time

  constructor(model, { parameters, size, counts }) {
    this.model = model;
    this.parameters = parameters;
    this.size = size;
    this.counts = [...counts];
    this.densities = this.counts.map((count) => count / size);
  }

  /** Go on to the next jump and return its index, or stop by `until` with NO_JUMP. */
  step(until) {
    const rates = validRates(this.model, this.densities, this.parameters, this.time);
    const jump = this.model.bounds ? this.thin(until) : this.race(rates, until);
    if (jump !== NO_JUMP) this.apply(jump);
    return jump;
  }

  /** Gillespie's step. A wait that passes `until` is dropped, as it has no memory. */
  race(rates, until) {
    const total = sum(rates);
    if (total === 0) this.absorb();
    if (!this.tick(total, until)) return NO_JUMP;
    return pick(rates, Math.random() * total);
  }

  /** One tick of a clock whose rate is above the total rate throughout the window. */
  thin(until) {
    const { model, densities, parameters } = this;
    const end = Math.min(this.time + this.window, until);
    if (end === this.time) throw new Fault(`The rates have no bound near the time ${end}.`);
    const ceiling = this.ceiling(end);
    if (ceiling === 0 && this.ceiling(Infinity) === 0) this.absorb();
    const ticks = this.size * ceiling * (end - this.time);
    // A window should hold a few ticks. A long one has a loose bound, or none.
    this.window = (end - this.time) * (ticks <= 4 ? 2 : 0.5);
    if (!(ticks <= 4) || !this.tick(ceiling, end)) return NO_JUMP;
    return pick(validRates(model, densities, parameters, this.time), Math.random() * ceiling);
  }

  /** A bound on the total rate from now to this time, if there is no jump. */
  ceiling(end) {
    const spans = this.model.bounds(this.densities, this.parameters, [this.time, end]);
    return Math.max(0, sum(spans.map(([, high]) => high))) * (1 + 1e-9);
  }

  absorb() {
    this.absorbedAt = Math.min(this.absorbedAt, this.time);
  }

  /** Wait for a clock with `size` times this rate. Tell whether it rang before `until`. */
  tick(rate, until) {
    const next = this.time + exponential() / (this.size * rate);
    const rang = next < until;
    this.time = rang ? next : until;
    return rang;
  }

  apply(jump) {
    const change = this.model.jumps[jump];
    for (let i = 0; i < change.length; i++) {
      const count = this.counts[i] + change[i];
      if (count < 0 || count > Number.MAX_SAFE_INTEGER) {
        const fault = count < 0 ? "negative" : "too large";
        throw new Fault(`${this.model.transitions[jump]} would make a count ${fault}.`);
      }
      this.counts[i] = count;
      this.densities[i] = count / this.size;
    }
  }
}

/** People on a fixed graph. In the rates, a person's own state is 1 and the rest count neighbours. */
export class GraphProcess extends JumpProcess {
  constructor(model, parameters, neighbours, states) {
    const counts = model.species.map((_, i) => states.filter((state) => state === i).length);
    super(model, { parameters, size: 1, counts });
    this.neighbours = neighbours;
    this.states = [...states];
    this.rates = new Float64Array(states.length * model.moves.length);
    states.forEach((_, person) => this.refresh(person));
  }

  refresh(person) {
    const { model, states } = this;
    const around = model.species.map(() => 0);
    for (const neighbour of this.neighbours[person]) around[states[neighbour]]++;
    around[states[person]] = 1;
    validRates(model, around, this.parameters, 0).forEach((rate, j) => {
      const [from] = model.moves[j];
      this.rates[person * model.moves.length + j] = from === states[person] ? rate : 0;
    });
  }

  step(until) {
    const slot = this.race(this.rates, until);
    if (slot === NO_JUMP) return NO_JUMP;
    const { moves } = this.model;
    const [person, jump] = [Math.floor(slot / moves.length), slot % moves.length];
    this.apply(jump);
    this.states[person] = moves[jump][1];
    [person, ...this.neighbours[person]].forEach((touched) => this.refresh(touched));
    return jump;
  }
}

const STEPS_BETWEEN_PAUSES = 200;
const MOST_STEPS = 3e7;

/** Carry a process to a time. It yields now and then, so that the page stays alive. */
export function* advance(process, until, watch) {
  process.steps ??= 0;
  while (process.time < until) {
    const jump = process.step(until);
    watch?.(process, jump);
    if (++process.steps % STEPS_BETWEEN_PAUSES === 0) yield;
    if (process.steps > MOST_STEPS) {
      const time = process.time.toPrecision(3);
      throw new Fault(`The run was stopped at the time ${time}, after 30 million steps.`);
    }
  }
}
