// Drawings: a chip's map, a job's timeline, and the charts.
import { explain } from "./advice.js";
import { h, svg } from "./dom.js";
import { address, count, duration, percent, phrase, plural, size, span, time } from "./format.js";

/** @param {[string, string][]} entries style and label */
export const legend = (entries) =>
  h(
    "ul",
    "legend",
    entries.map(([style, label]) => h("li", "", h("i", style), label)),
  );

/** @param {number} chipSize @param {Api.Range[]} ranges @param {string} style @param {string} label */
export function chipMap(chipSize, ranges, style, label) {
  const marks = ranges.map(({ start = 0, length = 0 }) =>
    h("i", { class: style, "--from": start / chipSize, "--share": length / chipSize }),
  );
  const words = `${label}: ${ranges.slice(0, 8).map(span).join(", ")}, of ${size(chipSize)}`;
  const ticks = [0, chipSize / 2, chipSize].map((at) => h("span", "", address(Math.floor(at))));
  return h(
    "figure",
    "map",
    h("div", { class: "track", role: "img", "aria-label": words }, marks),
    h("figcaption", "", ticks),
  );
}

/** Where a failed verify or write found the chip to differ, if it did. @param {Api.Unit} unit */
export function differencesOf({ steps = [], error, size: chipSize }) {
  const found = steps.find((step) => step.differences)?.differences;
  const first = error?.reason === "VERIFY_MISMATCH" && /0x[\dA-F]{6,8}/.exec(error.message ?? "");
  const ranges = found?.ranges ?? (first ? [{ start: Number(first[0]), length: 1 }] : []);
  if (!ranges.length || !chipSize) return undefined;
  const words = found
    ? `Bytes that differ: ${count(found.bytes)}, within ${ranges.map(span).join(", ")}.`
    : `The first difference is at ${address(ranges[0].start)}.`;
  return [chipMap(chipSize, ranges, "differs", "Differences"), h("p", "about", words)];
}

const PHASES = ["IDENTIFY", "SURVEY", "ERASE", "PROGRAM", "VERIFY", "READ", "PROTECT", "OTP"];

/** A row for each unit, from its start, with the sum of each phase. @param {Api.Unit[]} units */
export function timeline(units) {
  const timed = units.filter((unit) => unit.startTime && unit.phases);
  const startOf = (/** @type {Api.Unit} */ unit) => Date.parse(unit.startTime ?? "");
  const origin = Math.min(...timed.map(startOf));
  const total = Math.max(...timed.map((unit) => startOf(unit) - origin + (unit.durationMs ?? 0)));
  const rows = timed.map((unit) => {
    let at = startOf(unit) - origin;
    const words =
      unit.phases?.map((one) => `${phrase(one.phase)} ${duration(one.durationMs)}`) ?? [];
    const bars = unit.phases?.map(({ phase, durationMs = 0 }, index) => {
      at += durationMs;
      const place = { "--from": (at - durationMs) / total, "--share": durationMs / total };
      return h("i", { class: `phase-${phase}`, title: words[index], ...place });
    });
    const track = h("div", { class: "track", role: "img", "aria-label": words.join(", ") }, bars);
    return h("div", "", h("b", "", unit.socket), track, h("span", "", duration(unit.durationMs)));
  });
  const used = PHASES.filter((name) =>
    timed.some((unit) => unit.phases?.some((one) => one.phase === name)),
  );
  return (
    timed.length > 0 && [
      h("div", "bars", rows),
      legend(used.map((name) => [`phase-${name}`, phrase(name)])),
    ]
  );
}

/** Largest first. @param {[string, number, string][]} rows a label, a value and its words */
export function barChart(rows) {
  const sorted = [...rows].sort(
    (a, b) => b[1] - a[1] || a[0].localeCompare(b[0], "en", { numeric: true }),
  );
  const most = Math.max(1, ...rows.map(([, value]) => value));
  return h(
    "div",
    "bars",
    sorted.map(([label, value, words]) =>
      h(
        "div",
        "",
        h("b", "", label),
        h("div", "track", value > 0 && h("i", { class: "differs", "--share": value / most })),
        h("span", "", words),
      ),
    ),
  );
}

/** @param {Api.SocketCount[]} counts @param {number} [most] bars; the rest are summed up */
export function failuresBySocket(counts, most = 8) {
  const ranked = [...counts].sort((a, b) => b.failed - a.failed);
  const shown = ranked.filter(({ failed }) => failed > 0).slice(0, most);
  const rest = ranked.slice(shown.length);
  const total = (/** @type {"passed" | "failed"} */ key) =>
    rest.reduce((sum, row) => sum + row[key], 0);
  const share = (/** @type {Api.SocketCount} */ { passed, failed }) =>
    `${count(failed)} of ${count(passed + failed)}`;
  const others = total("failed")
    ? share({ passed: total("passed"), failed: total("failed") })
    : "None";
  return [
    barChart(shown.map((row) => [row.socket ?? "", row.failed, share(row)])),
    rest.length > 0 &&
      h(
        "p",
        "about",
        `${others} failed on ${plural(rest.length, shown.length ? "other socket" : "socket")}.`,
      ),
  ];
}

/** @param {Api.ReasonCount[]} counts */
export const failuresByReason = (counts) =>
  barChart(counts.map((row) => [explain(row).what, row.count, count(row.count)]));

const YIELD_WINDOW = 20;

/** The yield of each unit and those just before it, in the order of their ends. @param {Api.Unit[]} units */
export function yieldChart(units) {
  const ended = [...units].sort(
    (a, b) => Date.parse(a.endTime ?? "") - Date.parse(b.endTime ?? ""),
  );
  const passes = ended.map((unit) => Number(unit.state === "PASSED"));
  const mean = (/** @type {number[]} */ some) =>
    (100 * some.reduce((a, b) => a + b, 0)) / some.length;
  const yields = passes.map((_, at) =>
    mean(passes.slice(Math.max(0, at + 1 - YIELD_WINDOW), at + 1)),
  );
  const floor = Math.min(80, Math.floor(Math.min(...yields) / 20) * 20);
  const points = (yields.length > 1 ? yields : [...yields, ...yields])
    .map(
      (value, at, all) =>
        `${(100 * at) / (all.length - 1)},${(100 * (100 - value)) / (100 - floor)}`,
    )
    .join(" ");
  const words = `${percent(mean(passes))} over the last ${plural(units.length, "unit")}. The line averages ${YIELD_WINDOW} at a time.`;
  return h(
    "figure",
    "chart",
    h(
      "div",
      "axis",
      [100, (100 + floor) / 2, floor].map((value) => h("span", "", `${value}%`)),
    ),
    svg(
      "svg",
      { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": "Yield" },
      svg("path", { class: "rule", d: "M0 0h100M0 50h100M0 100h100" }),
      svg("polygon", { points: `0,100 ${points} 100,100` }),
      svg("polyline", { points }),
    ),
    h(
      "div",
      "times",
      [ended[0], ended.at(-1)].map((unit) => h("span", "", time(unit?.endTime))),
    ),
    h("figcaption", "about", words),
  );
}
