// Follows the service, and redraws the parts of the page a few times a second at most.

import { call, events } from "./api.js";
import { Charts } from "./charts.js";
import { ConnectionList } from "./connections.js";
import { Details } from "./details.js";
import { byId, counted, setText } from "./dom.js";
import { History } from "./history.js";
import { LightpathList } from "./lightpaths.js";
import { NetworkMap } from "./map.js";
import { Model, isDown, namedIn, pathOf } from "./model.js";
import { OutageForm } from "./outages.js";
import { PeerList } from "./peers.js";
import { RequestForm } from "./request.js";
import { isBelowMargin } from "./signal.js";
import { Spectrum } from "./spectrum.js";
import { stripsOfPaths } from "./strips.js";
import { Tabs } from "./tabs.js";

const REDRAW_MS = 250;
const RETRY_MS = 1_000;
const SAMPLE_MS = 1_000;
const MOST_ROUTES = 10; // More would cover the map.
const WIDE_BAND = 48; // With more wavelengths, the side panel widens for their strips.

let model = null;
let live = false;
let chosen = null; // { kind, id }
let answer = null; // What the form highlights.
let reaction = null; // The event of the latest failure or repair.
let redrawTimer = 0;

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const form = new RequestForm((highlight) => {
  answer = highlight;
  redraw();
}, choose);
const map = new NetworkMap((kind, id) => {
  if (kind === "node") form.pick(id);
  choose(kind, id);
});
const details = new Details({ choose, showHistory, planOutage });
const history = new History(choose, redraw);
const peers = new PeerList(redraw);
const tabs = new Tabs(
  {
    connections: new ConnectionList(choose, redraw),
    lightpaths: new LightpathList(choose, redraw),
    history,
    peers,
  },
  redraw,
);
const charts = new Charts();
const previewSpectrum = new Spectrum((id) => {
  choose("lightpath", id);
  byId("details").focus({ preventScroll: true });
});
byId("answer").after(previewSpectrum.element);

function choose(kind, id) {
  chosen = kind && { kind, id };
  if (kind !== "node") answer = null;
  redraw();
  if (kind && kind !== "node") byId("details").firstChild.scrollIntoView({ block: "nearest" });
}

function showHistory(kind, id) {
  history.narrowTo(kind, id);
  tabs.show("history");
  byId("lists").scrollIntoView({ block: "nearest" });
}

function planOutage(parts, status) {
  new OutageForm(model.notation, parts, status, ({ links: [link], nodes: [node] }) =>
    link ? choose("link", link) : choose("node", node),
  );
}

function highlight() {
  if (answer) return answer;
  const lightpath = chosen?.kind === "lightpath" && model.lightpaths.get(chosen.id);
  if (lightpath) return { paths: [pathOf(lightpath)] };
  const reacted =
    chosen && reaction && namedIn(reaction, chosen.kind).includes(chosen.id)
      ? (reaction.connections ?? [])
      : [];
  if (reacted.length > MOST_ROUTES) return {};
  const ids = chosen?.kind === "connection" ? [chosen.id] : reacted.map((outcome) => outcome.id);
  const paths = (which) => ids.map((id) => model.connections.get(id)?.[which]).filter(Boolean);
  return { paths: paths("path"), backups: reacted.length ? [] : paths("backup") };
}

function redraw() {
  clearTimeout(redrawTimer);
  redrawTimer = 0;
  if (!model) return;
  const lightpaths = [...model.lightpaths.values()];
  const some = (items, words) => (items.length ? `, ${items.length} ${words}` : "");
  const remarks = {
    link: some(
      [...model.links.values()].filter((link) => link.maintenance),
      "in maintenance",
    ),
    lightpath:
      some(lightpaths.filter(model.isCut), "down") +
      some(lightpaths.filter(isBelowMargin), "below margin") +
      some(
        lightpaths.filter((lightpath) => lightpath.beyond_reach),
        "beyond reach",
      ),
    connection: some([...model.connections.values()].filter(isDown), "down"),
  };
  const sizes = ["node", "link", "lightpath", "connection"].map(
    (thing) => counted(model[`${thing}s`].size, thing) + (remarks[thing] ?? ""),
  );
  setText(byId("summary"), `${sizes.join(" · ")} · revision ${model.revision}`);
  map.draw({ chosen, ends: form.ends, ...highlight() });
  const previewed = { Path: answer?.paths?.[0], Backup: answer?.backups?.[0] };
  previewSpectrum.draw(model, stripsOfPaths(model, previewed), answer);
  details.draw(model, chosen, reaction);
  tabs.draw(model, chosen);
}

function setLive(problem) {
  live = !problem;
  document.body.classList.toggle("stale", !live);
  setText(byId("liveness"), live ? "● Live" : "○ Not connected");
  byId("outage").hidden = live;
  const cause = problem?.status
    ? `The service is not available: ${problem.message}.`
    : "The service is gone.";
  setText(
    byId("outage"),
    live
      ? ""
      : `${cause} ${model ? "This is the last known state. " : ""}Trying again every second.`,
  );
}

function adopt(snapshot) {
  model = new Model(snapshot);
  document.title = `${model.network.name} · lbag-pce`;
  byId("network-name").textContent = model.network.name;
  byId("spectrum-word").textContent = model.notation.spectrumWord;
  byId("bandwidth-unit").textContent = model.notation.bandwidthUnit;
  document.body.classList.toggle("wide-band", model.network.wavelengths > WIDE_BAND);
  map.setModel(model);
  form.setModel(model);
}

/** Each round starts from a snapshot, which also covers a service that was restored or replaced. */
async function follow() {
  for (;;) {
    try {
      adopt(await call("GET", "state"));
      setLive(null);
      for await (const event of events(model.revision)) {
        if (!model.apply(event)) break;
        if (["failure", "repair"].includes(event.cause)) reaction = event;
        redrawTimer ||= setTimeout(redraw, REDRAW_MS);
      }
      await sleep(REDRAW_MS);
    } catch (problem) {
      setLive(problem);
      await sleep(RETRY_MS);
    }
  }
}

async function sample() {
  for (; ; await sleep(SAMPLE_MS)) {
    if (!live) continue;
    // If these fail, so does the event stream, which then says so.
    await call("GET", "stats").then(
      (stats) => charts.add(stats, model.notation),
      () => {},
    );
    await call("GET", "pcep/sessions").then(
      ({ items }) => peers.update(items),
      () => {},
    );
  }
}

byId("search").onchange = ({ target }) => {
  if (!model) return;
  const wanted = target.value.trim().toLowerCase();
  const places = ["node", "link"].flatMap((kind) =>
    [...model[`${kind}s`].keys()].map((id) => [kind, id]),
  );
  const found =
    wanted &&
    (places.find(([, id]) => id.toLowerCase() === wanted) ??
      places.find(([, id]) => id.toLowerCase().includes(wanted)));
  byId("search-result").textContent = wanted && !found ? "No node or link has that name." : "";
  if (found) {
    map.find(...found);
    choose(...found);
  }
};

byId("plan-outage").onclick = () => {
  const item = ["link", "node"].includes(chosen?.kind) && model?.[`${chosen.kind}s`].get(chosen.id);
  if (model) planOutage(item ? [[`${chosen.kind}s`, item.id]] : [], item?.down ? "up" : "down");
};

byId("theme").onclick = () => {
  const { dataset } = document.documentElement;
  const dark = dataset.theme
    ? dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  localStorage.setItem("theme", (dataset.theme = dark ? "light" : "dark"));
};
if (localStorage.getItem("theme"))
  document.documentElement.dataset.theme = localStorage.getItem("theme");

addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !document.querySelector("dialog[open]")) choose(null);
});

follow();
sample();
