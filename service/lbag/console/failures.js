// Cutting and repairing, after a dry run that shows what it would do.

import { call, change, itemPath } from "./api.js";
import { byId, counted, fill, html } from "./dom.js";

const MOST_LISTED = 50;
const OUTCOMES = {
  down: "down, with no path left",
  switched: "switched to the backup",
  rerouted: "rerouted",
  restored: "restored",
  backup_lost: "left without a backup",
  disjointness_lost: "no longer disjoint from another",
  new_backup: "given a new backup",
  move_undone: "kept from a held move",
};

/** `name` makes the element for a connection's id. */
export function describeOutcomes(notation, outcomes, name = (id) => id) {
  if (!outcomes.length) return html("p", {}, "No connection is affected.");
  const order = Object.keys(OUTCOMES);
  const sorted = outcomes.toSorted((a, b) => order.indexOf(a.outcome) - order.indexOf(b.outcome));
  const words = (outcome) => OUTCOMES[outcome] ?? outcome;
  const totals = [...Map.groupBy(sorted, (each) => each.outcome)].map(([outcome, group]) => {
    const units = group.reduce((sum, each) => sum + each.connection.bandwidth, 0);
    const text = `${counted(group.length, "connection")} (${notation.rate(units)}) ${words(outcome)}`;
    return html("p", { class: outcome === "down" ? "bad" : "" }, html("b", {}, text));
  });
  const row = ({ id, outcome, connection }) =>
    html(
      "li",
      {},
      name(id),
      html(
        "span",
        { class: "quiet" },
        ` ${connection.source} ${notation.arrow} ${connection.destination}: ${words(outcome)}`,
      ),
    );
  const more =
    sorted.length > MOST_LISTED && html("li", {}, `and ${sorted.length - MOST_LISTED} more`);
  return [totals, html("ul", {}, sorted.slice(0, MOST_LISTED).map(row), more)];
}

export const verbFor = (kind, down) => (down ? "Repair" : kind === "link" ? "Cut" : "Fail");

export async function toggle(notation, kind, { id, down }) {
  const path = itemPath(`${kind}s`, id);
  const status = down ? "up" : "down";
  const foreseen = await call("PATCH", path, { status, dry_run: true });
  const dialog = byId("confirmation");
  byId("confirmation-title").textContent = `${verbFor(kind, down)} ${kind} ${id}?`;
  byId("confirm").textContent = verbFor(kind, down);
  fill(
    byId("consequences"),
    html("p", { class: "quiet" }, "As things stand, this would be the result:"),
    describeOutcomes(notation, foreseen.connections),
  );
  dialog.returnValue = "no";
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  if (dialog.returnValue === "yes") await change("PATCH", path, { status });
}
