// Strips of spectrum, one above another, over one axis that can be zoomed.

import { fill, html, setText, svg } from "./dom.js";

const FEWEST_SLOTS = 16;
const ZOOM = 2;
const PIXELS_A_LETTER = 7;
const HINT = "Point at a block, or reach it with Tab and the arrow keys.";

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const middleOf = (block) => block.first + block.count / 2;

export class Spectrum {
  #body = html("div", { keydown: (event) => this.#onKey(event) });
  #range = html("span", { class: "quiet" });
  #readout = html("p", { class: "readout quiet" }, HINT);
  #buttons = [
    ["Lower in the spectrum", "◂", () => this.#look(this.#middle - this.#count / 2)],
    ["Higher in the spectrum", "▸", () => this.#look(this.#middle + this.#count / 2)],
    ["Narrow the spectrum shown", "+", () => this.#zoom(1 / ZOOM)],
    ["Widen the spectrum shown", "−", () => this.#zoom(ZOOM)],
  ].map(([name, sign, click]) =>
    html("button", { type: "button", "aria-label": name, title: name, click }, sign),
  );
  #tools = html("p", { class: "spectrum-tools" }, this.#range, this.#buttons);
  element = html("div", { class: "spectrum", hidden: "" }, this.#tools, this.#body, this.#readout);
  #strips = [];
  #drawn = "";
  #first = 0; // The wavelengths in view.
  #count = 0;
  #current = null; // The key of the block that Tab reaches.
  #pressed = false;

  /** `choose` is given the id of a lightpath. */
  constructor(choose) {
    this.choose = choose;
    // A block that is replaced between press and release gets no click.
    this.#body.addEventListener("pointerdown", () => (this.#pressed = true));
    for (const end of ["pointerup", "pointercancel"])
      addEventListener(end, () => setTimeout(() => (this.#pressed = false)));
  }

  /** The view stays as it is while the `subject` is the same. */
  draw(model, strips, subject) {
    const { wavelengths } = model.network;
    const same = subject === this.subject && wavelengths === this.wavelengths;
    if (same && this.#pressed) return;
    Object.assign(this, { notation: model.notation, wavelengths, subject });
    if (!same) {
      [this.#first, this.#count, this.#current] = [0, wavelengths, null];
      setText(this.#readout, HINT);
    }
    this.#strips = strips.map((strip, row) => ({
      ...strip,
      blocks: strip.blocks
        .map((block) => ({ ...block, row, key: `block ${row} ${block.first}` }))
        .sort((a, b) => a.first - b.first),
    }));
    this.element.hidden = !strips.length;
    this.#render();
  }

  get #middle() {
    return this.#first + this.#count / 2;
  }

  get #blocks() {
    return this.#strips.flatMap((strip) => strip.blocks);
  }

  #inView = ({ first, count }) => first + count > this.#first && first < this.#first + this.#count;

  /** The block that was last reached, or else the path's own, if it is in view. */
  get #anchor() {
    const blocks = this.#blocks.filter(this.#inView);
    return (
      blocks.find((block) => block.key === this.#current) ??
      blocks.find((block) => block.look.startsWith("own")) ??
      blocks[0]
    );
  }

  #zoom(factor) {
    const { wavelengths } = this;
    const middle = this.#anchor ? middleOf(this.#anchor) : this.#middle;
    const fewest = Math.min(FEWEST_SLOTS, wavelengths);
    this.#count = clamp(Math.round(this.#count * factor), fewest, wavelengths);
    this.#look(middle);
  }

  #look(middle) {
    this.#first = clamp(Math.round(middle - this.#count / 2), 0, this.wavelengths - this.#count);
    this.#render();
  }

  #onKey(event) {
    const here = this.#blocks.find((block) => block.key === event.target.dataset.key);
    const aside = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const down = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!here || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Enter" || event.key === " ") this.#choose(here);
    else if (event.key === "+" || event.key === "-")
      this.#zoom(event.key === "+" ? 1 / ZOOM : ZOOM);
    else if (aside) {
      const { blocks } = this.#strips[here.row];
      this.#reach(blocks[blocks.indexOf(here) + aside]);
    } else if (down) {
      const distance = (block) =>
        Math.abs(block.row - here.row) * this.wavelengths +
        Math.abs(middleOf(block) - middleOf(here));
      const beyond = this.#blocks.filter((block) => Math.sign(block.row - here.row) === down);
      this.#reach(beyond.sort((a, b) => distance(a) - distance(b))[0]);
    } else return;
    event.preventDefault();
  }

  #reach(block) {
    if (!block) return;
    if (!this.#inView(block)) this.#look(middleOf(block));
    this.#body.querySelector(`[data-key="${block.key}"]`).focus();
  }

  #choose({ lightpath }) {
    if (lightpath) this.choose(lightpath);
  }

  #render() {
    const [first, count, pixels] = [this.#first, this.#count, this.element.clientWidth];
    const range = this.notation.range(first, count);
    const drawing = JSON.stringify([range, pixels, this.#strips]);
    if (drawing === this.#drawn) return;
    this.#drawn = drawing;
    setText(this.#range, range);
    this.#tools.hidden = this.wavelengths <= FEWEST_SLOTS;
    const whole = count === this.wavelengths;
    // Not `disabled`, which would drop the focus of whoever has just pressed it.
    [!first, first + count === this.wavelengths, count <= FEWEST_SLOTS, whole].forEach(
      (spent, index) => this.#buttons[index].setAttribute("aria-disabled", spent),
    );

    const share = (slots) => `${(100 * slots) / count}%`;
    const [anchor, ticks] = [this.#anchor, this.notation.ticks(first, count)];
    const tickX = ({ at }) => share(at - first);
    const drawBlock = (block) => {
      const x = share(middleOf(block) - first);
      const fits = block.caption?.length * PIXELS_A_LETTER < (pixels * block.count) / count;
      const place = { x: share(block.first - first), width: share(block.count) };
      return [
        svg("rect", { ...place, y: 1, height: 20, ...this.#behavior(block, block === anchor) }),
        fits && svg("text", { class: `on ${block.look}`, x, y: 15 }, block.caption),
        block.look.startsWith("own") && svg("text", { class: "pointer", x, y: 29 }, "▲"),
      ];
    };
    const drawStrip = ({ heading, title, blocks }) => [
      heading && html("h4", {}, heading),
      html("p", { class: "quiet" }, title),
      svg(
        "svg",
        { class: "strip", role: "group", "aria-label": title },
        svg("rect", { class: "band", width: "100%", height: 22 }),
        ticks.map((tick) => svg("line", { x1: tickX(tick), x2: tickX(tick), y2: 22 })),
        blocks.filter(this.#inView).map(drawBlock),
      ),
    ];
    // A number at either end would be cut off, or cover the unit.
    const isClear = ({ at, text }) => {
      const [x, half] = [((at - first) / count) * pixels, (text.length * PIXELS_A_LETTER) / 2];
      return x > half && x + half < pixels - this.notation.axisUnit.length * PIXELS_A_LETTER - 4;
    };
    const axis = svg(
      "svg",
      { class: "axis", "aria-hidden": true },
      ticks.filter(isClear).map((tick) => svg("text", { x: tickX(tick), y: 10 }, tick.text)),
      svg("text", { class: "unit", x: "100%", y: 10 }, this.notation.axisUnit),
    );
    fill(this.#body, this.#strips.map(drawStrip), axis);
  }

  #behavior(block, reachedByTab) {
    const describe = () => setText(this.#readout, block.text);
    return {
      class: `block ${block.look}`,
      role: block.lightpath ? "button" : "img",
      "aria-label": block.text,
      "data-key": block.key,
      tabindex: reachedByTab ? 0 : -1,
      click: () => this.#choose(block),
      pointerenter: describe,
      focus: ({ target }) => {
        this.#body.querySelector('[tabindex="0"]')?.setAttribute("tabindex", -1);
        target.tabIndex = 0;
        this.#current = block.key;
        describe();
      },
    };
  }
}
