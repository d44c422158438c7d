// The mouse and the fingers on a canvas.

/** `pick` acts on a point, and returns a function that undoes it. `name` gives its tooltip. */
function listenTo(canvas, pick, name) {
  const on = (type, act) => canvas.element.addEventListener(type, act, { passive: false });
  let travelled = 0;
  let undoPick, grip;

  on("pointerdown", () => (travelled = 0));
  on("pointermove", (event) => {
    if (event.pointerType === "touch") return; // One finger scrolls the page.
    if (event.buttons) {
      travelled += Math.hypot(event.movementX, event.movementY);
      canvas.shift(event.movementX, event.movementY);
    } else {
      const point = canvas.nearest(event);
      canvas.element.title = point < 0 ? "" : name(point);
    }
  });
  on("click", (event) => {
    if (event.detail > 1) return;
    const point = canvas.nearest(event);
    undoPick = travelled < 5 && point >= 0 ? pick(point) : null;
  });
  on("dblclick", () => {
    undoPick?.(); // Its first half was taken for a click.
    canvas.reset();
    canvas.redraw();
  });
  on("wheel", (event) => {
    event.preventDefault();
    canvas.magnify(Math.exp(-event.deltaY / 400), event.offsetX, event.offsetY);
  });

  /** The middle of two fingers, and how far apart they are. */
  const gripOf = ([a, b]) => {
    const { left, top } = canvas.element.getBoundingClientRect();
    const span = Math.max(Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY), 1);
    return { x: (a.clientX + b.clientX) / 2 - left, y: (a.clientY + b.clientY) / 2 - top, span };
  };
  const pinch = (event) => {
    const before = event.type === "touchmove" && grip;
    grip = event.targetTouches.length === 2 && gripOf(event.targetTouches);
    if (grip && event.cancelable) event.preventDefault();
    if (!grip || !before) return;
    canvas.shift(grip.x - before.x, grip.y - before.y);
    canvas.magnify(grip.span / before.span, grip.x, grip.y);
  };
  on("touchstart", pinch);
  on("touchmove", pinch);
}
