// The map: links by use, lightpaths as arcs over them, nodes, and what is highlighted.

import { byId, fill, percent, svg } from "./dom.js";
import { placeNames } from "./node-names.js";
import { layout } from "./layout.js";
import { Viewport } from "./viewport.js";

const USE_STEPS = [1e-9, 0.4, 0.7, 1];
const DENSE_PIXELS = 36; // Of a typical link. Below it, lines are finer and names wait for a zoom.
const NODES_IN_VIEW = 50;
const SETTLE_MS = 120;
const PARALLEL_PIXELS = 16;
const SHORT_CAPTION = 4; // Letters. A longer one, such as a frequency, needs a long link,
const PIXELS_A_LETTER = 30; // or it would cover the names of the nodes.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const round = (point) => point.map((at) => at.toFixed(1)).join(" ");

/** The point to the side of the middle of a line, through which a curve bends. */
function bend([ax, ay], [bx, by], pixels) {
  const share = pixels / (Math.hypot(bx - ax, by - ay) || 1);
  return [(ax + bx) / 2 + (by - ay) * share, (ay + by) / 2 - (bx - ax) * share];
}

export class NetworkMap {
  #element = byId("map");
  #nodes = new Map();
  #links = new Map();
  #shown = {};
  #placed = { scale: 1, shift: [0, 0] };
  #settling = 0;

  constructor(choose) {
    this.choose = choose;
    this.viewport = new Viewport(this.#element, () => this.#follow());
    byId("zoom-in").onclick = () => this.viewport.zoom(1.6);
    byId("zoom-out").onclick = () => this.viewport.zoom(1 / 1.6);
    byId("zoom-fit").onclick = () => this.viewport.fit();
    byId("show-lightpaths").onchange = () => this.draw(this.#shown);
  }

  /** The view stays as it is if the nodes and links are the same. */
  setModel(model) {
    const shape = JSON.stringify([
      model.network.nodes.map((n) => [n.id, n.latitude, n.longitude]),
      model.network.links.map((l) => [l.id, l.source, l.target]),
    ]);
    this.model = model;
    this.#shown = {};
    if (shape === this.shape) return;
    this.shape = shape;
    const points = layout(model);
    this.#nodes = new Map(
      [...points].map(([id, point], i) => [id, { point, element: this.#nodeElement(id, i) }]),
    );
    this.#links = new Map([...model.links.values()].map((link) => [link.id, this.#linkView(link)]));
    fill(
      byId("node-layer"),
      [...this.#nodes.values()].map((node) => node.element),
    );
    fill(
      byId("link-layer"),
      [...this.#links.values()].map((link) => [link.line, link.target]),
    );
    this.viewport.fit([...points.values()]);
    this.#place();
  }

  find(kind, id) {
    const node = kind === "node" ? id : this.model.links.get(id).source;
    const { point } = this.#nodes.get(node);
    const zoom = Math.sqrt(this.#nodes.size / NODES_IN_VIEW);
    if (zoom > 1) this.viewport.center(point, zoom);
    else this.viewport.reveal(point);
  }

  /** `shown` has what is `chosen`, the `ends` picked, `paths` and `backups`, and what to `blame`. */
  draw(shown) {
    this.#shown = shown;
    const { model } = this;
    if (!model) return;
    const isChosen = (kind, id) => shown.chosen?.kind === kind && shown.chosen.id === id;
    for (const [id, view] of this.#links) {
      const link = model.links.get(id);
      const look = model.isDark(link)
        ? "down"
        : `use-${USE_STEPS.filter((step) => model.use(link) >= step).length}`;
      if (view.look !== look) view.line.setAttribute("class", `fiber ${(view.look = look)}`);
      view.target.classList.toggle("maintenance", Boolean(link.maintenance));
      view.target.classList.toggle("chosen", isChosen("link", id));
    }
    for (const [id, { element }] of this.#nodes) {
      element.classList.toggle("down", Boolean(model.nodes.get(id).down));
      element.classList.toggle("chosen", isChosen("node", id) || Boolean(shown.ends?.includes(id)));
    }
    this.#drawLightpaths(shown.chosen);
    this.#drawHighlights(shown);
  }

  #nodeElement(id, index) {
    const attributes = {
      class: "node",
      role: "button",
      "aria-label": id,
      tabindex: index ? -1 : 0,
      click: () => this.choose("node", id),
      keydown: (event) => this.#onKey(event, id),
      focus: (event) => {
        byId("node-layer").querySelector('[tabindex="0"]').tabIndex = -1;
        event.target.tabIndex = 0;
        this.viewport.reveal(this.#nodes.get(id).point);
      },
    };
    return svg("g", attributes, svg("circle", { r: 6 }), svg("text", { y: -11 }, id));
  }

  #linkView(link) {
    const parallel = this.model.nodes
      .get(link.source)
      .links.filter((other) => [other.source, other.target].includes(link.target));
    const side =
      (parallel.indexOf(link) - (parallel.length - 1) / 2) * (link.source < link.target ? 1 : -1);
    const title = svg("title");
    const describe = () => {
      const now = this.model.links.get(link.id);
      const state = this.model.isDark(now) ? "down" : `${percent(this.model.use(now))} in use`;
      title.textContent = `${link.id}: ${state}${now.maintenance ? ", in maintenance" : ""}`;
    };
    const attributes = {
      class: "target",
      "data-link": link.id,
      click: () => this.choose("link", link.id),
      pointerenter: describe,
    };
    return {
      link,
      offset: side * Math.min(PARALLEL_PIXELS, 60 / parallel.length),
      line: svg("path"),
      target: svg("path", attributes, title),
    };
  }

  #onKey(event, id) {
    const way = ARROWS[event.key];
    if (event.key === "Enter" || event.key === " ") this.choose("node", id);
    else if (event.key === "+" || event.key === "-")
      this.viewport.zoom(event.key === "+" ? 1.6 : 1 / 1.6, this.#nodes.get(id).at);
    else if (way) this.#nearest(this.#nodes.get(id).point, way)?.element.focus();
    else return;
    event.preventDefault();
  }

  #nearest([x, y], [wx, wy]) {
    let [best, least] = [null, Infinity];
    for (const node of this.#nodes.values()) {
      const [dx, dy] = [node.point[0] - x, node.point[1] - y];
      const [ahead, aside] = [dx * wx + dy * wy, Math.abs(dx * wy - dy * wx)];
      if (ahead > 0 && ahead + 2 * aside < least) [best, least] = [node, ahead + 2 * aside];
    }
    return best;
  }

  /** While the view moves, the last drawing is only stretched, which is smooth at any size. */
  #follow() {
    const zoom = this.viewport.scale / this.#placed.scale;
    const [x, y] = this.viewport.shift.map((at, axis) => at - zoom * this.#placed.shift[axis]);
    byId("drawing").style.transform = `translate(${x}px, ${y}px) scale(${zoom})`;
    clearTimeout(this.#settling);
    this.#settling = setTimeout(
      () => this.#place(),
      this.#nodes.size > NODES_IN_VIEW ? SETTLE_MS : 0,
    );
  }

  /** Everything is placed in pixels, so that lines and text keep their size at any zoom. */
  #place() {
    if (!this.model) return;
    this.#placed = { scale: this.viewport.scale, shift: this.viewport.shift };
    byId("drawing").style.transform = "";
    for (const node of this.#nodes.values()) {
      node.at = this.viewport.toPixels(node.point);
      node.element.setAttribute("transform", `translate(${round(node.at)})`);
    }
    const lengths = [];
    for (const view of this.#links.values()) {
      const [a, b] = [view.link.source, view.link.target].map((id) => this.#nodes.get(id).at);
      Object.assign(view, {
        control: bend(a, b, 2 * view.offset),
        middle: bend(a, b, view.offset),
      });
      view.d = `M${round(a)}Q${round(view.control)} ${round(b)}`;
      for (const path of [view.line, view.target]) path.setAttribute("d", view.d);
      view.pixels = Math.hypot(b[0] - a[0], b[1] - a[1]);
      lengths.push(view.pixels);
    }
    this.dense = lengths.sort((a, b) => a - b)[lengths.length >> 1] < DENSE_PIXELS;
    this.#element.classList.toggle("dense", this.dense);
    this.#element.classList.toggle("nameless", this.dense && this.#nodes.size > NODES_IN_VIEW);
    if (!this.dense || this.#nodes.size <= NODES_IN_VIEW)
      placeNames(this.#nodes, this.viewport.size);
    this.draw(this.#shown);
  }

  /** With a node or a link chosen, only its own. */
  #drawLightpaths(chosen) {
    const [lit, cut] = [new Set(), new Set()];
    let lightpaths = byId("show-lightpaths").checked ? [...this.model.lightpaths.values()] : [];
    if (chosen?.kind === "node")
      lightpaths = lightpaths.filter((lp) => [lp.source, lp.destination].includes(chosen.id));
    if (chosen?.kind === "link")
      lightpaths = lightpaths.filter((lp) => lp.hops.some((hop) => hop.link === chosen.id));
    for (const lightpath of lightpaths) {
      const [a, b] = [lightpath.source, lightpath.destination].map((id) => this.#nodes.get(id).at);
      (this.model.isCut(lightpath) ? cut : lit).add(
        `M${round(a)}Q${round(bend(a, b, 10 + Math.hypot(b[0] - a[0], b[1] - a[1]) / 8))} ${round(b)}`,
      );
    }
    byId("lightpath-layer").setAttribute("d", [...lit].join(""));
    byId("cut-lightpath-layer").setAttribute("d", [...cut].join(""));
  }

  #drawHighlights({ paths = [], backups = [], blame = {}, planned = false }) {
    const [lines, marks] = [[], []];
    const mark = (kind, [x, y], text) =>
      marks.push(svg("text", { class: `mark ${kind}`, x, y }, text));
    const at = (id) => this.#nodes.get(id).at;
    for (const path of [...backups, ...paths]) {
      const captioned = paths.length === 1 && path === paths[0];
      for (const { hops, source, new: isNew } of path.segments.filter((s) =>
        s.hops.every((hop) => this.#links.has(hop.link)),
      )) {
        const d = `M${round(at(source))}${hops.map((hop) => `Q${round(this.#links.get(hop.link).control)} ${round(at(hop.target))}`).join("")}`;
        const look = [
          "route",
          planned && isNew && "new",
          backups.includes(path) && "backup",
          this.model.isCut({ hops }) && "down",
        ]
          .filter(Boolean)
          .join(" ");
        lines.push(svg("path", { class: "casing", d }), svg("path", { class: look, d }));
        if (!captioned) continue;
        if (source !== path.segments[0].source) mark("stop", at(source), "■");
        hops.forEach((hop, i) => {
          const converted = i > 0 && hop.wavelength !== hops[i - 1].wavelength;
          if (converted) mark("stop", at(hop.source), "◆");
          const [view, text] = [this.#links.get(hop.link), this.model.notation.shortChannel(hop)];
          const fits = view.pixels > (text.length - SHORT_CAPTION) * PIXELS_A_LETTER;
          if (fits && !this.dense && !this.model.links.get(hop.link).down)
            mark("wavelength", view.middle, text);
        });
      }
    }
    for (const [id, view] of this.#links)
      if (this.model.links.get(id).down) mark("cut", view.middle, "✕");
    for (const [id, node] of this.model.nodes) if (node.down) mark("cut", at(id), "✕");
    const blamedLinks = (blame.links ?? []).map((id) => this.#links.get(id)).filter(Boolean);
    const blamedNodes = (blame.nodes ?? []).filter((id) => this.#nodes.has(id));
    for (const view of blamedLinks) lines.push(svg("path", { class: "blamed", d: view.d }));
    for (const point of [...blamedLinks.map((view) => view.middle), ...blamedNodes.map(at)]) {
      marks.push(svg("circle", { class: "badge", cx: point[0], cy: point[1], r: 10 }));
      mark("blame", point, "!");
    }
    this.#element.classList.toggle("routing", paths.length > 0);
    fill(byId("route-layer"), lines);
    fill(byId("mark-layer"), marks);
  }
}
