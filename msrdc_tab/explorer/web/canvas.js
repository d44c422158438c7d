// A canvas of numbered points that can be moved, zoomed and clicked. It knows nothing of tables.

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

const overlap = (a, b) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

class Canvas {
  /** `points` has the columns x and y, from 0 up. With `stretch` they may scale differently. */
  constructor(id, points, { stretch, paint, pick, name }) {
    Object.assign(this, { points, stretch, paint });
    this.element = document.getElementById(id);
    this.pen = this.element.getContext("2d");
    this.extent = [points.x, points.y].map((values) => values.reduce((a, b) => Math.max(a, b), 0));
    this.reset();
    this.listen(pick, name);
    new ResizeObserver(() => this.redraw()).observe(this.element);
  }

  reset() {
    Object.assign(this, { zoom: 1, shiftX: 0, shiftY: 0 });
  }

  listen(pick, name) {
    const on = (type, act) => this.element.addEventListener(type, act, { passive: false });
    let travelled = 0;
    on("pointerdown", () => (travelled = 0));
    on("pointermove", (event) => {
      if (event.buttons) {
        travelled += Math.hypot(event.movementX, event.movementY);
        this.shiftX += event.movementX;
        this.shiftY += event.movementY;
        this.redraw();
      } else {
        const point = this.nearest(event);
        this.element.title = point < 0 ? "" : name(point);
      }
    });
    on("click", (event) => {
      const point = this.nearest(event);
      if (travelled < 5 && point >= 0) pick(point);
    });
    on("dblclick", () => {
      this.reset();
      this.redraw();
    });
    on("wheel", (event) => {
      event.preventDefault();
      const factor = Math.max(Math.exp(-event.deltaY / 400), 1 / this.zoom);
      this.zoom *= factor;
      this.shiftX = event.offsetX + (this.shiftX - event.offsetX) * factor;
      this.shiftY = event.offsetY + (this.shiftY - event.offsetY) * factor;
      if (this.zoom < 1.001) this.reset();
      this.redraw();
    });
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
    this.shiftX += this.width / 2 - this.x[point];
    this.shiftY += this.height / 2 - this.y[point];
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
    this.shiftX = this.width / 2 - across.middle * this.zoom;
    this.shiftY = this.height / 2 - up.middle * this.zoom;
    this.redraw();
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

  /** Draws an arrowhead on each line between two points that is long enough for one. */
  arrows(pairs, colour) {
    const { pen, x, y } = this;
    const size = Math.max(this.size, 3);
    Object.assign(pen, { strokeStyle: colour, lineWidth: 1 });
    for (const [a, b] of pairs) {
      const [across, down] = [x[b] - x[a], y[b] - y[a]];
      if (Math.hypot(across, down) < 6 * size || !(this.shows(a) || this.shows(b))) continue;
      const [tipX, tipY, angle] = [x[a] + 0.6 * across, y[a] + 0.6 * down, Math.atan2(down, across)];
      const barb = (turn) => [tipX - size * Math.cos(turn), tipY - size * Math.sin(turn)];
      pen.beginPath();
      for (const point of [barb(angle - 0.5), [tipX, tipY], barb(angle + 0.5)]) pen.lineTo(...point);
      pen.stroke();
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
    for (const point of points) {
      const [x, y] = [this.x[point] - size, this.y[point] - size];
      this.taken.push({ x, y, width: 2 * size, height: 2 * size });
    }
  }

  /** Writes a text beside each point in sight, where there is room. With `level` it never stands
   * at a corner, where it would seem to name the next point of a column. */
  captions(points, textOf, { weight = "normal", level = false } = {}) {
    const { pen, taken } = this;
    Object.assign(pen, { font: `${weight} 12px system-ui, sans-serif`, textBaseline: "top" });
    Object.assign(pen, { fillStyle: "#222", strokeStyle: "white", lineWidth: 3 });
    const isFree = (box) =>
      box.x >= 0 && box.x + box.width <= this.width && !taken.some((other) => overlap(box, other));
    for (const point of points.filter((each) => this.shows(each))) {
      const whole = textOf(point);
      const text = whole.length > 32 ? `${whole.slice(0, 31)}…` : whole;
      const [width, height, gap] = [pen.measureText(text).width + 6, 15, this.size + (level ? 7 : 4)];
      const [x, y] = [this.x[point], this.y[point]];
      const box = (level ? [y - height / 2] : [y - gap - height + 3, y + gap - 3])
        .flatMap((top) => [x + gap, x - gap - width].map((left) => ({ x: left, y: top })))
        .map((corner) => ({ ...corner, width, height }))
        .find(isFree);
      if (!box) continue;
      taken.push({ ...box, text });
      pen.strokeText(text, box.x + 3, box.y + 2);
      pen.fillText(text, box.x + 3, box.y + 2);
    }
  }
}
