// A chip's sectors, with their protection. Picked ones can be protected, opened or locked down.
import { h, icon } from "../lib/dom.js";
import { legend } from "../lib/figures.js";
import { hex, phrase, size, span } from "../lib/format.js";
import { button, card, note, tag } from "../lib/widgets.js";

/** @param {Api.Range[]} ranges @param {Api.Range} sector @returns {number} the share that they cover */
function coverOf(ranges, { start = 0, length = 1 }) {
  const overlaps = ranges.map(({ start: from = 0, length: bytes = 0 }) =>
    Math.max(0, Math.min(from + bytes, start + length) - Math.max(from, start)),
  );
  return overlaps.reduce((sum, bytes) => sum + bytes, 0) / length;
}

/** @param {Api.Protection} protection @param {Api.Range} sector @returns {[string, import("../lib/dom.js").IconName, string]} */
function stateOf(protection, sector) {
  const cover = coverOf(protection.protected, sector);
  if (coverOf(protection.lockedDown, sector)) return ["locked", "lock", "locked down"];
  if (cover) return ["guarded", "shield", cover < 1 ? "partly protected" : "protected"];
  return ["open", "open", "open"];
}

/**
 * @param {Api.Part | undefined} part @param {Api.Protection} protection
 * @param {((steps: Api.Step[]) => unknown) | false} run
 */
export function sectorCard(part, protection, run) {
  /** @type {Set<Api.Range>} */
  const picked = new Set();
  const cells = (part?.sectors ?? []).map((sector) => {
    const [style, iconName, word] = stateOf(protection, sector);
    const label = [
      icon(iconName),
      h("span", "unseen", `${word} `),
      h("code", "", hex(sector.start ?? 0, 6)),
      h("small", "", size(sector.length)),
    ];
    const toggle = () => {
      if (!picked.delete(sector)) picked.add(sector);
      cell.setAttribute("aria-pressed", `${picked.has(sector)}`);
    };
    const words = `${span(sector)}, ${word}`;
    const cell = button(label, toggle, {
      class: style,
      "aria-pressed": "false",

      title: words,
    });
    return cell;
  });
  const ranges = () => {
    if (!picked.size) throw new Error("Pick sectors on the map first.");
    return { ranges: [...picked] };
  };
  const offer = (
    /** @type {string} */ kind,
    /** @type {string} */ label,
    /** @type {() => Api.Step[]} */ steps,
    style = "",
  ) => run && part?.steps?.includes(kind) && button(label, () => run(steps()), { class: style });
  // Where protection is one range, only the freeze makes a lockdown permanent.
  const needsFreeze = part?.name === "AT25FF041A";
  return card(
    "Sectors",
    h(
      "p",
      "actions",
      tag(
        protection.frozen ? "Frozen: no lockdown can be added" : "Not frozen",
        protection.frozen ? "bad" : "plain",
      ),
      protection.lock &&
        protection.lock !== "NONE" &&
        tag(`${phrase(protection.lock)} lock`, "heed"),
    ),
    protection.isVague &&
      note("heed", "Protection bits are set, but their range is not known for this part."),
    cells.length
      ? [
          h("div", "sectors", cells),
          legend([
            ["open", "Open"],
            ["guarded", "Protected"],
            ["locked", "Locked down"],
          ]),
        ]
      : h(
          "p",
          "about",
          `Protected: ${protection.protected.map(span).join(", ") || "nothing known"}.`,
        ),
    h(
      "div",
      "actions",
      offer("protect", "Protect", () => [{ protect: ranges() }]),
      offer("unprotect", "Unprotect", () => [{ unprotect: ranges() }]),
      !protection.frozen && [
        offer(
          "lockdown",
          "Lock down…",
          () => [{ lockdown: ranges() }, ...(needsFreeze ? [{ freeze: {} }] : [])],
          "risky",
        ),
        offer("freeze", "Freeze…", () => [{ freeze: {} }], "risky"),
      ],
    ),
  );
}
