// Cutting and repairing, after a dry run that shows what it would do.

import { call, change, itemPath } from "./api.js";
import { describeLabels } from "./connection-labels.js";
import { ask } from "./dialogs.js";
import { counted, html } from "./dom.js";

const MOST_LISTED = 50;
const OUTCOMES = {
  down: "down, with no path left",
  down_pinned: "pinned, and down until the repair",
  switched: "switched to the backup",
  rerouted: "rerouted",
  restored: "restored",
  backup_lost: "left without a backup",
  backup_restored: "protected by its backup again",
  disjointness_lost: "no longer disjoint from another",
  new_backup: "given a new backup",
  moved: "moved",
  move_held: "to be moved once that is confirmed",
  move_undone: "kept from a held move",
};

const kindOf = ({ outcome, connection }) =>
  outcome === "down" && connection.pinned ? "down_pinned" : outcome;
export const outcomeInWords = (each) => OUTCOMES[kindOf(each)] ?? each.outcome;

/** `name` makes the element for a connection's id. */
export function describeOutcomes(notation, outcomes, name = (id) => id) {
  if (!outcomes.length) return html("p", {}, "No connection is affected.");
  const order = Object.keys(OUTCOMES);
  const sorted = outcomes.toSorted((a, b) => order.indexOf(kindOf(a)) - order.indexOf(kindOf(b)));
  const totals = [...Map.groupBy(sorted, kindOf)].map(([kind, group]) => {
    const units = group.reduce((sum, each) => sum + each.connection.bandwidth, 0);
    const text = `${counted(group.length, "connection")} (${notation.rate(units)}) ${outcomeInWords(group[0])}`;
    return html("p", { class: kind.startsWith("down") ? "bad" : "" }, html("b", {}, text));
  });
  const row = ({ id, outcome, connection }) =>
    html(
      "li",
      {},
      name(id),
      html(
        "span",
        { class: "quiet" },
        ` ${connection.source} ${notation.arrow} ${connection.destination}: ${outcomeInWords({ outcome, connection })}`,
      ),
      describeLabels(connection),
    );
  const more =
    sorted.length > MOST_LISTED && html("li", {}, `and ${sorted.length - MOST_LISTED} more`);
  return [totals, html("ul", {}, sorted.slice(0, MOST_LISTED).map(row), more)];
}

export const describeDryRun = (notation, { connections }) => [
  html("p", { class: "quiet" }, "As things stand, this would be the result:"),
  describeOutcomes(notation, connections),
];

export const verbFor = (kind, down) => (down ? "Repair" : kind === "link" ? "Cut" : "Fail");

export async function toggle(notation, kind, { id, down }) {
  const path = itemPath(`${kind}s`, id);
  const status = down ? "up" : "down";
  const foreseen = await call("PATCH", path, { status, dry_run: true });
  const verb = verbFor(kind, down);
  ask(`${verb} ${kind} ${id}?`, describeDryRun(notation, foreseen), verb, () =>
    change("PATCH", path, { status }),
  );
}
