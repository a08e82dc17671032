// What PCEP calls a node or a link. A snapshot leaves out the addresses that the service assigned.

import { call, itemPath } from "./api.js";
import { html } from "./dom.js";

const DESCRIBE = {
  node: (node) => `Router id ${node.router_id}`,
  link: (link) =>
    `Interface ${link.source_interface_id} at ${link.source}, ` +
    `and ${link.target_interface_id} at ${link.target}`,
};
const asked = new WeakMap(); // By the model's item, which a new network replaces.

/** A line that fills itself in. It stays empty if the service does not answer. */
export function describeAddress(kind, item) {
  if (!asked.has(item)) {
    const line = html("p", { class: "quiet" }, "\u00a0");
    asked.set(item, line);
    call("GET", itemPath(`${kind}s`, item.id)).then(
      (reply) => (line.textContent = DESCRIBE[kind](reply)),
      () => {},
    );
  }
  return asked.get(item);
}
