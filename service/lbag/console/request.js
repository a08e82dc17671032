// The form that previews a path, shows why there is none, and commits it or lights a lightpath.

import { change, compute, operate, randomId } from "./api.js";
import { LabelFields } from "./connection-labels.js";
import { ask } from "./dialogs.js";
import { byId, chip, fill, html, kilometers } from "./dom.js";
import { describePath } from "./paths.js";

const REASONS = {
  no_route: "no links that are up lead there",
  budget_exhausted: "the search gave up",
  no_disjoint_path: "there is no disjoint backup",
  constraints: "the constraints rule out every path",
  reach: "it is beyond the optical reach",
  wavelength_continuity: "no one wavelength is free all the way",
  transceivers: "out of transceivers",
  wavelengths: "out of wavelengths",
  fragmentation: "enough slots are free, but not side by side",
  signal_quality: "the signal would be too noisy",
};
const LISTS = {
  include_nodes: "through",
  exclude_nodes: "not node",
  exclude_links: "not link",
  exclude_srlgs: "not SRLG",
  disjoint_from: "apart from",
};
const BOUNDS = ["max_length_km", "max_latency_ms", "max_lightpaths"];

const options = (ids) => ids.map((id) => html("option", { value: id }, id));
export class RequestForm {
  #form = byId("request");
  #fields = this.#form.elements;
  #model = null;
  #chips = [];
  #labels = new LabelFields();
  #previewed = null;
  #turn = 0; // An answer to anything but the latest question is dropped.

  /** `show` is given what to highlight, and `choose` a new connection or lightpath. */
  constructor(show, choose) {
    Object.assign(this, { show, choose });
    byId("record").append(this.#labels.element);
    // These do not bear on the path, so its preview stays.
    for (const type of ["input", "change"])
      byId("record").addEventListener(type, (event) => event.stopPropagation());
    this.#form.onsubmit = (event) => {
      event.preventDefault();
      this.#preview();
    };
    this.#form.oninput = () => this.#answer(null);
    this.#form.onchange = ({ target }) => {
      const list = target.dataset.adds;
      if (list && target.value) this.#chips.push([list, target.value]);
      if (list) target.value = "";
      this.#changed();
    };
    this.#form.onreset = () => {
      this.#chips = [];
      this.#labels.reset();
      setTimeout(() => this.#changed()); // The fields are emptied only after this event.
    };
    byId("commit").onclick = () => this.#commit();
    byId("light").onclick = () => this.#form.reportValidity() && this.#light();
  }

  get ends() {
    return [this.#fields.source.value, this.#fields.destination.value];
  }

  setModel(model) {
    const [nodes, links] = [
      [...model.nodes.keys()].sort(new Intl.Collator("en", { numeric: true }).compare),
      [...model.links.keys()],
    ];
    for (const select of [this.#fields.source, this.#fields.destination]) {
      const { value } = select;
      fill(select, html("option", { value: "" }, "Choose…"), options(nodes));
      select.value = model.nodes.has(value) ? value : "";
    }
    fill(byId("node-ids"), options(nodes));
    fill(byId("link-ids"), options(links));
    fill(byId("places"), options([...nodes, ...links]));
    fill(
      byId("srlg-ids"),
      options([...new Set(model.network.links.flatMap((link) => link.srlgs))]),
    );
    this.#model = model;
    this.#offerWhatTheNetworkHas();
    this.#answer(null);
  }

  #offerWhatTheNetworkHas() {
    const { network, notation, nodes } = this.#model;
    const { mode, bidirectional, policy, max_length_km, max_latency_ms } = this.#fields;
    const offer = (field, offered) => {
      field.parentElement.hidden = !offered;
      if (!offered) field[field.type === "checkbox" ? "checked" : "value"] = "";
    };
    const describe = ({ id, gbps, width, reach_km: own }) => {
      const reach = Math.min(own ?? Infinity, network.max_reach_km ?? Infinity);
      const facts = [`${gbps} Gb/s`, notation.width(width), reach < Infinity && kilometers(reach)];
      return html("option", { value: id }, `${id}: ${facts.filter(Boolean).join(", ")}`);
    };
    const { value } = mode;
    fill(mode, html("option", { value: "" }, "Any"), network.modes?.map(describe));
    mode.value = network.modes?.some(({ id }) => id === value) ? value : "";
    offer(mode, network.modes);
    offer(bidirectional, !network.duplex);

    const placed = (id) => nodes.get(id).latitude != null;
    const measured = network.links.every(
      (link) => link.length_km != null || (placed(link.source) && placed(link.target)),
    );
    for (const bound of [max_length_km, max_latency_ms]) offer(bound, measured);
    policy.querySelector('[value="sp"]').disabled = !measured;
    if (!measured && policy.value === "sp") policy.value = "";

    byId("size-name").textContent = notation.inGbps ? "Rate or Gb/s" : "Rate or units";
    this.#offerRates();
  }

  /** The usual size is only a placeholder: a browser would offer just the rates that contain it. */
  #offerRates() {
    const { notation } = this.#model;
    const rates = notation.rates(this.#fields.mode.value);
    fill(byId("rates"), options(rates));
    const usual = rates.includes("100GE") ? "100GE" : rates.at(-1);
    this.#fields.size.placeholder = notation.inGbps ? usual : "1";
  }

  /** Clicks on nodes take turns to set the two ends. */
  pick(id) {
    const { source, destination } = this.#fields;
    if (!source.value || destination.value) [source.value, destination.value] = [id, ""];
    else if (id !== source.value) destination.value = id;
    this.#changed();
  }

  #changed() {
    if (!this.#model) return;
    this.#offerRates();
    const remove = (entry) => () => {
      this.#chips.splice(this.#chips.indexOf(entry), 1);
      this.#changed();
      byId("preview").focus();
    };
    fill(
      byId("chips"),
      this.#chips.map((entry) => chip(`${LISTS[entry[0]]} ${entry[1]}`, remove(entry))),
    );
    const set = [...byId("wishes").querySelectorAll("[name]")].filter((field) =>
      field.type === "checkbox" ? field.checked : field.value,
    );
    byId("wish-count").textContent = set.length ? `(${set.length} set)` : "";
    if (this.#form.checkValidity()) this.#preview();
    else this.#answer(null);
  }

  #request() {
    const fields = this.#fields;
    const number = (name) => (fields[name].value === "" ? undefined : Number(fields[name].value));
    const size = fields.size.value.trim() || fields.size.placeholder;
    const constraints = Object.fromEntries(BOUNDS.map((name) => [name, number(name)]));
    for (const [list, id] of this.#chips) (constraints[list] ??= []).push(id);
    if (fields.mode.value) constraints.modes = [fields.mode.value];
    return {
      source: fields.source.value,
      destination: fields.destination.value,
      ...this.#model.notation.readSize(size),
      policy: fields.policy.value || undefined,
      assignment: fields.assignment.value || undefined,
      grooming: fields.wavelength_service.checked ? false : undefined,
      protection: fields.protection.checked ? "dedicated" : undefined,
      diversity: fields.diversity.value || undefined,
      bidirectional: fields.bidirectional.checked,
      restoration_priority: number("restoration_priority"),
      constraints,
    };
  }

  async #preview(remark) {
    this.#answer(null);
    const [turn, request] = [this.#turn, this.#request()];
    try {
      const { path, backup } = await compute(request);
      if (turn !== this.#turn) return;
      const words = [
        remark && html("p", {}, remark),
        describePath(this.#model.notation, "Path", path, true),
        describePath(this.#model.notation, "Backup", backup, true),
      ];
      // With its id chosen now, a second press after a lost reply cannot connect it twice.
      const previewed = { ...request, path, backup, id: `console-${randomId()}` };
      this.#answer(
        words,
        { paths: [path], backups: backup ? [backup] : [], planned: true },
        previewed,
      );
    } catch (problem) {
      if (turn === this.#turn) this.#refused(problem);
    }
  }

  async #commit() {
    const request = this.#previewed;
    byId("commit").disabled = true;
    try {
      const labels = Object.fromEntries(this.#labels.read());
      const { pinned, connection_id: typed } = this.#fields;
      const id = typed.value.trim() || request.id;
      const connect = { ...request, id, labels, pinned: pinned.checked };
      const { connection } = await operate({ connect });
      typed.value = "";
      this.#answer(html("p", {}, `✓ Connected as ${connection.id}.`));
      this.choose("connection", connection.id);
    } catch (problem) {
      if (problem.code === "stale_path")
        this.#preview("That path has been taken meanwhile. This is the best one now.");
      else this.#refused(problem, problem.reason ? null : request); // Such as a label to put right.
    }
  }

  #light() {
    const { source, destination, bandwidth, rate, policy, assignment, constraints } =
      this.#request();
    const size = this.#fields.size.value.trim() ? { bandwidth, rate } : {};
    const request = { source, destination, policy, assignment, constraints, ...size };
    const least = size.rate ?? (size.bandwidth && this.#model.notation.rate(bandwidth));
    const words = [
      `From ${source} to ${destination}`,
      constraints.modes && `in the mode ${constraints.modes}`,
      least && `for at least ${least}`,
    ];
    const content = [
      html("p", {}, `${words.filter(Boolean).join(", ")}, within the form's constraints.`),
      html("p", { class: "quiet" }, "It stays lit while it is empty, until it is put out."),
    ];
    ask("Light a permanent lightpath?", content, "Light", async () => {
      const { id } = await change("POST", "lightpaths", request);
      this.#answer(html("p", {}, `✓ Lit as ${id}.`));
      this.choose("lightpath", id);
    });
  }

  #refused(problem, retry = null) {
    const title = problem.reason
      ? `Blocked: ${REASONS[problem.reason] ?? problem.reason}`
      : problem.maybeDone
        ? "No clear answer"
        : "Not done";
    const blamed = [...(problem.nodes ?? []), ...(problem.links ?? [])];
    const words = [
      html("h3", { class: "bad" }, title),
      html("p", {}, problem.message),
      describePath(this.#model.notation, "Best candidate", problem.candidate, true),
      blamed.length > 0 &&
        html("p", { class: "quiet" }, `Marked with ! on the map: ${blamed.join(", ")}`),
    ];
    this.#answer(words, { blame: problem }, retry);
  }

  #answer(words, highlight = null, previewed = null) {
    this.#turn++;
    this.#previewed = previewed;
    byId("commit").disabled = !previewed;
    fill(byId("answer"), words);
    this.show(highlight);
  }
}
