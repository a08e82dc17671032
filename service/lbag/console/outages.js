// An outage of several links, nodes or ducts: a dry run as it is put together, and then one change.

import { call, change } from "./api.js";
import { ask } from "./dialogs.js";
import { byId, chip, fill, html } from "./dom.js";
import { describeDryRun } from "./failures.js";

const KINDS = {
  srlgs: { word: "SRLG", title: "Ducts (SRLGs)", list: "srlg-ids" },
  links: { word: "link", title: "Links", list: "link-ids" },
  nodes: { word: "node", title: "Nodes", list: "node-ids" },
};
const VERBS = { down: "Cut", up: "Repair" };

export class OutageForm {
  #parts;
  #status = html(
    "select",
    {
      change: () => this.#foresee(),
      keydown: (event) => event.key === "Enter" && event.preventDefault(),
    },
    Object.entries(VERBS).map(([value, verb]) => html("option", { value }, verb)),
  );
  #chips = html("p", { class: "chips" });
  #result = html("div", { class: "stack", role: "status" });
  #turn = 0; // An answer to anything but the latest question is dropped.

  /** It starts with `parts`, each like ["srlgs", "duct 7"]. `done` is given the service's reply. */
  constructor(notation, parts, status, done) {
    this.notation = notation;
    this.#parts = parts;
    this.#status.value = status;
    const fields = Object.entries(KINDS).map(([kind, { title, list }]) => {
      const add = (event) => this.#add(event, kind);
      const attributes = { list, placeholder: "Add one", change: add, keydown: add };
      return html("label", {}, title, html("input", attributes));
    });
    const content = [
      html("div", { class: "fields" }, fields, html("label", {}, "Change", this.#status)),
      this.#chips,
      this.#result,
    ];
    ask("An outage, as one change", content, VERBS[status], async () =>
      done(await change("POST", "outages", this.#request())),
    );
    this.#foresee();
  }

  #add(event, kind) {
    if (event.type === "keydown") {
      if (event.key !== "Enter") return;
      event.preventDefault(); // Enter adds to the list, and must not carry the outage out.
    }
    const id = event.target.value;
    if (!id) return;
    event.target.value = "";
    if (!this.#parts.some((part) => part[0] === kind && part[1] === id))
      this.#parts.push([kind, id]);
    this.#foresee();
  }

  #request() {
    const request = { status: this.#status.value };
    for (const [kind, id] of this.#parts) (request[kind] ??= []).push(id);
    return request;
  }

  /** The button works only once the dry run of what it would do is on show. */
  async #foresee() {
    const [turn, confirm] = [++this.#turn, byId("confirm")];
    const remove = (part) => () => {
      this.#parts.splice(this.#parts.indexOf(part), 1);
      this.#status.focus();
      this.#foresee();
    };
    fill(
      this.#chips,
      this.#parts.map((part) => chip(`${KINDS[part[0]].word} ${part[1]}`, remove(part))),
    );
    Object.assign(confirm, { textContent: VERBS[this.#status.value], disabled: true });
    const hint = this.#parts.length ? "Trying it…" : "Add what fails together, to see a dry run.";
    fill(this.#result, html("p", { class: "quiet" }, hint));
    if (!this.#parts.length) return;
    const answer = await call("POST", "outages", { ...this.#request(), dry_run: true }).catch(
      (problem) => problem,
    );
    if (turn !== this.#turn || !this.#result.isConnected) return;
    if (answer instanceof Error)
      return fill(this.#result, html("p", { class: "bad" }, answer.message));
    const hit = html("p", {}, `It covers ${[...answer.links, ...answer.nodes].join(", ")}.`);
    fill(this.#result, hit, describeDryRun(this.notation, answer));
    confirm.disabled = false;
  }
}
