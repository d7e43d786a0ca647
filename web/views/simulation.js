// The hands of a simulated socket's operator.
import { call } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { live } from "../lib/live.js";
import { button, card, field, form, select } from "../lib/widgets.js";

/** @type {Record<string, Api.Faults>} */
const FAULTS = {
  None: {},
  "A stuck bit": { stuckBit: { address: 0, bit: 0, value: 1 } },
  "Will not program": { programError: true },
  "Will not erase": { eraseError: true },
  "Never finishes": { staysBusy: true },
  "Poor contact": { flipOneReadIn: 8 },
  "Pulled while writing": { pullAfterWrites: 20 },
  "A weak cell": { weakAddress: 0, weakPrograms: 1 },
  "Power dips while writing": { dipAfterWrites: 1, cutLeaves: "AS_IF_DONE" },
  "Cells flicker": { flickers: true },
  "OTP used up": { otpUsedUp: true },
};
// Long enough for a lot to see an empty socket.
const SWAP_MS = 500;

/** Takes out any chip, and puts a new one in. @param {Api.InsertChipRequest} request */
async function swap(request) {
  const { name } = request;
  const socket = live.sockets.get(name ?? "");
  if (socket?.simulation?.present && socket.lot) {
    await call("PullChip", { name });
    await new Promise((resolve) => setTimeout(resolve, SWAP_MS));
  }
  await call("InsertChip", request);
}

/** @param {Api.Socket} socket */
export function chipButtons({ name, lines }) {
  const named = (/** @type {string} */ label, /** @type {() => unknown} */ action) =>
    button(label, action, { "aria-label": `${label}: ${name}` });
  return [
    named("Good", () => swap({ name })),
    named("Faulty", () => swap({ name, faults: FAULTS["Will not program"] })),
    named("Pull", () => call("PullChip", { name })),
    lines?.includes("start") && named("Start", () => call("PressStart", { name })),
  ];
}

/** New chips for all the simulated sockets that neither work nor wait. */
export function swapAll() {
  const done = [...live.sockets.values()].filter(
    ({ simulated, unit, lot, occupancy }) =>
      simulated && unit?.state !== "RUNNING" && !(lot && occupancy === "WAITING"),
  );
  return Promise.all(done.map(({ name }) => swap({ name })));
}

/** @param {Api.Socket} socket */
export function simulationCard({ name, simulation }) {
  const insert = (/** @type {import("../lib/widgets.js").Values} */ values) =>
    swap({ name, part: values.text("part"), faults: FAULTS[values.text("fault")] });
  const fields = h(
    "div",
    "row",
    field("Part", select("part", live.station.simulatedParts ?? [], simulation?.part)),
    field("Fault", select("fault", Object.keys(FAULTS))),
  );
  return card(
    "Simulated chip",
    form(insert, fields, [
      h("button", "", "Put in a new chip"),
      button("Pull", () => call("PullChip", { name })),
      button("Put back", () => call("InsertChip", { name, same: true })),
      button("Cycle the power", () => call("CyclePower", { name })),
    ]),
  );
}
