// The panel about whatever is chosen: a link, a node or a connection.

import { change, itemPath } from "./api.js";
import { byId, counted, fill, html, kilometers } from "./dom.js";
import { describeOutcomes, toggle, verbFor } from "./failures.js";
import { describePath } from "./paths.js";

const MOST_CELLS = 2_048;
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
  return [connection.state, protection, connection.pending_path && "moving"]
    .filter(Boolean)
    .join(", ");
};

export class Details {
  // These stay while the body is redrawn, so that they can be pressed under any traffic.
  #title = html("h2");
  #action = html("button", { type: "button", id: "action" });
  #error = html("p", { class: "bad", role: "alert" });
  #body = html("div");
  #pressed = false;

  constructor(choose) {
    this.choose = choose;
    fill(
      byId("details"),
      this.#title,
      html("p", { class: "actions" }, this.#action),
      this.#error,
      this.#body,
    );
    this.#body.addEventListener("pointerdown", () => (this.#pressed = true));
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
    this.#action.parentElement.hidden = !item;
    this.#error.hidden = !this.#error.textContent;
    if (!item) {
      fill(
        this.#body,
        (chosen ? ["It is no longer there."] : INTRODUCTION).map((text) =>
          html("p", { class: "quiet" }, text),
        ),
      );
    } else if (chosen.kind === "connection") {
      this.#offer("Release", () => change("DELETE", itemPath("connections", item.id)));
      fill(this.#body, this.#connection(item));
    } else {
      this.#offer(`${verbFor(chosen.kind, item.down)} ${chosen.kind}…`, () =>
        toggle(chosen.kind, item),
      );
      const result = reaction?.[chosen.kind] === item.id && [
        html("h3", {}, item.down ? "After the failure" : "After the repair"),
        describeOutcomes(reaction.connections, (id) => this.#name("connection", id)),
      ];
      fill(this.#body, result, chosen.kind === "link" ? this.#link(item) : this.#node(item));
    }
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

  #name(kind, id) {
    const click = () => {
      this.choose(kind, id);
      byId("details").focus({ preventScroll: true });
    };
    return html(
      "button",
      { type: "button", class: "name", "data-key": `${kind} ${id}`, click },
      id,
    );
  }

  #connection(connection) {
    const { request } = connection;
    const facts = [
      counted(connection.bandwidth, "unit"),
      stateOf(connection),
      `policy ${request.policy}`,
      connection.reroutes > 0 && counted(connection.reroutes, "reroute"),
    ];
    return [
      html(
        "p",
        {},
        this.#name("node", connection.source),
        request.bidirectional ? " ⇄ " : " → ",
        this.#name("node", connection.destination),
      ),
      html("p", { class: "quiet" }, facts.filter(Boolean).join(" · ")),
      !connection.path &&
        html("p", { class: "bad" }, "It has no path, and comes back by itself when there is one."),
      describePath("Path", connection.path),
      describePath("Backup", connection.backup),
      describePath("Moving to", connection.pending_path),
    ];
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
          this.model.isDark(link) ? " down" : ` ${Math.max(...link.lit)} of ${link.channels} lit`,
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
    const status = link.down ? "Down" : this.model.isDark(link) ? "An end is down" : "Up";
    const facts = [
      status,
      link.length_km != null && kilometers(link.length_km),
      counted(link.fibers, "fiber"),
      link.srlgs.length > 0 && `SRLGs ${link.srlgs.join(", ")}`,
    ];
    const ways = [
      [link.source, link.target],
      [link.target, link.source],
    ]
      .slice(0, 1 + link.bidirectional)
      .map(([from, to]) => {
        const channels = [...link.lightpaths].flatMap((lightpath) =>
          lightpath.hops
            .filter((hop) => hop.link === link.id && hop.source === from)
            .map((hop) => ({ ...hop, lightpath })),
        );
        channels.sort((a, b) => a.fiber - b.fiber || a.wavelength - b.wavelength);
        return { name: `${from} → ${to}`, channels };
      });
    return [
      html("p", { class: "quiet" }, facts.filter(Boolean).join(" · ")),
      ways.map(({ name, channels }) => [
        html("h3", {}, `${name}: ${channels.length} of ${link.channels} lit`),
        this.#fibers(link, channels),
      ]),
      ways.map(
        ({ name, channels }) =>
          channels.length > 0 && [
            html("h3", {}, `What rides ${name}`),
            html(
              "ul",
              {},
              channels.slice(0, MOST_LISTED).map((channel) => this.#riders(link, channel)),
            ),
          ],
      ),
    ];
  }

  #fibers(link, channels) {
    const { wavelengths } = this.model.network;
    const lit = new Map(
      channels.map((channel) => [
        channel.fiber * wavelengths + channel.wavelength,
        channel.lightpath,
      ]),
    );
    const cell = (fiber, wavelength) => {
      const lightpath = lit.get(fiber * wavelengths + wavelength);
      const look = lightpath
        ? lightpath.pending
          ? "pending"
          : "lit"
        : link.reserved_wavelengths.includes(wavelength)
          ? "reserved"
          : "free";
      return html(
        "span",
        { class: `cell ${look}`, title: `λ${wavelength}: ${lightpath?.id ?? look}` },
        wavelength,
      );
    };
    const shown = Math.min(link.fibers, Math.ceil(MOST_CELLS / wavelengths));
    const rows = Array.from({ length: shown }, (_, fiber) =>
      html(
        "div",
        {},
        link.fibers > 1 && html("span", { class: "quiet" }, `Fiber ${fiber}`),
        html(
          "div",
          { class: "cells", "aria-hidden": true },
          Array.from({ length: wavelengths }, (_, wavelength) => cell(fiber, wavelength)),
        ),
      ),
    );
    return [
      rows,
      shown < link.fibers &&
        html("p", { class: "quiet" }, `and ${counted(link.fibers - shown, "more fiber")}`),
    ];
  }

  #riders(link, { fiber, wavelength, lightpath }) {
    const { model } = this;
    const fullness = `${model.carried(lightpath)} of ${model.network.capacity} units${lightpath.pending ? ", pending" : ""}`;
    return html(
      "li",
      { class: "rider" },
      html("b", {}, `λ${wavelength}${link.fibers > 1 ? ` on fiber ${fiber}` : ""}`),
      ` ${lightpath.id}, ${lightpath.source} → ${lightpath.destination}, ${fullness}`,
      html("br"),
      [...lightpath.riders].slice(0, MOST_LISTED).map((id) => this.#name("connection", id)),
    );
  }
}
