// The plain view: one path beside the limit. The other views build on it.
import { fluidLimit } from "./limit.js";
import { Plot, written } from "./plot.js";
import { advance, Fault, JumpProcess, NO_JUMP } from "./process.js";

const GRID = 400;
const PATHS_DRAWN = 30;

export class OnePath {
  panels = 1;
  runs = 1;
  replays = false; // whether moving a slider plays the run again, or shows its end at once

  /** `report` is told of each finished run. */
  constructor(model, setup, report) {
    Object.assign(this, setup.view, { model, setup, report });
    this.times = Array.from({ length: GRID + 1 }, (_, k) => setup.until * k / GRID);
  }

  /** Start afresh from the state of the sliders. */
  reset(state) {
    Object.assign(this, { state, limit: [], knots: [], paths: [], finished: 0, progress: 0 });
    const lost = this.model.species.filter((_, i) => this.setup.start[i] && !state.counts[i]);
    this.note = lost.length ? `At this size the start of ${lost.join(", ")} rounds to 0. ` : "";
  }

  /** All the work. Whenever it yields, `progress` is the number of runs made, with a fraction. */
  *play() {
    try {
      const { rows, knots } = yield* fluidLimit(this.model, this.state, this.times);
      Object.assign(this, { limit: rows, knots });
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.note += error.message;
    }
    while (this.finished < this.runs) {
      const path = { process: new JumpProcess(this.model, this.state), rows: [], error: 0 };
      this.paths = [...this.paths.slice(1 - PATHS_DRAWN), path];
      const watch = this.watcher(path);
      for (const time of this.times) {
        yield* advance(path.process, time, watch);
        path.rows.push(path.process.densities.slice());
        this.progress = this.finished + time / this.setup.until;
        yield;
      }
      yield* this.finish(path);
      this.finished++;
      this.report({ counts: [...path.process.counts], error: path.error, limit: this.limit });
    }
  }

  /** A function to call after every step of this path, if the view needs one. */
  watcher(_path) {}

  *finish(_path) {}

  /** A watcher that keeps the largest distance from the limit, before and after every jump. */
  measure(path) {
    const { knots, model, setup } = this;
    if (!knots.length) throw new Fault("With no limit, there is no error to measure.");
    let k = 1; // the first knot that is not behind the path
    return ({ time, densities, size }, jump) => {
      while (knots[k].t < time) k++;
      const from = knots[k - 1];
      const to = knots[k];
      const share = (time - from.t) / (to.t - from.t);
      let before = 0;
      let after = 0;
      for (const i of setup.shown) {
        const gap = densities[i] - from.x[i] - share * (to.x[i] - from.x[i]);
        after += gap ** 2;
        if (jump !== NO_JUMP) before += (gap - model.jumps[jump][i] / size) ** 2;
      }
      path.error = Math.max(path.error, Math.sqrt(Math.max(before, after)));
    };
  }

  curve(rows, species, shift = 0) {
    return rows.map((row, k) => [this.times[k], row[species] + shift]);
  }

  /** The top of the axis. It moves in steps, so that the picture does not tremble. */
  top() {
    const rows = [this.limit, ...this.paths.map((path) => path.rows)].flat();
    const highest = (most, row) => Math.max(most, ...this.setup.shown.map((i) => row[i]));
    const level = 1.02 * rows.reduce(highest, 0) || 1;
    return 1.25 ** Math.ceil(Math.log(level) / Math.log(1.25) - 0.2) * 1.05;
  }

  timeAxes(panel) {
    const { until, label, top } = this.setup;
    const up = { label, range: [0, top ?? this.top()] };
    return new Plot(panel, { label: "time", range: [0, until] }, up);
  }

  lookOf(path, species) {
    const colour = this.model.colours[species];
    return path === this.paths.at(-1) ? { colour, width: 2 } : { colour, width: 1, alpha: 0.45 };
  }

  drawPaths(plot) {
    for (const i of this.setup.shown) {
      for (const path of this.paths) plot.line(this.curve(path.rows, i), this.lookOf(path, i));
    }
    for (const i of this.setup.shown) plot.line(this.curve(this.limit, i), { width: 1.3 });
  }

  draw([panel]) {
    this.drawPaths(this.timeAxes(panel));
  }

  /** A running time, in a fixed number of decimals, so that the words after it keep still. */
  clock(time) {
    return time.toFixed(Math.min(Math.max(Math.ceil(-Math.log10(this.setup.until / 50)), 1), 20));
  }

  /** A sentence on what has happened so far. */
  status() {
    const { time, absorbedAt } = this.paths[0].process;
    if (absorbedAt < Infinity) return `The run was absorbed at the time ${written(absorbedAt)}.`;
    return `At the time ${written(time)} the run is still going.`;
  }
}
