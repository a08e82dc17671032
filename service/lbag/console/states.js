// The state of a connection, a lightpath or a link, in a few words.

import { segmentsOf } from "./model.js";
import { isBelowMargin } from "./signal.js";

const joined = (...words) => words.filter(Boolean).join(", ");

export function connectionState(connection) {
  const { state, pinned, path, backup, pending_path: pending, request } = connection;
  const fails = (each) => segmentsOf(each).some(isBelowMargin);
  return joined(
    state,
    pinned && "pinned",
    backup && (connection.backup_down ? "backup down" : "protected"),
    !backup && request.protection !== "none" && "no backup",
    pending && "moving",
    fails(path) && "below margin",
    fails(backup) && "backup below margin",
  );
}

/** Empty for one that is up, and has nothing special. */
export const lightpathRemarks = (model, lightpath) =>
  joined(
    model.isCut(lightpath) && "down",
    lightpath.pending && "pending",
    lightpath.permanent && "permanent",
    lightpath.beyond_reach && "beyond reach",
  );

export const linkState = (model, link) =>
  joined(
    link.down ? "Down" : model.isDark(link) ? "An end is down" : "Up",
    link.maintenance && "in maintenance",
  );
