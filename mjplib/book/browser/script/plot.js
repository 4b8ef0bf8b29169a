// A pair of axes on a canvas. Its ink is the colour of the page's text.

/** A number for the reader, with an exponent if it would have a long row of zeros. */
export function written(x, digits = 3) {
  const plain = x === 0 || (Math.abs(x) >= 1e-4 && Math.abs(x) < 1e9);
  const notation = plain ? "standard" : "scientific";
  return x.toLocaleString("en", { maximumSignificantDigits: digits, notation }).toLowerCase();
}

/** The step of 1, 2 or 5 times a power of ten that cuts a length into at most so many parts. */
function roundStep(length, parts) {
  const decade = 10 ** Math.floor(Math.log10(length / parts));
  return decade * [1, 2, 5, 10].find((factor) => length / (factor * decade) <= parts * 1.001);
}

function ticks({ range: [low, high], log }, parts) {
  const [first, last] = log ? [Math.log10(low), Math.log10(high)] : [low, high];
  const step = Math.max(roundStep(last - first, parts), log ? 1 : 0);
  const marks = [];
  for (let k = Math.ceil(first / step - 1e-9); k <= last / step + 1e-9; k++) {
    marks.push(k * step + 0);
  }
  return log ? marks.map((power) => 10 ** power) : marks;
}

function tickLabel(x) {
  return x >= 1e5 && x < 1e9 ? x.toLocaleString("en", { notation: "compact" }) : written(x);
}

function scale({ range, log }, from, to) {
  const warp = log ? Math.log : (x) => x;
  const [low, high] = range.map(warp);
  return (x) => from + (to - from) * (warp(x) - low) / (high - low);
}

export function disc(pen, x, y, radius, colour) {
  pen.fillStyle = colour;
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

/** Write a title at the top of a panel, and return the part of the panel below it. */
export function titled(panel, title) {
  const { pen, ink, left, top, width, height } = panel;
  Object.assign(pen, { fillStyle: ink, textAlign: "center", textBaseline: "top" });
  pen.fillText(title, left + width / 2, top + 2);
  return { ...panel, top: top + 22, height: height - 26 };
}

export class Plot {
  /** Each of `across` and `up` has a `label`, a `range`, and perhaps `log`. */
  constructor({ pen, ink, left, top, width, height }, across, up) {
    const levels = ticks(up, 6);
    const widest = Math.max(...levels.map((tick) => pen.measureText(tickLabel(tick)).width));
    const box = {
      left: left + Math.max(58, Math.ceil(widest) + 26),
      right: left + width - 20,
      top: top + 10,
      foot: top + height - 44,
    };
    Object.assign(this, { pen, ink, box });
    this.x = scale(across, box.left, box.right);
    this.y = scale(up, box.foot, box.top);

    Object.assign(pen, { fillStyle: ink, textAlign: "center", textBaseline: "middle" });
    pen.fillRect(box.left - 1, box.top, 1, box.foot - box.top);
    pen.fillRect(box.left - 1, box.foot, box.right - box.left + 1, 1);
    pen.fillText(across.label, (box.left + box.right) / 2, box.foot + 34);
    for (const tick of ticks(across, width < 500 ? 6 : 10)) {
      pen.fillRect(this.x(tick) - 0.5, box.foot, 1, 5);
      pen.fillText(tickLabel(tick), this.x(tick), box.foot + 15);
    }
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText(up.label, -(box.top + box.foot) / 2, left + 9);
    pen.restore();
    pen.textAlign = "right";
    for (const tick of levels) {
      pen.fillRect(box.left - 5, this.y(tick) - 0.5, 5, 1);
      pen.fillText(tickLabel(tick), box.left - 7, this.y(tick));
    }
  }

  /** Trace the points inside the axes, and then stroke or fill them. */
  trace(points, look, finish) {
    const { pen, box } = this;
    pen.save();
    pen.beginPath();
    pen.rect(box.left, box.top - 2, box.right - box.left, box.foot - box.top + 4);
    pen.clip();
    pen.beginPath();
    for (const [x, y] of points) pen.lineTo(this.x(x), this.y(y));
    Object.assign(pen, look);
    finish(pen);
    pen.restore();
  }

  line(points, { colour = this.ink, width = 1.5, alpha = 1, dash = [] } = {}) {
    const look = { strokeStyle: colour, lineWidth: width, globalAlpha: alpha, lineJoin: "bevel" };
    this.trace(points, look, (pen) => {
      pen.setLineDash(dash);
      pen.stroke();
    });
  }

  area(points, colour, alpha = 1) {
    this.trace(points, { fillStyle: colour, globalAlpha: alpha }, (pen) => pen.fill());
  }

  dot(x, y, colour, radius) {
    disc(this.pen, this.x(x), this.y(y), radius, colour);
  }
}
