// Where in the chip each step of a recipe acts: a lane for each, over the same addresses.
import { h } from "../lib/dom.js";
import { legend } from "../lib/figures.js";
import { address, size, span } from "../lib/format.js";
import { extentsOf, extentsOrAll, windowsOf, within, without } from "../lib/ranges.js";
import { kindOf, placementsOf, titleOf } from "../lib/step_words.js";
import { card } from "../lib/widgets.js";

/** @typedef {import("../lib/ranges.js").Extent} Extent */
/** @typedef {import("../lib/step_words.js").Images} Images */
/** @typedef {[keyof typeof USES, Extent[]]} Marks */

const LISTED_RANGES = 4;
const USES = {
  written: "Written",
  erased: "Erased",
  checked: "Read or checked",
  own: "The unit's own",
  protected: "Protected",
  opened: "Opened",
  "locked-down": "Locked down",
};

/** None where only a chip or the whole file could tell.
 * @param {Api.Placement} placement @param {Images} images @returns {Extent[] | undefined} */
function placeOf({ image = "", offset = 0, base = 0, format, region }, images) {
  const file = images.get(image);
  if (!file || region) return undefined;
  const { segments = [], segmentCount = 0, fileSize } = file;
  const isListed = format === file.format && segments.length === segmentCount;
  if (!isListed && format !== "BIN") return undefined;
  return (isListed ? segments : [{ start: 0, length: fileSize }]).map(
    ({ start = 0, length = 0 }) => ({
      start: start - base + offset,
      length,
    }),
  );
}

/** @param {Api.Step} step @param {Images} images @param {number} chipSize @returns {Marks[] | undefined} none if unknown */
function marksOf(step, images, chipSize) {
  const { write, verify, read, erase, blankCheck, protect, unprotect, lockdown } = step;
  const { provision, serialize } = step;
  const placed = write ?? verify;
  const ranged = placed ?? erase ?? blankCheck ?? protect ?? unprotect ?? lockdown ?? provision;
  const ranges = read ? [{ start: 0, ...read }] : ranged?.ranges;
  if ([...(ranges ?? []), ...(placed?.keep ?? [])].some(({ region }) => region)) return undefined;
  if (placed) {
    const files = placementsOf(placed).map((placement) => placeOf(placement, images));
    if (files.includes(undefined)) return undefined;
    const windows = windowsOf(placed, chipSize);
    const data = within(
      files.flatMap((file) => file ?? []),
      windows,
    );
    const rest = placed.rest === "ERASE" ? without(windows, data) : [];
    if (verify) return [["checked", placed.rest === "ERASE" ? windows : data]];
    return [
      ["erased", rest],
      ["written", data],
    ];
  }
  if (serialize?.address !== undefined)
    return [["own", extentsOf([{ start: serialize.address, length: 1 }], chipSize)]];
  const all = extentsOrAll(ranges, chipSize);
  if (read || blankCheck) return [["checked", all]];
  if (erase) return [["erased", all]];
  if (unprotect) return [["opened", all]];
  if (lockdown) return [["locked-down", all]];
  if (provision) return [["own", all]];
  if (!protect) return [];
  return [
    ["opened", protect.only ? without(extentsOrAll([], chipSize), all) : []],
    ["protected", all],
  ];
}

/** @param {Api.Step} step @param {Marks} marks */
function marksWords(step, [use, ranges]) {
  const more = ranges.length - LISTED_RANGES;
  const words = ranges.slice(0, LISTED_RANGES).map(span).join(", ");
  if (step.serialize) return `From ${address(ranges[0].start)}`;
  return `${USES[use]}: ${words}${more > 0 ? ` and ${more} more` : ""}`;
}

/** @param {Api.Step[]} steps @param {Images} images @param {Api.Part} part */
export function mapCard(steps, images, { name, size: chipSize = 1 }) {
  /** @type {Set<keyof typeof USES>} */
  const used = new Set();
  const lanes = steps.flatMap((step, index) => {
    const title = h("b", "", `${index + 1}. ${titleOf(kindOf(step))}`);
    const marks = marksOf(step, images, chipSize)?.filter(([, ranges]) => ranges.length);
    if (!marks) return h("li", "", title, h("p", "about", "A dry run on a chip tells where."));
    if (!marks.length) return [];
    const bars = marks.flatMap(([use, ranges]) => {
      used.add(use);
      return ranges.map(({ start, length }) =>
        h("i", { class: `use-${use}`, "--from": start / chipSize, "--share": length / chipSize }),
      );
    });
    const words = marks.map((each) => marksWords(step, each)).reverse();
    return h(
      "li",
      "",
      title,
      h("div", "track", bars),
      words.map((line) => h("p", "about", line)),
    );
  });
  const ticks = [0, chipSize / 2, chipSize].map((at) => h("span", "", address(at)));
  return card(
    `Map of the ${name}, ${size(chipSize)}`,
    lanes.length
      ? [
          h("div", "lanes", h("div", "ticks", ticks), h("ul", { "aria-label": "Map" }, lanes)),
          legend([...used].map((use) => [`use-${use}`, USES[use]])),
        ]
      : h("p", "about", "No step has a place in the array."),
  );
}
