// A canvas of numbered points that can be moved and zoomed. It knows nothing of tables.

const MARGIN = 26;

function polygon(corners, turn, radiusOf = () => 1) {
  return Array.from({ length: corners }, (_, i) => {
    const angle = 2 * Math.PI * (i / corners + turn);
    return [radiusOf(i) * Math.sin(angle), -radiusOf(i) * Math.cos(angle)];
  });
}

const SHAPES = {
  "■": polygon(4, 1 / 8, () => 1.2),
  "▲": polygon(3, 0, () => 1.3),
  "▼": polygon(3, 1 / 2, () => 1.3),
  "★": polygon(10, 0, (i) => (i % 2 ? 0.55 : 1.3)),
};

/** Where a caption may stand, best first, as steps across and down from its point. */
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];

// A box is {x, y, width, height}. A spot is some way from its edge, and from its middle.
const boxAround = (x, y, half) => ({ x: x - half, y: y - half, width: 2 * half, height: 2 * half });
const outside = (start, length, at) => Math.max(start - at, at - start - length, 0);
const fromEdge = (b, x, y) => Math.hypot(outside(b.x, b.width, x), outside(b.y, b.height, y));
const fromMiddle = (b, x, y) => Math.hypot(b.x + b.width / 2 - x, b.y + b.height / 2 - y);
const overlap = (a, b) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

class Canvas {
  /** `points` has the columns x and y, from 0 up. With `stretch` they may scale differently. */
  constructor(id, points, paint, stretch = false) {
    Object.assign(this, { points, stretch, paint });
    this.element = document.getElementById(id);
    this.pen = this.element.getContext("2d");
    this.extent = [points.x, points.y].map((values) => values.reduce((a, b) => Math.max(a, b), 0));
    this.reset();
    new ResizeObserver(() => this.redraw()).observe(this.element);
  }

  reset() {
    Object.assign(this, { zoom: 1, shiftX: 0, shiftY: 0 });
  }

  shift(across, down) {
    this.shiftX += across;
    this.shiftY += down;
    this.redraw();
  }

  /** Zooms about a spot of the screen, but never out beyond the whole picture. */
  magnify(factor, x, y) {
    this.zoom *= factor;
    this.shift((this.shiftX - x) * (factor - 1), (this.shiftY - y) * (factor - 1));
    if (this.zoom <= 1) this.reset();
  }

  nearest({ offsetX, offsetY }) {
    let [best, least] = [-1, 20];
    this.x?.forEach((x, point) => {
      const distance = Math.hypot(x - offsetX, this.y[point] - offsetY);
      if (distance < least) [best, least] = [point, distance];
    });
    return best;
  }

  /** Moves a zoomed picture so that a point is in sight. */
  reveal(point) {
    if (!this.x || this.shows(point)) return;
    this.shift(this.width / 2 - this.x[point], this.height / 2 - this.y[point]);
    this.project();
  }

  /** Zooms so that some points fill the picture. */
  frame(points) {
    this.reset();
    this.project();
    const [across, up] = [this.x, this.y].map((places) => {
      const sorted = points.map((point) => places[point]).sort((a, b) => a - b);
      return { middle: (sorted[0] + sorted.at(-1)) / 2, span: sorted.at(-1) - sorted[0] };
    });
    const fit = 0.75 * Math.min(this.width / across.span, this.height / up.span);
    this.zoom = Math.min(Math.max(fit, 1), Math.sqrt(this.x.length));
    this.shift(this.width / 2 - across.middle * this.zoom, this.height / 2 - up.middle * this.zoom);
  }

  shows(point) {
    const [x, y] = [this.x[point], this.y[point]];
    return x > -10 && y > -10 && x < this.width + 10 && y < this.height + 10;
  }

  /** Paints once before the next frame, however often it is asked. */
  redraw() {
    this.waiting ||= requestAnimationFrame(() => {
      this.waiting = 0;
      this.width = this.element.clientWidth;
      this.height = this.element.clientHeight;
      this.element.width = this.width * devicePixelRatio;
      this.element.height = this.height * devicePixelRatio;
      this.pen.scale(devicePixelRatio, devicePixelRatio);
      this.pen.lineCap = this.pen.lineJoin = "round";
      this.taken = [];
      this.project();
      this.paint(this);
    });
  }

  /** Works out where each point is on the screen, and a `size` of marks that suits them. */
  project() {
    const { width, height, extent, zoom } = this;
    let [sx, sy] = [width - Math.min(5 * MARGIN, width / 5), height - 2 * MARGIN].map((room, i) => {
      return Math.max(room, 1) / Math.max(extent[i], 1);
    });
    if (!this.stretch) sx = sy = Math.min(sx, sy);
    this.x = this.points.x.map((x) => (width / 2 + (x - extent[0] / 2) * sx) * zoom + this.shiftX);
    this.y = this.points.y.map((y) => (height / 2 - (y - extent[1] / 2) * sy) * zoom + this.shiftY);
    this.visible = [...this.x.keys()].filter((point) => this.shows(point));
    const spacing = Math.sqrt((width * height) / Math.max(this.visible.length, 1));
    this.size = Math.min(Math.max(spacing / 13, 0.9), 6);
  }

  /** Draws a line for each pair of points. With `elbow` it goes up first and then across. */
  lines(pairs, colour, width, elbow = false) {
    const { pen, x, y } = this;
    Object.assign(pen, { strokeStyle: colour, lineWidth: width });
    // One path of many thousand crossing lines is far slower to fill than many short paths.
    for (let first = 0; first < pairs.length; first += 100) {
      pen.beginPath();
      for (const [a, b] of pairs.slice(first, first + 100)) {
        pen.moveTo(x[a], y[a]);
        if (elbow) pen.lineTo(x[a], y[b]);
        pen.lineTo(x[b], y[b]);
      }
      pen.stroke();
    }
  }

  /** Draws an arrowhead on each line of at least some length that has an end in sight. */
  arrows(pairs, colour, shortest) {
    const { pen, x, y } = this;
    Object.assign(pen, { fillStyle: colour, strokeStyle: "white", lineWidth: 1.5 });
    for (const [a, b] of pairs.filter((pair) => pair.some((end) => this.shows(end)))) {
      const [across, down] = [x[b] - x[a], y[b] - y[a]];
      const [length, angle] = [Math.hypot(across, down), Math.atan2(down, across)];
      if (length < shortest) continue;
      const near = Math.min(0.5, 40 / length);
      const share = !this.shows(b) ? near : !this.shows(a) ? 1 - near : 0.5;
      const [midX, midY] = [x[a] + share * across, y[a] + share * down];
      const size = Math.min(Math.max(length / 5, 3.5), Math.max(this.size, 4));
      pen.beginPath();
      for (const turn of [angle, angle + 2.5, angle - 2.5]) {
        pen.lineTo(midX + size * Math.cos(turn), midY + size * Math.sin(turn));
      }
      pen.closePath();
      pen.stroke();
      pen.fill();
      this.taken.push(boxAround(midX, midY, size));
    }
  }

  /** Draws one of SHAPES, or else a disc, at each point. */
  marks(points, shape, size, fill, outline) {
    const { pen, x, y } = this;
    Object.assign(pen, { fillStyle: fill, strokeStyle: outline, lineWidth: size > 4 ? 1.4 : 0.8 });
    for (const point of points) {
      if (!this.shows(point)) continue;
      if (size < 1.5 && !outline) {
        pen.fillRect(x[point] - size, y[point] - size, 2 * size, 2 * size);
        continue;
      }
      pen.beginPath();
      if (!SHAPES[shape]) pen.arc(x[point], y[point], size, 0, 2 * Math.PI);
      else for (const [u, v] of SHAPES[shape]) pen.lineTo(x[point] + u * size, y[point] + v * size);
      pen.closePath();
      if (fill) pen.fill();
      if (outline) pen.stroke();
    }
  }

  /** Keeps captions off the marks of some points. */
  reserve(points, size) {
    for (const point of points) this.taken.push(boxAround(this.x[point], this.y[point], size));
  }

  /** Writes a text beside a point, and says whether there was room. It stands nearer to its point
   * than to any of the `rivals`. With `level` it stands only to the left or right. */
  caption(point, whole, { weight = "normal", level = false, rivals = [] }) {
    if (!this.shows(point)) return false;
    const { pen, taken, x, y } = this;
    Object.assign(pen, { font: `${weight} 12px system-ui, sans-serif`, textBaseline: "top" });
    Object.assign(pen, { fillStyle: "#222", strokeStyle: "white", lineWidth: 3 });
    const text = whole.length > 32 ? `${whole.slice(0, 31)}…` : whole;
    const [width, height] = [pen.measureText(text).width + 4, 14];
    const gap = this.size + (level ? 7 : weight === "bold" ? 3.5 : 1);
    const boxAt = ([across, down]) => {
      const left = x[point] + across * (gap + width / 2) - width / 2;
      return { x: left, y: y[point] + down * (gap + height / 2) - height / 2, width, height, text };
    };
    const isFree = (box) =>
      box.x >= 0 && box.x + width <= this.width && box.y >= 0 && box.y + height <= this.height &&
      !taken.some((other) => overlap(box, other));
    const isClear = (box) =>
      [fromMiddle, fromEdge].every((distance) => {
        const doubtful = 1.15 * distance(box, x[point], y[point]);
        return rivals.every((each) => each === point || distance(box, x[each], y[each]) > doubtful);
      });
    const box = (level ? SIDES.slice(0, 2) : SIDES).map(boxAt).find((b) => isFree(b) && isClear(b));
    if (!box) return false;
    taken.push(box);
    pen.strokeText(text, box.x + 2, box.y + 2);
    pen.fillText(text, box.x + 2, box.y + 2);
    return true;
  }
}
