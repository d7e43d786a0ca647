// Sets of chip addresses. Each function gives ranges in order, which neither touch nor overlap.

/** @typedef {{start: number, length: number}} Extent a range that has its length */

/** @param {Extent} range */
export const endOf = ({ start, length }) => start + length;

/** @param {Extent[]} ranges */
export function joined(ranges) {
  /** @type {Extent[]} */
  const all = [];
  for (const { start, length } of [...ranges].sort((a, b) => a.start - b.start)) {
    const last = all.at(-1);
    if (last && start <= endOf(last))
      last.length = Math.max(last.length, start + length - last.start);
    else if (length > 0) all.push({ start, length });
  }
  return all;
}

/** @param {Extent[]} ranges @param {Extent[]} windows */
export const within = (ranges, windows) =>
  joined(
    ranges.flatMap((range) =>
      windows.map((window) => {
        const start = Math.max(range.start, window.start);
        return { start, length: Math.min(endOf(range), endOf(window)) - start };
      }),
    ),
  );

/** @param {Extent[]} ranges @param {Extent[]} holes */
export function without(ranges, holes) {
  const cuts = joined(holes);
  const gaps = [0, ...cuts.map(endOf)].map((start, index) => ({
    start,
    length: (cuts[index]?.start ?? 2 ** 32) - start,
  }));
  return within(ranges, gaps);
}

/** The addresses of a step's ranges on a chip. A region's name stands for none.
 * @param {Api.Range[]} ranges @param {number} chipSize */
export const extentsOf = (ranges, chipSize) =>
  within(
    ranges.flatMap(({ start = 0, length = chipSize, region }) => (region ? [] : { start, length })),
    [{ start: 0, length: chipSize }],
  );

/** As extentsOf, where no ranges mean the whole chip.
 * @param {Api.Range[] | undefined} ranges @param {number} chipSize */
export const extentsOrAll = (ranges, chipSize) =>
  extentsOf(ranges?.length ? ranges : [{ start: 0 }], chipSize);

/** The addresses that a write or a verify may touch. @param {Api.ImageStep} step @param {number} chipSize */
export const windowsOf = ({ ranges, keep = [] }, chipSize) =>
  without(extentsOrAll(ranges, chipSize), extentsOf(keep, chipSize));
