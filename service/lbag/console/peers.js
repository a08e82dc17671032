// The list of PCEP sessions. Its tab appears once a peer has connected.

import { byId, counted, fill, html, moment, setText } from "./dom.js";

function stateOf({ state, stateful, synchronized, tls }) {
  const kind = stateful ? (synchronized ? "stateful" : "synchronizing") : "stateless";
  return [state, state === "up" && kind, tls && "TLS"].filter(Boolean).join(", ");
}

function row(session) {
  const { requests, no_paths, reports, errors_sent, errors_received } = session;
  return html(
    "tr",
    {},
    html("td", { title: session.certificate_subject ?? "" }, session.peer),
    html("td", {}, stateOf(session)),
    html("td", {}, moment(session.connected_at)),
    [requests, no_paths, reports, errors_sent + errors_received].map((count) =>
      html("td", { class: "count" }, count.toLocaleString("en")),
    ),
  );
}

export class PeerList {
  #sessions = [];
  #drawn = null;

  constructor(redraw) {
    this.redraw = redraw;
  }

  update(sessions) {
    if (JSON.stringify(sessions) === JSON.stringify(this.#sessions)) return;
    this.#sessions = sessions;
    byId("peers-tab").hidden = false;
    if (this.#drawn) this.redraw();
  }

  draw() {
    setText(byId("shown"), counted(this.#sessions.length, "session"));
    if (this.#drawn !== this.#sessions) fill(byId("peers"), this.#sessions.map(row));
    this.#drawn = this.#sessions;
  }

  clear() {
    this.#drawn = null;
    byId("peers").replaceChildren();
  }
}
