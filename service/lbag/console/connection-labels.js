// The labels that people put on a connection: shown as tags, and edited as rows of key and value.

import { change, itemPath } from "./api.js";
import { ask } from "./dialogs.js";
import { fill, html } from "./dom.js";

export const labelsAsText = ({ labels }) =>
  Object.entries(labels)
    .map(([key, value]) => `${key}=${value}`)
    .join(", ");

export function describeLabels({ labels }) {
  // In <bdi>, text that runs from right to left cannot reorder what stands around it.
  const tag = ([key, value]) =>
    html(
      "span",
      { class: "tag" },
      html("bdi", { class: "quiet" }, key),
      " ",
      html("bdi", {}, value),
    );
  const tags = Object.entries(labels).map(tag);
  return tags.length > 0 && html("div", { class: "tags" }, tags);
}

/** What was there already stays exact, or a key with a space at its end could not be removed. */
const typedIn = ({ value, defaultValue }) => (value === defaultValue ? value : value.trim());

export class LabelFields {
  #rows = html("div", { class: "label-rows" });
  #add = html(
    "button",
    { type: "button", click: () => this.#addRow("", "").firstChild.focus() },
    "Add a label",
  );
  element = html("div", { class: "label-fields" }, this.#rows, this.#add);

  constructor(labels = {}) {
    this.reset(labels);
  }

  reset(labels = {}) {
    fill(this.#rows);
    for (const [key, value] of Object.entries(labels)) this.#addRow(key, value);
    if (!this.#rows.children.length) this.#addRow("", "");
  }

  /** A Map, in which a key like `__proto__` is as good as any other. Throws if it is unclear. */
  read() {
    const labels = new Map();
    for (const { children: fields } of this.#rows.children) {
      const [key, value] = [fields[0], fields[1]].map(typedIn);
      if (!key && value) throw new Error(`The label with the value “${value}” needs a key.`);
      if (labels.has(key)) throw new Error(`There are two labels with the key “${key}”.`);
      if (key) labels.set(key, value);
    }
    return labels;
  }

  #addRow(key, value) {
    const field = (name, text, placeholder) =>
      html("input", { "aria-label": name, value: text, placeholder, autocomplete: "off" });
    const remove = () => {
      row.remove();
      this.#add.focus();
    };
    const row = html(
      "div",
      {},
      field("Label key", key, "Key"),
      field("Label value", value, "Value"),
      html("button", { type: "button", "aria-label": "Remove this label", click: remove }, "✕"),
    );
    this.#rows.append(row);
    return row;
  }
}

/** Sends only what was edited, so that it does not undo what someone else has changed meanwhile. */
export function editLabels({ id, labels }) {
  const fields = new LabelFields(labels);
  const before = fields.read();
  return ask(`Labels of ${id}`, fields.element, "Save", async () => {
    const after = fields.read();
    const edits = [...new Set([...before.keys(), ...after.keys()])]
      .filter((key) => before.get(key) !== after.get(key))
      .map((key) => [key, after.get(key) ?? null]);
    if (edits.length)
      await change("PATCH", itemPath("connections", id), { labels: Object.fromEntries(edits) });
  });
}
