// What a board prints: as it comes, or as a unit has kept it.
import { messagesOf, pathOf, Refusal, send } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { live, watch } from "../lib/live.js";
import { button, card, messageOf, note } from "../lib/widgets.js";

const MOST_CHARACTERS = 64 * 1024;
const RETRY_MS = 2000;
const GAP = "\n[...]\n";

/** @param {string} label @param {string} [text] */
export const consoleLog = (label, text) =>
  h("pre", { class: "console", tabindex: 0, role: "group", "aria-label": label }, text);

/** Drops the oldest text, and follows the end unless the reader has scrolled back.
 * @param {HTMLElement} log @param {string} text */
function append(log, text) {
  const isAtEnd = log.scrollHeight - log.scrollTop - log.clientHeight < 4;
  const node = /** @type {Text} */ (log.firstChild ?? log.appendChild(new Text()));
  node.appendData(text);
  node.deleteData(0, Math.max(0, node.length - MOST_CHARACTERS));
  if (isAtEnd) log.scrollTop = log.scrollHeight;
}

/** @param {string} name @param {HTMLElement} log @param {HTMLElement} status @param {AbortSignal} signal */
async function follow(name, log, status, signal) {
  while (!signal.aborted) {
    if (log.textContent && !log.textContent.endsWith(GAP)) append(log, GAP);
    try {
      const answer = await send(pathOf(["v1", "sockets", name, "console"]), { signal });
      /** @type {string | undefined | null} */
      let shown = null;
      for await (const { text, problem } of messagesOf(answer)) {
        if (text) append(log, text);
        if (problem !== shown)
          fill(status, problem ? note("heed", sentence(problem)) : "Listening to the board.");
        shown = problem;
      }
      fill(status, "Not listening. Trying again…");
    } catch (error) {
      if (signal.aborted) return;
      const isRefused = error instanceof Refusal;
      fill(status, isRefused ? note("heed", messageOf(error)) : "Not listening. Trying again…");
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/** @param {string} name @param {AbortSignal} signal */
export function consoleCard(name, signal) {
  const log = consoleLog(`Console of ${name}`);
  const status = h("div", { class: "about", role: "status" });
  /** @type {AbortController | undefined} */
  let stream;
  // A browser has six connections to a host for all its tabs, so a hidden tab gives this one up.
  const steer = () => {
    const isWanted = live.link === "up" && !document.hidden && !signal.aborted;
    if (isWanted && !stream) {
      stream = new AbortController();
      follow(name, log, status, stream.signal);
    } else if (!isWanted) {
      stream?.abort();
      stream = undefined;
      fill(status, "Not listening.");
    }
  };
  log.classList.add("live");
  watch(signal, steer);
  document.addEventListener("visibilitychange", steer, { signal });
  signal.addEventListener("abort", steer);
  const clear = button("Clear", () => fill(log), { class: "small" });
  return card("Console", log, h("div", "actions apart", status, clear));
}
