// Asking before a change.

import { byId, fill } from "./dom.js";

/**
 * The button `verb` calls `act`. If that fails, the dialog stays open and says why.
 * It cannot be closed meanwhile, because the change would go on, and its failure be unseen.
 */
export function ask(title, content, verb, act) {
  const [dialog, confirm, cancel] = ["confirmation", "confirm", "cancel"].map(byId);
  const setBusy = (busy) => (confirm.disabled = cancel.disabled = busy);
  byId("confirmation-title").textContent = title;
  fill(byId("consequences"), content);
  byId("refusal").textContent = "";
  confirm.textContent = verb;
  setBusy(false);
  cancel.onclick = () => dialog.close();
  dialog.oncancel = (event) => cancel.disabled && event.preventDefault();
  dialog.firstElementChild.onsubmit = async (event) => {
    event.preventDefault();
    setBusy(true);
    try {
      await act();
      dialog.close();
    } catch (problem) {
      byId("refusal").textContent = problem.message;
      setBusy(false);
      cancel.focus();
    }
  };
  dialog.showModal();
}
