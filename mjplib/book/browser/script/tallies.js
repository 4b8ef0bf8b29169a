// Views that make many runs, and keep a tally of them in a second panel.
import { fluidLimit } from "./limit.js";
import { OnePath } from "./paths.js";
import { Plot, written } from "./plot.js";
import { advance, sum } from "./process.js";

const percent = (share) => `${written(100 * share, 2)}%`;

/** The mean of a score, at every size that the reader has tried with these other settings. */
class BySize extends OnePath {
  panels = 2;

  reset(state) {
    const settings = JSON.stringify([state.parameters, state.options]);
    if (settings !== this.settings) Object.assign(this, { settings, means: new Map() });
    super.reset(state);
    this.total = 0;
  }

  watcher(path) {
    return this.measure(path);
  }

  // deno-lint-ignore require-yield
  *finish(path) {
    this.total += this.score(path);
  }

  drawMeans(plot) {
    // A size that the slider only passed through has too few runs to leave a mark.
    if (this.finished >= this.runs / 2) this.means.set(this.state.size, this.total / this.finished);
    for (const [size, mean] of this.means) plot.dot(size, mean, this.colours.earlier, 2.5);
    if (this.finished) plot.dot(this.state.size, this.total / this.finished, this.colours.tally, 5);
  }

  sizeAxis() {
    return { label: "size n", range: this.setup.sizes, log: true };
  }
}

export class Pile extends BySize {
  score(path) {
    return path.error;
  }

  draw([first, second]) {
    this.drawPaths(this.timeAxes(first));
    const { sizes } = this.setup;
    const guide = sizes.map((size) => [size, 1 / Math.sqrt(size)]);
    const errors = [...this.means.values(), this.total / this.finished].filter((mean) => mean > 0);
    const range = [
      Math.min(guide[1][1] / 4, ...errors.map((mean) => mean / 1.2)),
      Math.max(guide[0][1] * 4, ...errors.map((mean) => mean * 1.2)),
    ];
    const plot = new Plot(second, this.sizeAxis(), {
      label: "mean largest error",
      range,
      log: true,
    });
    plot.line(guide, { colour: this.colours.guide });
    this.drawMeans(plot);
  }

  status() {
    if (!this.finished) return "";
    const mean = this.total / this.finished;
    const magnified = written(mean * Math.sqrt(this.state.size), 2);
    return `The largest error has the mean ${written(mean, 2)} in ${this.finished} runs. ` +
      `Times √n, that is ${magnified}.`;
  }
}

export class Tube extends BySize {
  score(path) {
    return Number(path.error > this.state.options.radius);
  }

  bound(size) {
    return this.constant / (size * this.state.options.radius ** 2);
  }

  lookOf(path, species) {
    const look = super.lookOf(path, species);
    return this.score(path) ? { ...look, colour: this.colours.leaves, alpha: 1 } : look;
  }

  draw([first, second]) {
    const { radius } = this.state.options;
    const tube = this.timeAxes(first);
    for (const i of this.setup.shown) {
      const lower = this.curve(this.limit, i, -radius).reverse();
      tube.area([...this.curve(this.limit, i, radius), ...lower], this.colours.guide, 0.25);
    }
    this.drawPaths(tube);

    const plot = new Plot(second, this.sizeAxis(), { label: "share that leave", range: [0, 1.05] });
    const [low, high] = this.setup.sizes;
    const sizes = Array.from({ length: 201 }, (_, k) => low * (high / low) ** (k / 200));
    const bounds = sizes.map((size) => [size, Math.min(this.bound(size), 1)]);
    plot.line(bounds, { colour: this.colours.bound, dash: [6, 4], width: 2 });
    this.drawMeans(plot);
  }

  status() {
    const bound = this.bound(this.state.size);
    const promise = bound < 1 ? percent(bound) : `${written(bound, 2)}, which says nothing`;
    const share = percent(this.total / Math.max(this.finished, 1));
    return `${this.total} of ${this.finished} runs left the tube (${share}). The bound is ${promise}.`;
  }
}

const BINS = 25;
const MINOR = 0.2;

export class FinalSizes extends OnePath {
  panels = 2;

  reset(state) {
    super.reset(state);
    Object.assign(this, { bins: Array(BINS).fill(0), predicted: null });
  }

  lost(density) {
    const { counts, size } = this.state;
    return 1 - density * size / counts[this.susceptible];
  }

  *play() {
    // Near the threshold, the limit goes on long after the first panel ends.
    const times = this.times.map((time) => 100 * time);
    const { rows } = yield* fluidLimit(this.model, this.state, times);
    this.predicted = this.lost(rows.at(-1)[this.susceptible]);
    yield* super.play();
  }

  *finish({ process }) {
    yield* advance(process, Infinity);
    const share = this.lost(process.densities[this.susceptible]);
    this.bins[Math.max(0, Math.min(Math.floor(share * BINS + 1e-9), BINS - 1))]++;
  }

  draw([first, second]) {
    this.drawPaths(this.timeAxes(first));
    const top = Math.max(this.runs / 2, 1.05 * Math.max(...this.bins));
    const across = { label: "share ever infected", range: [0, 1] };
    const plot = new Plot(second, across, { label: "outbreaks", range: [0, top] });
    this.bins.forEach((count, k) => {
      const [left, right] = [(k + 0.05) / BINS, (k + 0.95) / BINS];
      plot.area([[left, 0], [left, count], [right, count], [right, 0]], this.colours.tally);
    });
    if (this.predicted !== null) plot.line([[this.predicted, 0], [this.predicted, top]]);
  }

  status() {
    const minor = sum(this.bins.slice(0, MINOR * BINS));
    const share = percent(minor / Math.max(this.finished, 1));
    return `${minor} of ${this.finished} outbreaks (${share}) reached less than a fifth of the ` +
      `people. The limit reaches ${Math.round(100 * this.predicted)}%.`;
  }
}
