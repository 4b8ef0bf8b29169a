// Views that draw every person: as a crowd of dots, or as the nodes of a graph.
import { OnePath } from "./paths.js";
import { disc, titled, written } from "./plot.js";
import { advance, GraphProcess, NO_JUMP, sum } from "./process.js";

const MOST_DISCS = 3000;

/** Remove one item, drawn uniformly, and return it. */
function takeAny(items) {
  const k = Math.floor(Math.random() * items.length);
  [items[k], items[items.length - 1]] = [items.at(-1), items[k]];
  return items.pop();
}

/** The largest square in the middle of a panel. */
function square({ left, top, width, height }) {
  const side = Math.min(width - 12, height);
  return { left: left + (width - side) / 2, top: top + (height - side) / 2, side };
}

export class Crowd extends OnePath {
  panels = 2;
  replays = true;

  reset(state) {
    super.reset(state);
    const seats = Array.from({ length: sum(state.counts) }, (_, seat) => seat);
    this.groups = state.counts.map((count) => Array.from({ length: count }, () => takeAny(seats)));
  }

  /** The people of one state are alike, so a jump moves any one of them. */
  watcher() {
    return (_, jump) => {
      if (jump === NO_JUMP) return;
      const [from, to] = this.model.moves[jump];
      this.groups[to].push(takeAny(this.groups[from]));
    };
  }

  draw([first, second]) {
    const people = sum(this.state.counts);
    const box = square(titled(first, `${written(people, 9)} people`));
    const columns = Math.ceil(Math.sqrt(people));
    if (people <= MOST_DISCS) this.drawDiscs(first.pen, box, columns);
    else this.drawPixels(first.pen, box, columns);
    this.drawPaths(this.timeAxes(second));
  }

  drawDiscs(pen, { left, top, side }, columns) {
    const cell = side / columns;
    this.groups.forEach((seats, i) => {
      for (const seat of seats) {
        const [x, y] = [seat % columns + 0.5, Math.floor(seat / columns) + 0.5];
        disc(pen, left + x * cell, top + y * cell, 0.42 * cell, this.model.colours[i]);
      }
    });
  }

  drawPixels(pen, { left, top, side }, columns) {
    const image = new ImageData(columns, columns);
    const pixels = new Uint32Array(image.data.buffer);
    this.groups.forEach((seats, i) => {
      const bytes = `${this.model.colours[i]}ff`.match(/\w\w/g).map((hex) => parseInt(hex, 16));
      const [pixel] = new Uint32Array(Uint8Array.from(bytes).buffer);
      for (const seat of seats) pixels[seat] = pixel;
    });
    const sheet = Object.assign(document.createElement("canvas"), {
      width: columns,
      height: columns,
    });
    sheet.getContext("2d").putImageData(image, 0, 0);
    pen.imageSmoothingEnabled = false;
    pen.drawImage(sheet, left, top, side, side);
  }

  status() {
    const { time, counts } = this.paths[0].process;
    const groups = this.model.species.map((name, i) => `${written(counts[i], 9)} ${name}`);
    return `At the time ${this.clock(time)}: ${groups.join(", ")}.`;
  }
}

export class Hubs extends OnePath {
  panels = 2;
  replays = true;

  /** The people are listed by falling degree, so the hubs come first. */
  reset(state) {
    super.reset(state);
    const { hubs } = state.options;
    const { model, places, edges } = this;
    const others = [...places.keys()].slice(this.mostHubs);
    const states = places.map(() => 0);
    this.setup.plus.forEach((count, i) => {
      for (let k = 0; k < count && i > 0; k++) states[takeAny(others)] = i;
    });
    this.towns = [0, hubs].map((absent) => {
      const kept = edges.filter(([a, b]) => a >= absent && b >= absent);
      const neighbours = places.map(() => []);
      for (const [a, b] of kept) {
        neighbours[a].push(b);
        neighbours[b].push(a);
      }
      return {
        absent,
        kept,
        process: new GraphProcess(model, state.parameters, neighbours, states),
      };
    });
  }

  *play() {
    for (const time of this.times) {
      for (const { process } of this.towns) yield* advance(process, time);
      if (this.towns.every(({ process }) => process.absorbedAt < Infinity)) break;
      this.progress = time / this.setup.until;
      yield;
    }
    const [counts, withoutHubs] = this.towns.map(({ process }) => [...process.counts]);
    this.report({ counts, withoutHubs });
  }

  draw(panels) {
    const { hubs } = this.state.options;
    const absent = hubs === 1 ? "largest hub" : `${hubs} largest hubs`;
    const titles = ["with its hubs", `without its ${absent}`];
    this.towns.forEach((town, k) => this.drawTown(titled(panels[k], titles[k]), town));
  }

  drawTown(panel, { absent, kept, process }) {
    const { pen } = panel;
    const { left, top, side } = square(panel);
    const spots = this.places.map(([x, y]) => [left + x * side, top + (1 - y) * side]);
    pen.beginPath();
    for (const [a, b] of kept) {
      pen.moveTo(...spots[a]);
      pen.lineTo(...spots[b]);
    }
    Object.assign(pen, { strokeStyle: this.colours.guide, lineWidth: 0.35 }).stroke();
    for (let person = spots.length - 1; person >= absent; person--) {
      const radius = side / 300 * Math.sqrt(4 + 1.2 * this.degrees[person]);
      const state = process.states[person];
      disc(pen, ...spots[person], radius, this.model.colours[state] + (state ? "" : this.faint));
    }
  }

  status() {
    const cases = this.towns.map(({ process }) => sum(process.counts) - process.counts[0]);
    const time = Math.max(
      ...this.towns.map(({ process }) => Math.min(process.time, process.absorbedAt)),
    );
    return `Cases by the time ${this.clock(time)}: ${cases[0]} with the hubs, ` +
      `and ${cases[1]} without.`;
  }
}
