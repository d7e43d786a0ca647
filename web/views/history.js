// Units, jobs and lots, newest first.
import { explain } from "../lib/advice.js";
import { call, isOpen } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { failuresBySocket, yieldChart } from "../lib/figures.js";
import { count, duration, percent, sentence, time } from "../lib/format.js";
import {
  badge,
  card,
  empty,
  heading,
  hrefOf,
  linkTo,
  mono,
  pager,
  searchForm,
  table,
  tabs,
  tag,
} from "../lib/widgets.js";

/** @typedef {import("../lib/widgets.js").Route} Route */

const CHARTED_UNITS = 300;
export const PAGE_SIZE = 25;

/** @param {Api.Unit[]} units */
export const unitTable = (units) =>
  table(
    "Units",
    {
      Ended: (unit) => time(unit.endTime),
      Result: (unit) => [
        badge(unit),
        " ",
        unit.error && explain(unit.error).what,
        unit.revoked && tag("No longer counted"),
      ],
      Socket: (unit) => [unit.socket, " ", unit.simulated && tag("SIM")],
      Serial: (unit) => unit.serials?.join(", "),
      "Chip ID": (unit) =>
        unit.uniqueId &&
        h("span", { title: unit.uniqueId }, mono(`${unit.uniqueId.slice(0, 12)}…`)),
      Time: (unit) => unit.durationMs && duration(unit.durationMs),
      Lot: (unit) => linkTo("lots", unit.lot),
      Job: (unit) => linkTo("jobs", unit.job),
    },
    units,
  );

/** The latest units that count toward a yield, oldest first. @param {string} [lot] */
export async function chartedUnits(lot) {
  const { units } = await call("ListUnits", { lot, pageSize: CHARTED_UNITS });
  return units
    .filter(
      (unit) => !(unit.dryRun || unit.looksOnly || unit.repeat || unit.revoked || isOpen(unit)),
    )
    .reverse();
}

/** @param {string} text */
async function findUnits(text) {
  const digits = text.replace(/^0x|[\s:…]/gi, "");
  const pageSize = 100;
  const [bySerial, byChip] = await Promise.all([
    call("ListUnits", { serial: text, pageSize }),
    /^[\da-f]{4,}$/i.test(digits)
      ? call("ListUnits", { uniqueId: digits, pageSize })
      : { units: [] },
  ]);
  const found = [...bySerial.units, ...byChip.units];
  return [...new Map(found.map((unit) => [unit.number, unit])).values()].sort(
    (a, b) => Number(b.number) - Number(a.number),
  );
}

/** @param {Route} route */
const pageOf = ({ query }) => ({ pageSize: PAGE_SIZE, pageToken: query.get("page") ?? undefined });

/** @param {(string | undefined)[]} names */
const distinct = (names) => [...new Set(names)].filter(Boolean).slice(0, PAGE_SIZE);

/** @param {Api.Unit[]} units */
function charts(units) {
  const counts = [...new Set(units.map((unit) => unit.socket))].map((socket) => {
    const own = units.filter((unit) => unit.socket === socket);
    const passed = own.filter((unit) => unit.state === "PASSED").length;
    return { socket, passed, failed: own.length - passed };
  });
  return (
    units.length > 0 &&
    h(
      "div",
      "columns even",
      card("Yield", yieldChart(units)),
      card("Failures by socket", failuresBySocket(counts)),
    )
  );
}

/** Each gives nothing if its list is empty.
 * @type {Record<string, (route: Route, found?: Api.Unit[]) => Promise<import("../lib/dom.js").Child>>} */
const LISTS = {
  async Units(route, found) {
    const page = found ? { units: found } : await call("ListUnits", pageOf(route));
    const drawn = !found && !route.query.has("page") && charts(await chartedUnits());
    return (
      page.units.length > 0 && [drawn, unitTable(page.units), pager(route, page.nextPageToken)]
    );
  },
  async Jobs(route, found) {
    const page = found
      ? {
          jobs: await Promise.all(
            distinct(found.map((unit) => unit.job)).map((id) => call("GetJob", { id })),
          ),
        }
      : await call("ListJobs", pageOf(route));
    const list = table(
      "Jobs",
      {
        Job: (job) => linkTo("jobs", job.id),
        State: badge,
        Steps: (job) => sentence(job.summary),
        Sockets: (job) => job.sockets?.join(", "),
        Passed: (job) => `${job.passed} of ${job.sockets?.length}`,
        Accepted: (job) => time(job.createTime),
      },
      page.jobs,
    );
    return page.jobs.length > 0 && [list, pager(route, page.nextPageToken)];
  },
  async Lots(route, found) {
    const page = found
      ? {
          lots: await Promise.all(
            distinct(found.map((unit) => unit.lot)).map((name) => call("GetLot", { name })),
          ),
        }
      : await call("ListLots", pageOf(route));
    const list = table(
      "Lots",
      {
        Lot: (lot) => linkTo("lots", lot.name),
        State: badge,
        Recipe: (lot) => `${lot.recipe} r${lot.recipeRevision}`,
        Passed: (lot) => `${count(lot.passed)} of ${count(lot.quantity)}`,
        Failed: (lot) => count(lot.failed),
        Yield: (lot) => percent(lot.yieldPercent),
        Operator: (lot) => lot.operator,
        Started: (lot) => time(lot.createTime),
      },
      page.lots,
    );
    return page.lots.length > 0 && [list, pager(route, page.nextPageToken)];
  },
};

/** @param {Route} route */
export async function historyView(route) {
  const kind = Object.keys(LISTS).find((name) => name.toLowerCase() === route.name) ?? "Units";
  const q = route.query.get("q") ?? "";
  const list = await LISTS[kind](route, q ? await findUnits(q) : undefined);
  const search = searchForm(["history", kind.toLowerCase()], "Serial or chip ID", q, "Search");
  const nothing = q
    ? empty(
        `No ${kind.toLowerCase()} match "${q}"`,
        "Give a whole serial, or the start of a chip's factory ID.",
      )
    : empty(`No ${kind.toLowerCase()} yet`, "They appear here as they run.");
  return [
    heading("History", "Every attempt on every chip.", search),
    tabs(
      Object.keys(LISTS).map((name) => [name, hrefOf(["history", name.toLowerCase()], { q })]),
      kind,
    ),
    h("div", "stack", list || nothing),
  ];
}
