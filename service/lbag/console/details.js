// The panel about whatever is chosen: a link, a node, a lightpath or a connection.

import { change, itemPath } from "./api.js";
import { byId, counted, fill, html, kilometers } from "./dom.js";
import { describeOutcomes, toggle, verbFor } from "./failures.js";
import { pathOf, segmentsOf } from "./model.js";
import { describePath, route } from "./paths.js";
import { describeFigures, describeSignal, isBelowMargin } from "./signal.js";
import { Spectrum } from "./spectrum.js";
import { stripsOfLink, stripsOfPaths } from "./strips.js";

const MOST_LISTED = 200;
const INTRODUCTION = [
  "Lines are fiber links. A lightpath is one wavelength lit across several of them, from a transmitter to a receiver.",
  "Connections are smaller than a wavelength, so they share lightpaths, and may change from one to another on the way. That is grooming.",
  "Click two nodes to see the path that a connection would get. Click a link to see what rides on it, or to cut it.",
];

export const stateOf = (connection) => {
  const protection = connection.backup
    ? "protected"
    : connection.request.protection !== "none" && "no backup";
  const fails = (path) => segmentsOf(path).some(isBelowMargin);
  return [
    connection.state,
    protection,
    connection.pending_path && "moving",
    fails(connection.path) && "below margin",
    fails(connection.backup) && "backup below margin",
  ]
    .filter(Boolean)
    .join(", ");
};

export class Details {
  // These stay while the rest is redrawn, so that they can be pressed under any traffic.
  #title = html("h2");
  #action = html("button", { type: "button", id: "action" });
  #error = html("p", { class: "bad", role: "alert" });
  #above = html("div");
  #spectrum = new Spectrum((id) => this.#goTo("lightpath", id));
  #below = html("div");
  #pressed = false;

  constructor(choose) {
    this.choose = choose;
    fill(
      byId("details"),
      this.#title,
      html("p", { class: "actions" }, this.#action),
      this.#error,
      this.#above,
      this.#spectrum.element,
      this.#below,
    );
    for (const part of [this.#above, this.#below])
      part.addEventListener("pointerdown", () => (this.#pressed = true));
    for (const end of ["pointerup", "pointercancel"])
      addEventListener(end, () => setTimeout(() => (this.#pressed = false)));
  }

  /** `reaction` is the latest failure or repair. */
  draw(model, chosen, reaction) {
    if (this.chosen !== chosen) this.#error.textContent = "";
    else if (this.#pressed) return;
    Object.assign(this, { model, chosen });
    const item = chosen && model[`${chosen.kind}s`].get(chosen.id);
    this.#title.textContent = chosen
      ? `${chosen.kind[0].toUpperCase()}${chosen.kind.slice(1)} ${chosen.id}`
      : "Two layers";
    this.#action.parentElement.hidden = !item || chosen.kind === "lightpath";
    this.#error.hidden = !this.#error.textContent;
    const { above, strips = [], below } = this.#parts(chosen, item, reaction);
    fill(this.#above, above);
    this.#spectrum.draw(model, strips, chosen);
    fill(this.#below, below);
  }

  /** The strips of spectrum, and what stands above and below them. */
  #parts(chosen, item, reaction) {
    if (!item) {
      const texts = chosen ? ["It is no longer there."] : INTRODUCTION;
      return { above: texts.map((text) => html("p", { class: "quiet" }, text)) };
    }
    const [{ kind }, { notation }] = [chosen, this.model];
    if (kind === "lightpath") return this.#lightpath(item);
    if (kind === "connection") {
      this.#offer("Release", () => change("DELETE", itemPath("connections", item.id)));
      return this.#connection(item);
    }
    this.#offer(`${verbFor(kind, item.down)} ${kind}…`, () => toggle(notation, kind, item));
    const result = reaction?.[kind] === item.id && [
      html("h3", {}, item.down ? "After the failure" : "After the repair"),
      describeOutcomes(notation, reaction.connections, (id) => this.#name("connection", id)),
    ];
    const parts = kind === "link" ? this.#link(item) : { above: this.#node(item) };
    return { ...parts, above: [result, parts.above] };
  }

  #offer(label, act) {
    if (this.#action.textContent !== label) this.#action.textContent = label;
    this.#action.onclick = async () => {
      this.#error.textContent = await act().then(
        () => "",
        (problem) => problem.message,
      );
      this.#error.hidden = !this.#error.textContent;
    };
  }

  #goTo(kind, id) {
    this.choose(kind, id);
    byId("details").focus({ preventScroll: true });
  }

  #name(kind, id) {
    const click = () => this.#goTo(kind, id);
    return html(
      "button",
      { type: "button", class: "name", "data-key": `${kind} ${id}`, click },
      id,
    );
  }

  #connection(connection) {
    const { request, path, backup, pending_path: pending } = connection;
    const { notation } = this.model;
    const paths = { Path: path, Backup: backup, "Moving to": pending };
    const facts = [
      notation.rate(connection.bandwidth),
      request.grooming === false && "wavelength service",
      stateOf(connection),
      `policy ${request.policy}`,
      connection.reroutes > 0 && counted(connection.reroutes, "reroute"),
    ];
    const above = [
      html(
        "p",
        {},
        this.#name("node", connection.source),
        request.bidirectional ? " ⇄ " : ` ${notation.arrow} `,
        this.#name("node", connection.destination),
      ),
      html("p", { class: "quiet" }, facts.filter(Boolean).join(" · ")),
      !path &&
        html("p", { class: "bad" }, "It has no path, and comes back by itself when there is one."),
      Object.entries(paths).map(([name, each]) => describePath(notation, name, each)),
    ];
    return { above, strips: stripsOfPaths(this.model, paths) };
  }

  #node(node) {
    const pool = (name, used, total) =>
      html(
        "label",
        {},
        `${name}: ${used} of ${total} in use`,
        html("meter", { value: used, max: total || 1 }),
      );
    const { kind, range } = node.conversion;
    const linkRow = (link) =>
      html(
        "li",
        {},
        this.#name("link", link.id),
        html(
          "span",
          { class: "quiet" },
          this.model.isDark(link)
            ? " down"
            : ` ${this.model.notation.lit(Math.max(...link.lit), link.channels)}`,
        ),
      );
    return [
      html(
        "p",
        { class: "quiet" },
        `${node.down ? "Down" : "Up"} · wavelength conversion: ${kind}${range ? `, range ${range}` : ""}`,
      ),
      pool("Transmitters", node.sending, node.transmitters),
      pool("Receivers", node.receiving, node.receivers),
      html("h3", {}, counted(node.links.length, "link")),
      html("ul", {}, node.links.slice(0, MOST_LISTED).map(linkRow)),
    ];
  }

  #link(link) {
    const { model } = this;
    const status = link.down ? "Down" : model.isDark(link) ? "An end is down" : "Up";
    const facts = [
      status,
      link.length_km != null && kilometers(link.length_km),
      counted(link.fibers, "fiber"),
      link.srlgs.length > 0 && `SRLGs ${link.srlgs.join(", ")}`,
    ];
    const ways = model.ways(link).map(([from, to], way) => ({
      name: `${from} ${model.notation.arrow} ${to}`,
      lit: model.notation.lit(link.lit[way], link.channels),
      channels: model.channels(link, from),
    }));
    return {
      above: [
        html("p", { class: "quiet" }, facts.filter(Boolean).join(" · ")),
        describeFigures(link),
      ],
      strips: stripsOfLink(model, link),
      below: ways.map(({ name, lit, channels }) => [
        html("h3", {}, `${name}: ${lit}`),
        html(
          "ul",
          {},
          channels.slice(0, MOST_LISTED).map((channel) => this.#channel(link, channel)),
          channels.length > MOST_LISTED &&
            html("li", {}, `and ${channels.length - MOST_LISTED} more`),
        ),
      ]),
    };
  }

  #channel(link, { lightpath, ...hop }) {
    const { model } = this;
    const { id, mode, source, destination } = lightpath;
    const ends = `${source} ${model.notation.arrow} ${destination}`;
    const fiber = link.fibers > 1 ? ` on fiber ${hop.fiber}` : "";
    return html(
      "li",
      { class: "rider" },
      html("b", {}, `${model.notation.channel(hop)}${fiber}`),
      ` ${[id, mode, ends, model.fullness(lightpath)].filter(Boolean).join(", ")}`,
      describeSignal(lightpath) ?? html("br"),
      this.#riders(lightpath),
    );
  }

  #lightpath(lightpath) {
    const { model } = this;
    const { mode, hops, riders } = lightpath;
    const facts = [mode, model.notation.channel(hops[0]), model.fullness(lightpath)];
    return {
      above: [
        html("p", {}, route(model.notation, hops)),
        html("p", { class: "quiet" }, facts.filter(Boolean).join(" · ")),
        describeSignal(lightpath),
      ],
      strips: stripsOfPaths(model, { Lightpath: pathOf(lightpath) }),
      below: [
        html("h3", {}, counted(riders.size, "connection")),
        html("p", { class: "rider" }, this.#riders(lightpath)),
      ],
    };
  }

  #riders(lightpath) {
    return [...lightpath.riders].slice(0, MOST_LISTED).map((id) => this.#name("connection", id));
  }
}
