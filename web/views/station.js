import { h } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { live, may } from "../lib/live.js";
import { button, go, heading } from "../lib/widgets.js";
import { askForLot, lotBars } from "./lot_bar.js";
import { swapAll } from "./simulation.js";
import { tiles } from "./tiles.js";

function enterOperatorMode() {
  go(["operator"]);
  // A browser that refuses still shows the view, inside its window.
  document.documentElement.requestFullscreen?.().catch(() => {});
}

/** @param {import("../lib/widgets.js").Route} route */
export function stationView({ signal }) {
  const simulated = [...live.sockets.values()].filter((socket) => socket.simulated).length;
  const about =
    plural(live.sockets.size, "socket") +
    (simulated ? `, ${simulated} simulated: put in a good or a faulty chip below a tile` : "");
  return [
    heading(
      "Station",
      about,
      may("OPERATOR") && simulated > 0 && button("New chips in all", swapAll),
      button("Operator mode", enterOperatorMode),
      may("OPERATOR") && button("Start a lot", () => askForLot(), { class: "primary" }),
    ),
    h("div", "stack", lotBars(signal), tiles(signal, true)),
  ];
}
