// How a chip differs from a file: a verdict, a map, the ranges, and the bytes of both.
import { differsAt } from "../lib/comparison.js";
import { fill, h } from "../lib/dom.js";
import { chipMap } from "../lib/figures.js";
import { address, count, hex, parseSize, plural, sentence, span, time } from "../lib/format.js";
import { endOf, joined } from "../lib/ranges.js";
import { rangesWords } from "../lib/step_words.js";
import { button, card, field, form, input, linkTo, mono, note, table } from "../lib/widgets.js";
import { characterOf, ROW } from "./hex.js";

/** @typedef {import("../lib/comparison.js").Comparison} Comparison */
/** @typedef {import("../lib/comparison.js").Difference} Difference */
/** @typedef {import("../lib/comparison.js").Sides} Sides */

const PAGE = 8 * ROW;
const LISTED_RANGES = 100;
const MAP_STEPS = 1024;

/** @param {Difference} difference */
function mannerOf({ chipHasData, fileHasData, hasLowBits, hasHighBits }) {
  if (!chipHasData) return "Blank on the chip";
  if (!fileHasData) return "Not blank on the chip";
  if (!hasHighBits) return "Bits read 0, not 1";
  return hasLowBits ? "Other data" : "Bits read 1, not 0";
}

/** @param {Sides} sides @param {number} from @param {"File" | "Chip"} side */
function rowOf(sides, from, side) {
  const cells = Array.from({ length: ROW }, (_, column) => {
    const index = from + column - sides.start;
    const byte = (side === "File" ? sides.wanted : sides.found)[index];
    const isShown = side === "File" ? sides.isCompared[index] : byte !== undefined;
    const marked = (/** @type {string} */ text) =>
      differsAt(sides, from + column) ? h("mark", side.toLowerCase(), text) : text;
    return isShown ? [marked(hex(byte, 2)), marked(characterOf(byte))] : ["..", " "];
  });
  return [
    h("span", "", `${hex(from, 6)} ${side}`),
    cells.map(([digits]) => [" ", digits]),
    "  ",
    h(
      "span",
      "",
      cells.map(([, character]) => character),
    ),
    "\n",
  ];
}

/** A row of the file stands above each row of the chip that differs from it. @param {Comparison} comparison */
function bytesCard({ sides, differences }) {
  const { start, found } = sides;
  const end = start + found.length;
  const page = h("pre", { class: "hex", tabindex: 0, role: "group", "aria-label": "Bytes" });
  const box = input("at");
  let shown = start;
  const show = (/** @type {number} */ wanted) => {
    if (wanted < start || wanted >= end)
      throw new Error(`The comparison runs from ${address(start)} to ${address(end - 1)}.`);
    shown = wanted - (wanted % ROW);
    box.value = address(shown);
    const rows = [];
    for (let from = shown; from < Math.min(end, shown + PAGE); from += ROW) {
      const differs = Array.from({ length: ROW }).some((_, at) => differsAt(sides, from + at));
      if (differs) rows.push(rowOf(sides, from, "File"));
      rows.push(rowOf(sides, from, "Chip"));
    }
    fill(page, rows);
  };
  const seek = (/** @type {number} */ from, /** @type {1 | -1} */ way) => {
    for (let at = from; at >= start && at < end; at += way) if (differsAt(sides, at)) return at;
    throw new Error(`There is no ${way > 0 ? "later" : "earlier"} difference.`);
  };
  const back = () => show(seek(Math.max(start, seek(shown - 1, -1) - PAGE + ROW), 1));
  const controls = form(
    (values) => show(parseSize(values.text("at"), "Address")),
    field("Address", box),
    [
      h("button", "", "Go"),
      button("Previous difference", back),
      button("Next difference", () => show(seek(shown + PAGE, 1))),
    ],
  );
  controls.className = "inline";
  show(differences[0].start);
  const jump = (/** @type {number} */ wanted) => {
    show(wanted);
    page.focus();
  };
  return { element: card("Bytes", controls, page), jump };
}

/** @param {Comparison} comparison */
function verdictOf({ unit, ranges, differences, inDoubt }) {
  const compared = ranges.reduce((sum, { length }) => sum + length, 0);
  const differing = differences.reduce((sum, each) => sum + each.differing, 0);
  const others = (unit.size ?? 0) - compared;
  const say = (/** @type {"good" | "bad" | "heed"} */ tone, title = "", text = "") =>
    note(tone, h("strong", "", `${title}. `), text);
  const doubt =
    inDoubt.length > 0 &&
    say(
      "heed",
      "The chip is in doubt",
      `However it reads now, it may not hold its data in ${rangesWords(inDoubt)}. Write it again.`,
    );
  const where = `${count(differing)} of ${plural(compared, "byte")}, in ${plural(differences.length, "range")}.`;
  const rest = others ? ` The chip's other ${plural(others, "byte")} were not compared.` : "";
  if (differing) return [say("bad", "The chip differs", where + rest), doubt];
  return doubt || say("good", "The same", `All ${plural(compared, "byte")} match.${rest}`);
}

/** No screen shows finer marks than these, and there may be a million. @param {Difference[]} differences @param {number} chipSize */
function differenceMap(differences, chipSize) {
  const grain = differences.length > MAP_STEPS ? chipSize / MAP_STEPS : 1;
  const marks = differences.map((each) => {
    const start = Math.floor(each.start / grain) * grain;
    return { start, length: Math.ceil(endOf(each) / grain) * grain - start };
  });
  return chipMap(chipSize, joined(marks), "differs", "Differences");
}

/** @param {Comparison} comparison */
export function comparisonCards(comparison) {
  const { unit, warnings, differences } = comparison;
  const result = card(
    "Result",
    verdictOf(comparison),
    warnings.map((warning) => note("heed", sentence(warning))),
    differences.length > 0 && differenceMap(differences, unit.size ?? 0),
    h(
      "p",
      "about",
      `The ${unit.part} in ${unit.socket} was read twice at ${time(unit.endTime)}, in job `,
      linkTo("jobs", unit.job),
      ".",
    ),
  );
  if (!differences.length) return result;
  const bytes = bytesCard(comparison);
  const more = differences.length - LISTED_RANGES;
  const ranges = table(
    "Ranges that differ",
    {
      Range: (each) => button(mono(span(each)), () => bytes.jump(each.start), { class: "small" }),
      Bytes: (each) => count(each.differing),
      How: mannerOf,
    },
    differences.slice(0, LISTED_RANGES),
  );
  const rest = more > 0 && h("p", "about", `Next difference leads on to ${count(more)} more.`);
  return [result, h("div", "columns differences", card("Ranges", ranges, rest), bytes.element)];
}
