import { explain } from "../lib/advice.js";
import { call, download } from "../lib/api.js";
import { fill, h, refill } from "../lib/dom.js";
import { barChart, failuresBySocket, yieldChart } from "../lib/figures.js";
import { count, sentence, time } from "../lib/format.js";
import { live, watch } from "../lib/live.js";
import { badge, button, card, empty, heading, note, pager } from "../lib/widgets.js";
import { chartedUnits, PAGE_SIZE, unitTable } from "./history.js";
import { lotButtons, lotFigures } from "./lot_bar.js";

const REFRESH_MS = 3000;

/** @param {import("../lib/widgets.js").Route} route @param {Api.Lot} lot */
async function recordOf(route, lot) {
  const pageToken = route.query.get("page") ?? undefined;
  const [charted, page] = await Promise.all([
    chartedUnits(lot.name),
    call("ListUnits", { lot: lot.name, pageSize: PAGE_SIZE, pageToken }),
  ]);
  if (!charted.length)
    return empty("No chip has finished yet", "Put chips into the lot's sockets.");
  return [
    h(
      "div",
      "columns even",
      card("Yield", yieldChart(charted)),
      card("Failures by socket", failuresBySocket(lot.bySocket)),
      lot.failed > 0 &&
        card(
          "Failures by reason",
          barChart(lot.byReason.map((row) => [explain(row).what, row.count, count(row.count)])),
        ),
    ),
    unitTable(page.units),
    pager(route, page.nextPageToken),
  ];
}

/** @param {import("../lib/widgets.js").Route} route */
export async function lotView(route) {
  const { name, signal } = route;
  let lot = await call("GetLot", { name });
  let recorded = lot.updateTime;
  const [top, figures, record] = [
    h("div"),
    h("section", "card"),
    h("div", "stack", await recordOf(route, lot)),
  ];
  const exports = ["CSV", "JSON"].map((format) =>
    button(`Export ${format}`, () => download(["lots", name, "report"], { format })),
  );
  watch(signal, () => {
    lot = live.lots.get(name) ?? lot;
    const about = [
      `${lot.recipe} r${lot.recipeRevision}`,
      lot.part,
      lot.operator,
      `started ${time(lot.createTime)}`,
    ];
    refill(top, lot.state, () =>
      heading(
        [`Lot ${name} `, badge(lot)],
        about.filter(Boolean).join(" · "),
        lotButtons(lot),
        exports,
      ),
    );
    refill(figures, lot, () => [
      lotFigures(lot),
      lot.pauseReason && note("heed", sentence(lot.pauseReason)),
    ]);
  });
  const timer = setInterval(async () => {
    const { updateTime } = lot;
    const content = updateTime !== recorded && (await recordOf(route, lot).catch(() => false));
    if (!content || content === true) return;
    recorded = updateTime;
    fill(record, content);
  }, REFRESH_MS);
  if (signal.aborted) clearInterval(timer);
  signal.addEventListener("abort", () => clearInterval(timer));
  return [top, h("div", "stack", figures, record)];
}
