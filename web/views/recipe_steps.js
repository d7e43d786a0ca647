// A recipe's steps, and the changes to them, as lists.
import { h } from "../lib/dom.js";
import { isPermanentChange } from "../lib/recipe_changes.js";
import { isPermanent, kindOf, linesOf, titleOf } from "../lib/step_words.js";
import { tag } from "../lib/widgets.js";

/** @typedef {import("../lib/recipe_changes.js").Change} Change */

const TONES = { Added: "good", Removed: "bad", Changed: "work", Moved: "plain" };

/** @param {import("../lib/step_words.js").Kind} kind */
export const stepTitle = (kind) => [
  titleOf(kind),
  isPermanent(kind) && [" ", tag("Permanent", "heed")],
];

/** @param {Api.Step[]} steps @param {import("../lib/step_words.js").Images} images */
export const stepList = (steps, images) =>
  h(
    "ol",
    { class: "steps", "aria-label": "Steps" },
    steps.map((step, index) =>
      h(
        "li",
        isPermanent(kindOf(step)) ? "permanent" : "",
        h("strong", "", `${index + 1}. `, stepTitle(kindOf(step))),
        linesOf(step, images).map((line) => h("p", "", line)),
      ),
    ),
  );

/** @param {Change} change */
function changeItem(change) {
  const { how, kind, number, setting, before, after } = change;
  const isMarked = how === "Changed";
  const gone = before.filter((line) => !after.includes(line));
  return h(
    "li",
    isPermanentChange(change) ? "permanent" : "",
    h("strong", "", tag(how, TONES[how]), " ", kind ? [`${number}. `, stepTitle(kind)] : setting),
    gone.map((line) => h("p", "", h("del", "", isMarked && "Was: ", line))),
    after.map((line) =>
      h("p", "", isMarked && !before.includes(line) ? h("ins", "", "Now: ", line) : line),
    ),
  );
}

/** @param {Change[]} changes @param {string} label */
export const changeList = (changes, label) =>
  h("ul", { class: "steps", "aria-label": label }, changes.map(changeItem));
