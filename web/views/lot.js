// A lot: its figures, its charts and its units.
import { call, download } from "../lib/api.js";
import { fill, h, refill } from "../lib/dom.js";
import { sentence, time } from "../lib/format.js";
import { live, poll, watch } from "../lib/live.js";
import {
  badge,
  button,
  empty,
  heading,
  hrefOf,
  note,
  pageOf,
  pager,
  recipeLink,
} from "../lib/widgets.js";
import { lotButtons, lotFigures } from "./lot_bar.js";
import { chartedUnits, charts, unitTable } from "./units.js";

const REFRESH_MS = 3000;

/** @param {import("../lib/widgets.js").Route} route @param {Api.Lot} lot */
async function recordOf(route, lot) {
  const [charted, page] = await Promise.all([
    chartedUnits({ lot: lot.name }),
    call("ListUnits", { lot: lot.name, ...pageOf(route) }),
  ]);
  if (!page.units.length)
    return empty("No chip has run", lot.endTime ? "" : "Put chips into the lot's sockets.");
  return [charts(charted, lot), unitTable(page.units), pager(route, page.nextPageToken)];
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
    const about = [lot.part, lot.operator, `started ${time(lot.createTime)}`].filter(Boolean);
    refill(top, [lot.state, about], () =>
      heading(
        [`Lot ${name} `, badge(lot)],
        [recipeLink(lot), ` · ${about.join(" · ")}`],
        lotButtons(lot),
        h("a", { class: "button", href: hrefOf(["reports", name]) }, "Report"),
        exports,
      ),
    );
    refill(figures, lot, () => [
      lotFigures(lot),
      lot.pauseReason && note("heed", sentence(lot.pauseReason)),
    ]);
  });
  poll(signal, REFRESH_MS, async () => {
    const { updateTime } = lot;
    if (updateTime === recorded) return;
    fill(record, await recordOf(route, lot));
    recorded = updateTime;
  });
  return [top, h("div", "stack", figures, record)];
}
