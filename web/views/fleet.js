// Every station of the fleet, and the search for a serial on any of them.
import { call } from "../lib/api.js";
import { h, refill } from "../lib/dom.js";
import { count, percent, phrase, plural, sentence, time } from "../lib/format.js";
import { live, poll, watch } from "../lib/live.js";
import {
  card,
  empty,
  heading,
  linkTo,
  mono,
  note,
  searchForm,
  table,
  tag,
} from "../lib/widgets.js";

const POLL_MS = 2000;
/** @type {Record<string, string>} */
const TONES = { BUSY: "work", OFFLINE: "heed" };

/** @param {Api.FleetStation} station */
function socketTags({ sockets, isLost }) {
  const words = (/** @type {Api.Socket} */ { name, state = "IDLE" }) =>
    isLost || state === "IDLE" ? name : `${name} ${state.toLowerCase()}`;
  return h(
    "div",
    "tags",
    sockets.map((socket) => tag(words(socket), isLost ? "plain" : TONES[socket.state ?? ""])),
    sockets.some((socket) => socket.simulated) && h("abbr", { title: "Simulated" }, "SIM"),
  );
}

/** @param {(string | undefined)[]} words */
const distinct = (words) => [...new Set(words)].filter(Boolean).join(", ");

/** @param {Api.FleetInfo} fleet */
const stationTable = ({ stations, connected }) =>
  table(
    "Stations",
    {
      Station: ({ name, version }) => [
        h("strong", "", name),
        h("p", "about", name === live.station.name ? `${version}, this one` : version),
      ],
      State: ({ isLost, isJoining }) => {
        if (!connected || isLost) return tag(connected ? "Lost" : "Cut off", "bad");
        return isJoining ? tag("Joining", "heed") : tag("Up", "good");
      },
      Sockets: socketTags,
      Parts: ({ sockets }) => distinct(sockets.map((socket) => socket.part)),
      Lots: ({ sockets }) => distinct(sockets.map((socket) => socket.lot)),
      Yield: ({ yieldPercent, passed, failed }) => [
        percent(yieldPercent),
        passed + failed > 0 && h("p", "about", `of the last ${count(passed + failed)}`),
      ],
      Unsent: ({ pendingUnits }) => count(pendingUnits),
      "Last heard": ({ heardTime }) => time(heardTime),
    },
    stations,
  );

/** @param {Api.FleetInfo} fleet */
const fleetContent = (fleet) => [
  !fleet.connected &&
    note(
      "bad",
      "This station cannot reach the fleet. It keeps working, and sends its records later.",
    ),
  fleet.problems?.map((problem) => note("heed", sentence(problem))),
  stationTable(fleet),
];

/** @param {string} serial */
async function places(serial) {
  const { serials } = await call("LocateSerial", { serial });
  if (!serials.length) return empty(`No station has reported "${serial}"`, "Give a whole serial.");
  return card(
    `${plural(serials.length, "record")} of ${serial}`,
    table(
      "Places",
      {
        Station: (line) => h("strong", "", line.station),
        Socket: (line) => line.socket,
        State: (line) => tag(phrase(line.state), line.state === "WRITTEN" ? "good" : "heed"),
        When: (line) => time(line.writeTime ?? line.takeTime),
        Part: (line) => line.part,
        Lot: (line) => line.lot,
        Job: ({ station, job }) =>
          station === live.station.name ? linkTo("jobs", job) : mono(job),
      },
      serials,
    ),
  );
}

/** @param {import("../lib/widgets.js").Route} route */
export async function fleetView({ query, signal }) {
  const serial = query.get("q") ?? "";
  const element = h("div", "stack");
  /** @type {Api.FleetInfo} */
  let fleet = await call("GetFleet", {}, signal);
  const draw = () =>
    refill(element, [fleet, live.link], () =>
      live.link === "up" ? fleetContent(fleet) : empty("The fleet's state is unknown", ""),
    );
  const search = searchForm(["fleet"], "Serial", serial, "Locate");
  watch(signal, draw);
  poll(signal, POLL_MS, async () => {
    fleet = await call("GetFleet", {}, signal);
    draw();
  });
  return [
    heading("Fleet", "Each station, as it last described itself.", search),
    h("div", "stack", serial && (await places(serial)), element),
  ];
}
