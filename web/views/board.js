// The board that a socket's chip is soldered to: how it stands, and the buttons that work its lines.
import { call } from "../lib/api.js";
import { h, refill } from "../lib/dom.js";
import { phrase, sentence } from "../lib/format.js";
import { live, may, watch } from "../lib/live.js";
import { ask, button, card, facts, note, tag } from "../lib/widgets.js";

/** @typedef {NonNullable<Api.ControlBoardRequest["action"]>} Action */

/** Each with the lines of which it needs one. @type {[Action, string[]][]} */
const ACTIONS = [
  ["RESET", ["reset", "board_power"]],
  ["ON", ["board_power"]],
  ["OFF", ["board_power"]],
  ["HOLD", ["reset", "board_power"]],
];

/** @param {string} name */
function release(name) {
  const act = () => call("ControlBoard", { name, action: "RELEASE" });
  const held = live.sockets.get(name)?.board?.held;
  if (!held) return act();
  const warning = h("p", "", `${sentence(held)}. Once released, it starts from whatever is there.`);
  return ask(`Release the board in ${name}?`, warning, "Release the board", act, "danger");
}

/** @param {Api.Socket} socket */
const boardButtons = ({ name = "", lines = [] }) => [
  ACTIONS.filter(([, needs]) => needs.some((line) => lines.includes(line))).map(([action]) =>
    button(phrase(action), () => call("ControlBoard", { name, action })),
  ),
  button("Release", () => release(name)),
];

/** @param {Api.BoardInfo} board */
function stateTag({ state, taken, held }) {
  if (taken) return tag("The station has its bus", "work");
  // With no line to stop it, a held board has power but cannot reach its chip.
  if (state === "RUNNING") return held ? tag("Cut off from its chip", "heed") : tag("Running");
  return tag(phrase(state), "heed");
}

/** @param {Api.Socket} first @param {AbortSignal} signal */
export function boardCard(first, signal) {
  const standing = h("div", "stack");
  watch(signal, () => {
    const { board, leasedTo } = live.sockets.get(first.name ?? "") ?? first;
    const known = live.link === "up" ? board : undefined;
    refill(standing, [known, leasedTo], () => [
      known?.held &&
        note(
          "heed",
          h("strong", "", "The board is held. "),
          `${sentence(known.held)}. Write it again, or release it.`,
        ),
      facts([
        ["State", known ? stateTag(known) : "Unknown"],
        ["Console", board?.console],
      ]),
      leasedTo && h("p", "about", `Only ${leasedTo} can work it until the lease ends.`),
    ]);
  });
  return card("Board", standing, may("OPERATOR") && h("div", "actions", boardButtons(first)));
}
