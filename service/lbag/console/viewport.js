// Pan and zoom: from the layout's points to pixels.

const MARGIN = [70, 28];
const DRAG_PIXELS = 4;

export class Viewport {
  scale = 1;
  shift = [0, 0];
  #points = [];
  #fitted = true;
  #fittedScale = 1;

  constructor(element, moved) {
    this.element = element;
    this.moved = moved;
    new ResizeObserver(() => (this.#fitted ? this.fit() : moved())).observe(element);
    element.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        const box = element.getBoundingClientRect();
        const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
        this.zoom(Math.exp(-pixels / 400), [event.clientX - box.left, event.clientY - box.top]);
      },
      { passive: false },
    );
    element.addEventListener("pointerdown", (down) => this.#drag(down));
  }

  get size() {
    const { width, height } = this.element.getBoundingClientRect();
    return [width, height];
  }

  toPixels([x, y]) {
    return [x * this.scale + this.shift[0], y * this.scale + this.shift[1]];
  }

  fit(points = this.#points) {
    this.#points = points;
    const { size } = this;
    const spans = [0, 1]
      .map((axis) => points.map((p) => p[axis]))
      .map((all) => [Math.min(...all), Math.max(...all)]);
    this.scale = this.#fittedScale = Math.min(
      ...spans.map(
        ([low, high], axis) => Math.max(size[axis] - 2 * MARGIN[axis], 50) / (high - low || 1e-3),
      ),
    );
    this.center(spans.map(([low, high]) => (low + high) / 2));
    this.#fitted = true;
  }

  center(point, leastZoom = 0) {
    this.scale = Math.max(this.scale, leastZoom * this.#fittedScale);
    this.#moveTo(this.size.map((length, axis) => length / 2 - point[axis] * this.scale));
  }

  reveal(point) {
    const { size } = this;
    if (this.toPixels(point).some((at, axis) => at < 10 || at > size[axis] - 10))
      this.center(point);
  }

  zoom(factor, around = this.size.map((length) => length / 2)) {
    const scale = Math.min(
      Math.max(this.scale * factor, this.#fittedScale / 2),
      this.#fittedScale * 200,
    );
    const shift = this.shift.map(
      (at, axis) => around[axis] + ((at - around[axis]) * scale) / this.scale,
    );
    this.scale = scale;
    this.#moveTo(shift);
  }

  #moveTo(shift) {
    this.shift = shift;
    this.#fitted = false;
    this.moved();
  }

  #drag(down) {
    if (down.button) return;
    const start = this.shift;
    const done = new AbortController();
    addEventListener(
      "pointermove",
      (event) => {
        const [dx, dy] = [event.clientX - down.clientX, event.clientY - down.clientY];
        // Once it is captured, letting go is no click on a node or a link.
        if (Math.hypot(dx, dy) > DRAG_PIXELS) this.element.setPointerCapture(event.pointerId);
        if (this.element.hasPointerCapture(event.pointerId))
          this.#moveTo([start[0] + dx, start[1] + dy]);
      },
      { signal: done.signal },
    );
    for (const end of ["pointerup", "pointercancel"])
      addEventListener(end, () => done.abort(), { signal: done.signal });
  }
}
