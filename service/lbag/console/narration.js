// An event in words.

import { labelsAsText } from "./connection-labels.js";
import { counted, html } from "./dom.js";
import { outcomeInWords } from "./failures.js";
import { namedIn } from "./model.js";
import { route } from "./paths.js";

const MOST_NAMED = 5;
const WHY_RELEASED = {
  expired: ", as its duration had ended",
  unconfirmed: ", as it was not confirmed in time",
  replaced: ", to be corrected by an import",
  superseded: ", for another path of the same LSP",
  unreported: ", as its peer no longer reports it",
};
const WHY_CHANGED = {
  resources: "Used resources that had come free",
  reoptimization: "Re-optimized",
  reported: "Reported another path",
  confirmed: "Confirmed a move",
  unconfirmed: "Ended a move that was not confirmed in time",
};

function some(items, separator) {
  const more = items.length - MOST_NAMED;
  const shown = [...items.slice(0, MOST_NAMED), ...(more > 0 ? [`and ${more} more`] : [])];
  return shown.map((item, index) => [index > 0 && separator, item]);
}

/** What an update changed. `previous` has the labels and the pinning from before it. */
function edits({ connection, previous = connection }) {
  const [before, after] = [previous, connection].map(
    ({ labels }) => new Map(Object.entries(labels)),
  );
  const words = [...new Set([...before.keys(), ...after.keys()])]
    .filter((key) => before.get(key) !== after.get(key))
    .map((key) => {
      if (!before.has(key)) return `set ${key} to “${after.get(key)}”`;
      if (!after.has(key)) return `removed ${key}, which was “${before.get(key)}”`;
      return `changed ${key} from “${before.get(key)}” to “${after.get(key)}”`;
    });
  if (previous.pinned !== connection.pinned)
    words.unshift(connection.pinned ? "pinned it" : "unpinned it");
  return words.length > 0 && `: ${words.join("; ")}`;
}

/** `name` makes the element for a kind and an id. With `only`, other connections are left out. */
export function narrate(event, notation, name, only) {
  const { type, cause, connection, connection_id: id } = event;
  const labeled = (id, record) => {
    const labels = record ? labelsAsText(record) : "";
    return [name("connection", id), labels && html("bdi", { class: "quiet" }, ` (${labels})`)];
  };
  const sites = ({ segments }) =>
    [segments[0].source, ...segments.flatMap(({ hops }) => hops.map((hop) => hop.target))].join(
      " → ",
    );
  const places = ["link", "node"].flatMap((kind) =>
    namedIn(event, kind).map((each) => [`${kind} `, name(kind, each)]),
  );

  function deed() {
    if (cause === "failure" || cause === "repair")
      return [cause === "failure" ? "Cut " : "Repaired ", some(places, ", ")];
    switch (type) {
      case "connection.created":
        return [
          cause === "imported"
            ? "Imported "
            : connection.hold_expires_at
              ? "Reserved "
              : "Connected ",
          labeled(id, connection),
          `: ${notation.rate(connection.bandwidth)} on ${sites(connection.path)}`,
          connection.pinned && ", pinned",
        ];
      case "connection.confirmed":
        return ["Confirmed ", labeled(id, connection)];
      case "connection.updated":
        return ["Updated ", name("connection", id), edits(event)];
      case "connection.released":
        return ["Released ", labeled(id, event.previous), WHY_RELEASED[cause]];
      case "connections.changed":
        return WHY_CHANGED[cause] ?? `Changed connections (${cause})`;
      case "link.changed":
        return [event.maintenance ? "Started" : "Ended", " the maintenance of ", places];
      case "lightpath.lit": {
        const { id, hops } = event.lightpath;
        const where = ` on ${route(notation, hops)}, at ${notation.shortChannel(hops[0])}`;
        return ["Lit ", name("lightpath", id), where];
      }
      case "lightpath.put_out":
        return `Put out ${event.torn_down.join(", ")}`;
      case "network.replaced":
        return ["Changed the network", places.length > 0 && [" at ", some(places, ", ")]];
      default:
        return type;
    }
  }

  const outcomes = (event.connections ?? [])
    .filter((each) => !only || each.id === only)
    .sort((a, b) => (b.outcome === "down") - (a.outcome === "down"));
  const line = (each) => {
    const { path } = each.connection;
    const isOnAnotherPath = ["rerouted", "switched", "restored", "moved"].includes(each.outcome);
    return html(
      "div",
      { class: each.outcome === "down" ? "bad" : "" },
      labeled(each.id, each.connection),
      `: ${outcomeInWords(each)}${isOnAnotherPath ? `, on ${sites(path)}` : ""}`,
    );
  };
  const more = outcomes.length - MOST_NAMED;
  return [
    deed(),
    outcomes.slice(0, MOST_NAMED).map(line),
    more > 0 && html("div", {}, `and ${counted(more, "other connection")}`),
  ];
}
