// Compares a chip with what a verify step would expect of it, byte by byte. The chip is only read.
import { imageBytes } from "./api.js";
import { lookAt } from "./look.js";
import { endOf, extentsOf, joined, windowsOf, within } from "./ranges.js";
import { placementsOf } from "./step_words.js";

/** @typedef {import("./ranges.js").Extent} Extent */
/** @typedef {{start: number, bytes: Uint8Array}} Piece */
/** Of its `differing` bytes: whether a side has any but FF, and which way the chip's bits are off.
 * @typedef {Extent & {differing: number, chipHasData?: boolean, fileHasData?: boolean, hasLowBits?: boolean, hasHighBits?: boolean}} Difference */
/** The three arrays begin at the address `start`. `isCompared` has 1 where `wanted` counts.
 * @typedef {{start: number, wanted: Uint8Array, found: Uint8Array, isCompared: Uint8Array}} Sides */

// Differences with fewer equal bytes than this between them are one range.
const GAP = 16;
const BLANK = 0xff;

/** The station's own Intel HEX, which has only data and linear addresses, in order.
 * @param {Uint8Array} text @returns {Piece[]} */
function piecesOfHex(text) {
  const digit = (/** @type {number} */ at) => (text[at] & 15) + (text[at] > 57 ? 9 : 0);
  const data = new Uint8Array(text.length >> 1);
  /** @type {(Extent & {from: number})[]} */
  const runs = [];
  for (let at = 0, used = 0, upper = 0; at < text.length; ) {
    const byte = (/** @type {number} */ index) =>
      digit(at + 1 + 2 * index) * 16 + digit(at + 2 + 2 * index);
    const [length, start, type] = [byte(0), upper + byte(1) * 256 + byte(2), byte(3)];
    const last = runs.at(-1);
    if (type === 4) upper = (byte(4) * 256 + byte(5)) * 2 ** 16;
    if (type === 0) {
      if (last && endOf(last) === start) last.length += length;
      else runs.push({ start, length, from: used });
      for (let index = 0; index < length; index++) data[used++] = byte(4 + index);
    }
    at += ":LLAAAATTCC\n".length + 2 * length;
  }
  return runs.map(({ start, length, from }) => ({
    start,
    bytes: data.subarray(from, from + length),
  }));
}

/** A file's bytes at their chip addresses. @param {Api.Placement} placement @param {number} regionStart */
async function piecesOf({ image = "", offset = 0, base = 0, format: from, bitOrder }, regionStart) {
  const format = from === "BIN" ? "BIN" : "HEX";
  const bytes = await imageBytes(image, { format, from, bitOrder });
  const pieces = format === "BIN" ? [{ start: 0, bytes }] : piecesOfHex(bytes);
  return pieces.map((piece) => {
    const below = Math.max(0, base - piece.start);
    return {
      start: piece.start + below - base + offset + regionStart,
      bytes: piece.bytes.subarray(below),
    };
  });
}

/** @param {Api.ImageStep} step as the station has accepted it @param {Api.Unit} unit of its dry run */
async function expectationOf(step, { regions = [], size = 0 }) {
  const placed = (/** @type {Api.Range} */ range) => {
    const found = range.region ? regions.find(({ region }) => region === range.region) : range;
    if (!found) throw new Error(`The station did not tell where the region ${range.region} lies.`);
    return { start: found.start ?? 0, length: found.length };
  };
  const windows = windowsOf(
    { ranges: step.ranges?.map(placed), keep: step.keep?.map(placed) },
    size,
  );
  const files = placementsOf(step).map((each) =>
    piecesOf(each, placed({ start: 0, region: each.region }).start),
  );
  const pieces = (await Promise.all(files)).flat();
  const data = joined(pieces.map(({ start, bytes }) => ({ start, length: bytes.length })));
  return { pieces, ranges: step.rest === "ERASE" ? windows : within(data, windows) };
}

/** @param {Sides} sides @param {number} address */
export const differsAt = ({ start, wanted, found, isCompared }, address) =>
  isCompared[address - start] === 1 && wanted[address - start] !== found[address - start];

/** @param {Sides} sides */
function differencesIn(sides) {
  const { start, wanted, found } = sides;
  /** @type {Difference[]} */
  const all = [];
  for (let index = 0; index < wanted.length; index++) {
    const address = start + index;
    if (!differsAt(sides, address)) continue;
    if (!all.length || address - endOf(all[all.length - 1]) >= GAP)
      all.push({ start: address, length: 0, differing: 0 });
    const last = all[all.length - 1];
    last.length = address + 1 - last.start;
    last.differing++;
    last.chipHasData ||= found[index] !== BLANK;
    last.fileHasData ||= wanted[index] !== BLANK;
    last.hasLowBits ||= (wanted[index] & ~found[index]) !== 0;
    last.hasHighBits ||= (found[index] & ~wanted[index]) !== 0;
  }
  return all;
}

/**
 * The dry run has the station refuse all that it would refuse of a verify, and place the regions.
 * @param {string} socket @param {Api.CreateJobRequest} request with one verify step
 */
export async function compare(socket, request) {
  const plan = await lookAt(socket, { ...request, dryRun: true });
  const { pieces, ranges } = await expectationOf(plan.job.steps?.[0].verify ?? {}, plan.unit);
  if (!ranges.length) throw new Error("No byte of the file lies in the chip.");
  const { start } = ranges[0];
  const length = endOf(ranges[ranges.length - 1]) - start;
  const { unit } = await lookAt(socket, {
    part: request.part,
    steps: [{ read: { start, length } }],
  });
  if (unit.part !== plan.unit.part || unit.uniqueId !== plan.unit.uniqueId)
    throw new Error("The chip was swapped meanwhile.");
  const found = await imageBytes(unit.steps?.[0].read?.image ?? "");
  if (found.length !== length) throw new Error("The chip's bytes did not all arrive.");
  const [wanted, isCompared] = [new Uint8Array(length).fill(BLANK), new Uint8Array(length)];
  for (const piece of pieces) {
    const at = piece.start - start;
    if (at < length)
      wanted.set(piece.bytes.subarray(Math.max(0, -at), length - at), Math.max(0, at));
  }
  for (const range of ranges) isCompared.fill(1, range.start - start, endOf(range) - start);
  const sides = { start, wanted, found, isCompared };
  return {
    unit,
    warnings: [...new Set([plan.unit, unit].flatMap((each) => each.warnings ?? []))],
    sides,
    ranges,
    differences: differencesIn(sides),
    inDoubt: within(extentsOf(unit.inDoubt ?? [], unit.size ?? 0), ranges),
  };
}

/** @typedef {Awaited<ReturnType<typeof compare>>} Comparison */
