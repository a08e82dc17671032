// The public API, and nothing else. URLs are relative, so the console works behind a proxy's prefix.

import { byId } from "./dom.js";

const TIMEOUT_MS = 60_000;
const CHANGE_TIMEOUT_MS = 300_000; // A large cut can take minutes.
const SILENCE_MS = 12_000; // The service sends a comment every 5 s.

export class Problem extends Error {
  constructor(problem) {
    super(problem.detail);
    Object.assign(this, problem);
  }
}

let signingIn = null;

function signIn(title, reason) {
  signingIn ??= new Promise((resolve) => {
    const dialog = byId("sign-in");
    byId("sign-in-title").textContent = title;
    byId("sign-in-cancel").onclick = () => dialog.close("");
    byId("sign-in-reason").textContent = reason;
    dialog.returnValue = "";
    dialog.addEventListener(
      "close",
      () => {
        if (dialog.returnValue) sessionStorage.setItem("token", byId("token").value);
        byId("token").value = "";
        signingIn = null;
        resolve(Boolean(dialog.returnValue));
      },
      { once: true },
    );
    dialog.showModal();
  });
  return signingIn;
}

async function send(method, path, body, signal, callName) {
  const token = sessionStorage.getItem("token");
  const headers = {
    ...(token && { Authorization: `Bearer ${token}` }),
    ...(body && { "Content-Type": "application/json" }),
    // Marked as a retry from the start, because a browser may send a request again by itself.
    ...(callName && { "Lbag-Call": `${callName}; after=0` }),
  };
  const response = await fetch(`v1/${path}`, {
    method,
    headers,
    body: body && JSON.stringify(body),
    cache: "no-store",
    signal,
  }).catch(() => {
    throw new Problem({ code: "unreachable", detail: "The service does not answer." });
  });
  if (response.ok) return response;
  const fallback = { status: response.status, detail: `The answer was HTTP ${response.status}.` };
  throw new Problem(await response.json().catch(() => fallback));
}

/** Asks for a token, and tries again, when the service wants one or a stronger one. */
export async function call(method, path, body, callName) {
  for (;;) {
    try {
      const signal = AbortSignal.timeout(method === "GET" ? TIMEOUT_MS : CHANGE_TIMEOUT_MS);
      const response = await send(method, path, body, signal, callName);
      return response.status === 204 ? null : await response.json();
    } catch (problem) {
      const hadOne = sessionStorage.getItem("token");
      if (problem.status === 401) {
        const reason = hadOne ? "That token was refused." : "It is kept in this tab only.";
        if (!(await signIn("This service needs a token", reason))) throw problem;
      } else if (problem.status === 403 && hadOne) {
        const what = body?.dry_run ? "A dry run, like a change," : "A change";
        const reason = `${what} needs a token that can write.`;
        if (!(await signIn("This token can only read", reason)))
          throw new Problem({ ...problem, detail: `This token can only read. ${reason}` });
      } else throw problem;
    }
  }
}

export const randomId = () =>
  [...crypto.getRandomValues(new Uint8Array(6))]
    .map((n) => n.toString(16).padStart(2, "0"))
    .join("");

/** Like `call`. Unless the service itself refused, a failure says that it may have been done. */
export async function change(method, path, body) {
  try {
    return await call(method, path, body, `console-${randomId()}`);
  } catch (problem) {
    if (problem.status < 500 || problem.code === "standby") throw problem;
    const cause = problem.message.replace(/\.$/, "");
    const detail = `${cause}. The change may have been done; check the map once it is live.`;
    throw new Problem({ detail, maybeDone: true });
  }
}

/** A proxy may tidy the path of an id like `a//1` into another's, so that one goes in the query. */
export function itemPath(collection, id) {
  const fragile = id.split("/").some((segment) => ["", ".", ".."].includes(segment));
  return `${collection}/${fragile ? "-?id=" : ""}${encodeURIComponent(id)}`;
}

// In a batch, being blocked is a result. On its own it is a 409, which browsers log as an error.
export async function operate(operation) {
  const ask = operation.compute ? call : change;
  const [result] = (await ask("POST", "batch", { operations: [operation] })).results;
  if (result.problem) throw new Problem(result.problem);
  return result;
}

/** A token may be one that only reads, which batches do not take. */
export async function compute(request) {
  if (sessionStorage.getItem("token")) return call("POST", "paths", request);
  return (await operate({ compute: request })).computed;
}

/** Yields events until the stream ends. EventSource would not do: it cannot send a token. */
export async function* events(after) {
  const stop = new AbortController();
  let watchdog = setTimeout(() => stop.abort(), SILENCE_MS);
  try {
    const response = await send("GET", `events?after=${after}`, undefined, stop.signal);
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let chunk; !(chunk = await reader.read()).done;) {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => stop.abort(), SILENCE_MS);
      const lines = (rest + chunk.value).split("\n");
      rest = lines.pop();
      for (const line of lines) if (line.startsWith("data: ")) yield JSON.parse(line.slice(6));
    }
  } finally {
    clearTimeout(watchdog);
    stop.abort();
  }
}
