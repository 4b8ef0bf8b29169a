// Joins a view to its element: the sliders, the button, the canvas, and the pace of the work.
import { written } from "./plot.js";
import { Fault, sum } from "./process.js";

const PLAY_MS = 4500; // motion that lasts over five seconds would need a button to pause it
const WORK_MS = 10; // in each frame, so that the page never freezes
const NARROW = 520;

/** Whole counts near size × density. Rounding the running total keeps their sum right. */
function startCounts({ start, plus }, size) {
  const upTo = (i) => Math.round(size * sum(start.slice(0, i)));
  return start.map((_, i) => upTo(i + 1) - upTo(i) + plus[i]);
}

/** A slider's value at a share of its length. Rounded, so that what is on show is what is in use. */
function valueAt({ low, high, log, whole, decimals }, share) {
  if (share === 0 || share === 1) return share ? high : low;
  const value = log
    ? Number((low * (high / low) ** share).toPrecision(2))
    : Number((low + (high - low) * share).toFixed(decimals));
  return Math.min(Math.max(whole ? Math.round(value) : value, low), high);
}

export class LiveFigure {
  work = null;
  onScreen = false;
  frame = 0;

  constructor(element, View, formulas) {
    this.element = element;
    this.setup = JSON.parse(element.dataset.setup);
    this.canvas = element.querySelector("canvas");
    this.status = element.querySelector("[role=status]");
    const report = (detail) => element.dispatchEvent(new CustomEvent("mjp-run", { detail }));
    this.view = new View({ ...this.setup.model, ...formulas }, this.setup, report);

    element.querySelectorAll("input").forEach((input, k) =>
      this.join(input, this.setup.sliders[k])
    );
    element.querySelector("button").addEventListener("click", () => this.restart(true));
    this.restart(true);
    element.querySelector(".mjp-stage").hidden = false;
    element.classList.add("mjp-running");
    this.watchThePage();
  }

  join(input, slider) {
    const show = () => {
      const { value, decimals } = slider;
      const words = written(value, Number(value.toFixed(decimals)) === value ? 15 : 4);
      input.parentElement.querySelector("span:last-child").textContent = words;
      input.setAttribute("aria-valuetext", words);
    };
    show();
    input.addEventListener("input", () => {
      slider.value = valueAt(slider, input.valueAsNumber / Number(input.max));
      show();
      this.restart(this.view.replays);
    });
  }

  watchThePage() {
    const theme = new MutationObserver(() => this.draw());
    new IntersectionObserver((entries) => {
      this.onScreen = entries.at(-1).isIntersecting;
      if (!this.onScreen) return theme.disconnect(); // so the page can let a removed figure go
      // The site marks its theme on the root, and JupyterLab on the body.
      theme.observe(document.documentElement, { attributeFilter: ["data-theme"] });
      theme.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
      this.draw();
      this.wake();
    }).observe(this.element);
    new ResizeObserver(() => this.draw()).observe(this.canvas.parentElement);
  }

  state() {
    const { parameters, size, sliders } = this.setup;
    const state = { parameters: [...parameters], size, options: {} };
    for (const { sets, key, value } of sliders) {
      if (sets === "size") state.size = value;
      else state[sets][key] = value;
    }
    return { ...state, counts: startCounts(this.setup, state.size) };
  }

  restart(animated) {
    this.calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.played = animated && !this.calm ? 0 : Infinity;
    this.fault = "";
    this.attempt(() => {
      this.view.reset(this.state());
      this.work = this.view.play();
    });
    this.say();
    this.wake();
  }

  attempt(action) {
    try {
      action();
    } catch (error) {
      this.work = null;
      if (!(error instanceof Fault)) throw error;
      this.fault = error.message;
    }
  }

  /** Ask for a frame if there is work and someone to see it. A hidden tab gets no frames. */
  wake() {
    if (this.work && this.onScreen && !this.frame) {
      const asked = performance.now();
      this.frame = requestAnimationFrame(() => this.onFrame(performance.now() - asked));
    }
  }

  onFrame(waited) {
    this.frame = 0;
    const began = performance.now();
    // The first runs are slow enough to follow, and the later ones come ever faster.
    const { runs } = this.view;
    const share = this.played / PLAY_MS;
    const due = share >= 1 ? Infinity : runs === 1 ? share : (runs + 1) ** share - 1;
    this.attempt(() => {
      while (this.work && this.view.progress <= due && performance.now() < began + WORK_MS) {
        if (this.work.next().done) this.work = null;
      }
    });
    if (!this.waiting()) this.draw();
    this.say();
    this.played += Math.min(waited + performance.now() - began, 200);
    this.wake();
  }

  /** Until there is something to show the last picture stays, so that dragging does not flicker. */
  waiting() {
    return this.work && (this.calm || !this.view.progress);
  }

  say() {
    const { view } = this;
    const words = this.fault || (this.waiting() ? "Running…" : view.status());
    this.status.textContent = `${words} ${view.note}`.trim();
    this.status.setAttribute("aria-busy", Boolean(this.work)); // read out once, at the end
  }

  draw() {
    const { canvas, view } = this;
    const whole = canvas.parentElement.clientWidth;
    if (!whole) return;
    const stacked = whole < NARROW;
    const [width, height] = stacked ? [whole, 250] : [whole / view.panels, 310];
    const tall = stacked ? height * view.panels : height;
    const zoom = devicePixelRatio;
    Object.assign(canvas, { width: Math.round(whole * zoom), height: Math.round(tall * zoom) });
    canvas.style.height = `${tall}px`;

    const pen = canvas.getContext("2d");
    const { color: ink, fontFamily } = getComputedStyle(canvas);
    pen.scale(zoom, zoom);
    pen.font = `13px ${fontFamily}`;
    view.draw(Array.from({ length: view.panels }, (_, k) => {
      const [left, top] = stacked ? [0, k * height] : [k * width, 0];
      return { pen, ink, left, top, width, height };
    }));
  }
}
