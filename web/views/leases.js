// Who has a socket, and who waits for one.
import { call, ownLeases } from "../lib/api.js";
import { h, refill } from "../lib/dom.js";
import { time } from "../lib/format.js";
import { live, may, poll, watch } from "../lib/live.js";
import {
  ask,
  button,
  checkbox,
  empty,
  field,
  input,
  linkTo,
  mono,
  note,
  select,
  table,
  tag,
} from "../lib/widgets.js";

const POLL_MS = 2000;
/** @type {[string, string][]} */
const LENGTHS = [
  ["900", "15 minutes"],
  ["3600", "1 hour"],
  ["28800", "8 hours"],
  ["86400", "24 hours"],
];

/** @param {Api.Socket} socket @returns {[string, string]} */
function optionOf({ name = "", leasedTo, lot, error }) {
  const obstacle = (error && "offline") || (leasedTo && "leased") || (lot && "in a lot");
  return [name, obstacle ? `${name} (${obstacle})` : name];
}

/** @param {() => Promise<void>} refresh */
function askForLease(refresh) {
  const sockets = [...live.sockets.values()];
  const fields = [
    h(
      "p",
      "",
      "Others' jobs and lots are refused on a leased socket. If it is in use, you wait in line.",
    ),
    h(
      "div",
      "row",
      field("Socket", select("socket", [["", "Any that is free"], ...sockets.map(optionOf)])),
      field("For", select("ttl", LENGTHS, "3600")),
    ),
    field(
      "Holder",
      input("holder", { placeholder: live.station.actor, required: !live.station.actor }),
      "What others are told, such as your name.",
    ),
    sockets.some((socket) => socket.serprog) && checkbox("serprog", "Let flashrom connect"),
  ];
  return ask("Take a lease", fields, "Take", async ({ text, has }) => {
    const { id = "" } = await call("CreateLease", {
      socket: text("socket"),
      holder: text("holder"),
      ttlSeconds: Number(text("ttl")),
      allowSerprog: has("serprog"),
    });
    ownLeases.keep([...ownLeases.ids(), id]);
    await refresh();
  });
}

/** @param {Api.Lease} lease @param {() => Promise<void>} refresh */
function leaseButtons({ id = "", holder, owner, ttlSeconds }, refresh) {
  const isOwn = ownLeases.ids().includes(id);
  /** @param {"RenewLease" | "ReleaseLease"} method */
  const act = (method) => call(method, { id }).finally(refresh);
  const named = (/** @type {string} */ verb, /** @type {() => unknown} */ action) =>
    button(verb, action, { class: "small", "aria-label": `${verb}: ${holder}` });
  const warning = note(
    "heed",
    "It was not taken in this browser. Its holder may be using the chip.",
  );
  const release = () =>
    isOwn
      ? act("ReleaseLease")
      : ask(`End the lease of ${holder}?`, warning, "Release", () => act("ReleaseLease"), "danger");
  return (
    (may("ENGINEER") || (may("OPERATOR") && owner === live.station.actor)) &&
    h(
      "div",
      "actions",
      isOwn && Boolean(ttlSeconds) && named("Renew", () => act("RenewLease")),
      named("Release", release),
    )
  );
}

/** @param {Api.Lease[]} leases @param {() => Promise<void>} refresh */
const leaseTable = (leases, refresh) =>
  table(
    "Leases",
    {
      Socket: ({ socket, part, tags = [] }) =>
        linkTo("sockets", socket) || ["Any", part, ...tags].filter(Boolean).join(" · "),
      State: ({ state }) => (state === "HELD" ? tag("Held", "work") : tag("Waiting")),
      Holder: ({ holder, owner }) => [
        h("span", "long", holder),
        owner && owner !== holder && h("p", "about long", `by ${owner}`),
      ],
      Lapses: ({ expireTime }) => time(expireTime) || "When flashrom hangs up",
      ID: (lease) => mono(lease.id),
      ...(may("OPERATOR") && { Actions: (lease) => leaseButtons(lease, refresh) }),
    },
    leases,
  );

/** @param {import("../lib/widgets.js").Route} route @returns {Promise<import("../lib/widgets.js").Tab>} */
export async function leasesTab({ signal }) {
  const content = h("div");
  /** @type {Api.Lease[]} */
  let leases = [];
  let asked = 0;
  const draw = () =>
    refill(content, [leases, live.link], () => {
      if (live.link !== "up") return empty("The leases are unknown", "");
      return leases.length ? leaseTable(leases, refresh) : empty("No socket is leased", "");
    });
  async function refresh() {
    const turn = ++asked;
    const answer = await call("ListLeases", {}, signal);
    if (turn === asked) leases = answer.leases;
    draw();
  }
  await refresh();
  watch(signal, draw);
  poll(signal, POLL_MS, refresh);
  return {
    about: "A lease gives one user a socket.",
    action:
      may("OPERATOR") && button("Take a lease", () => askForLease(refresh), { class: "primary" }),
    content,
  };
}
