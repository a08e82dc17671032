// The panel about whatever is chosen: a link, a node, a lightpath or a connection.

import { describeAddress } from "./addresses.js";
import { change, itemPath } from "./api.js";
import { describeLabels, editLabels } from "./connection-labels.js";
import { ask } from "./dialogs.js";
import { byId, counted, fill, html, kilometers, moment, setText } from "./dom.js";
import { describeOutcomes, toggle, verbFor } from "./failures.js";
import { isDown, namedIn, pathOf } from "./model.js";
import { describePath, route } from "./paths.js";
import { describeFigures, describeSignal } from "./signal.js";
import { Spectrum } from "./spectrum.js";
import { connectionState, lightpathRemarks, linkState } from "./states.js";
import { stripsOfLink, stripsOfPaths } from "./strips.js";

const MOST_LISTED = 200;
const WAITS_FOR_A_PATH = "It has no path, and comes back by itself when there is one.";
const WAITS_FOR_REPAIR = "It is pinned, so it keeps its path, and is down until the repair.";
const INTRODUCTION = [
  "Lines are fiber links. A lightpath is one wavelength lit across several of them, from a transmitter to a receiver.",
  "Connections are smaller than a wavelength, so they share lightpaths, and may change from one to another on the way. That is grooming.",
  "Click two nodes to see the path that a connection would get. Click a link to see what rides on it, or to cut it.",
];

function askToRelease(connection, release) {
  const warning = html("p", {}, "It is pinned, so it may be a circuit that is in service.");
  ask(`Release ${connection.id}?`, [warning, describeLabels(connection)], "Release", release);
}

export class Details {
  // These stay while the rest is redrawn, so that they can be pressed under any traffic.
  #title = html("h2");
  #actions = html("p", { class: "actions" });
  #error = html("p", { class: "bad", role: "alert" });
  #above = html("div");
  #spectrum = new Spectrum((id) => this.#goTo("lightpath", id));
  #below = html("div");
  #pressed = false;

  /** `showHistory` is given a kind and an id, and `planOutage` the parts of one and a status. */
  constructor({ choose, showHistory, planOutage }) {
    Object.assign(this, { choose, showHistory, planOutage });
    fill(
      byId("details"),
      this.#title,
      this.#actions,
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
    this.#offer(item ? this.#actionsOn(chosen.kind, item) : {});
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
    if (kind === "connection") return this.#connection(item);
    const result = reaction &&
      namedIn(reaction, kind).includes(item.id) && [
        html("h3", {}, item.down ? "After the failure" : "After the repair"),
        describeOutcomes(notation, reaction.connections, (id) => this.#name("connection", id)),
      ];
    const parts = kind === "link" ? this.#link(item) : { above: this.#node(item) };
    return { ...parts, above: [result, parts.above] };
  }

  /** What each button does, by its text. */
  #actionsOn(kind, item) {
    const path = itemPath(`${kind}s`, item.id);
    const remove = () => change("DELETE", path);
    const History = () => this.showHistory(kind, item.id);
    if (kind === "lightpath") return item.permanent ? { "Put out": remove } : {};
    if (kind === "connection")
      return {
        "Edit labels…": () => editLabels(item),
        [item.pinned ? "Unpin" : "Pin"]: () => change("PATCH", path, { pinned: !item.pinned }),
        History,
        ...(item.pinned ? { "Release…": () => askToRelease(item, remove) } : { Release: remove }),
      };
    const failure = {
      [`${verbFor(kind, item.down)} ${kind}…`]: () => toggle(this.model.notation, kind, item),
    };
    if (kind === "node") return failure;
    const maintenance = !item.maintenance;
    return {
      ...failure,
      [`${maintenance ? "Start" : "End"} maintenance`]: () =>
        change("PATCH", path, { maintenance }),
      History,
    };
  }

  #offer(actions) {
    const [entries, buttons] = [Object.entries(actions), this.#actions.children];
    while (buttons.length > entries.length) this.#actions.lastChild.remove();
    while (buttons.length < entries.length)
      this.#actions.append(html("button", { type: "button" }));
    this.#actions.hidden = !entries.length;
    entries.forEach(([text, act], index) => {
      setText(buttons[index], text);
      buttons[index].onclick = async () => {
        this.#error.textContent = "";
        try {
          await act();
        } catch (problem) {
          this.#error.textContent = problem.message;
        }
        this.#error.hidden = !this.#error.textContent;
      };
    });
  }

  #goTo(kind, id) {
    this.choose(kind, id);
    byId("details").focus({ preventScroll: true });
  }

  #name(kind, id, click = () => this.#goTo(kind, id)) {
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
      connectionState(connection),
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
      connection.created_at &&
        html("p", { class: "quiet" }, "Created ", moment(connection.created_at)),
      describeLabels(connection),
      isDown(connection) && html("p", { class: "bad" }, path ? WAITS_FOR_REPAIR : WAITS_FOR_A_PATH),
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
      describeAddress("node", node),
      pool("Transmitters", node.sending, node.transmitters),
      pool("Receivers", node.receiving, node.receivers),
      html("h3", {}, counted(node.links.length, "link")),
      html("ul", {}, node.links.slice(0, MOST_LISTED).map(linkRow)),
    ];
  }

  #link(link) {
    const { model } = this;
    const facts = [
      linkState(model, link),
      link.length_km != null && kilometers(link.length_km),
      counted(link.fibers, "fiber"),
    ];
    const duct = (id) =>
      this.#name("srlg", id, () => this.planOutage([["srlgs", id]], link.down ? "up" : "down"));
    const ways = model.ways(link).map(([from, to], way) => ({
      name: `${from} ${model.notation.arrow} ${to}`,
      lit: model.notation.lit(link.lit[way], link.channels),
      channels: model.channels(link, from),
    }));
    return {
      above: [
        html("p", { class: "quiet" }, facts.filter(Boolean).join(" · ")),
        describeAddress("link", link),
        link.maintenance && html("p", {}, "What is on it stays, and nothing new is put on it."),
        link.srlgs.length > 0 &&
          html("p", { class: "names quiet" }, "Try an outage of its SRLG: ", link.srlgs.map(duct)),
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
    const facts = [mode, ends, model.fullness(lightpath), lightpathRemarks(model, lightpath)];
    const fiber = link.fibers > 1 ? ` on fiber ${hop.fiber}` : "";
    return html(
      "li",
      { class: "rider" },
      html("b", {}, `${model.notation.channel(hop)}${fiber}`),
      " ",
      this.#name("lightpath", id),
      `, ${facts.filter(Boolean).join(", ")}`,
      describeSignal(lightpath) ?? html("br"),
      this.#riders(lightpath),
    );
  }

  #lightpath(lightpath) {
    const { model } = this;
    const { mode, hops, riders } = lightpath;
    const facts = [
      mode,
      model.notation.channel(hops[0]),
      model.fullness(lightpath),
      lightpathRemarks(model, lightpath),
    ];
    const warnings = [
      model.isCut(lightpath) && "It crosses a cut, and keeps its channel until the repair.",
      lightpath.beyond_reach && "⚠ It is longer than its reach, so nothing new is put on it.",
    ];
    return {
      above: [
        html("p", {}, route(model.notation, hops)),
        html("p", { class: "quiet" }, facts.filter(Boolean).join(" · ")),
        warnings.map((text) => text && html("p", { class: "bad" }, text)),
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
    const names = [...lightpath.riders].slice(0, MOST_LISTED);
    return html(
      "span",
      { class: "names" },
      names.map((id) => this.#name("connection", id)),
    );
  }
}
