// History's search and filters: from the URL to a form, and to a request for units.
import { explain, REASONS } from "../lib/advice.js";
import { call } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { phrase } from "../lib/format.js";
import { live } from "../lib/live.js";
import { field, form, go, hrefOf, input, select } from "../lib/widgets.js";

const NAMES = ["q", "state", "reason", "socket", "recipe", "from", "to"];
const STATES = ["PASSED", "FAILED", "CANCELLED", "INTERRUPTED", "RUNNING", "QUEUED"];

/** Those that are set, by their names in the URL. @typedef {Record<string, string | undefined>} Filters */

/** @param {(name: string) => string | null} read @returns {Filters} */
export const filtersOf = (read) =>
  Object.fromEntries(NAMES.map((name) => [name, read(name)?.trim()]).filter(([, text]) => text));

/** When a day begins on the user's clock, which is not always 24 hours after the last.
 * @param {string | undefined} day @param {number} daysLater */
function startOf(day, daysLater) {
  if (!day) return undefined;
  const start = new Date(`${day}T00:00`);
  if (start.toLocaleDateString("sv") !== day)
    throw new Error(`"${day}" is not a day such as 2031-04-30.`);
  return new Date(start.getFullYear(), start.getMonth(), start.getDate() + daysLater).toISOString();
}

/** A factory ID is stored as bare digits, but copied with 0x, colons or spaces, as a serial may be too.
 * @param {string | undefined} text */
async function searchOf(text) {
  const digits = text?.replace(/^0x|[\s:…]/gi, "") ?? "";
  if (digits === text || !/^[\da-f]{4,}$/i.test(digits)) return text;
  const { units } = await call("ListUnits", { search: text, pageSize: 1 });
  return units.length ? text : digits;
}

/** @param {Filters} filters @returns {Promise<Api.ListUnitsRequest>} */
export async function requestOf({ q, state, reason, socket, recipe, from, to }) {
  const [since, until] = [startOf(from, 0), startOf(to, 1)];
  if (since && until && since >= until)
    throw new Error(`The first day, ${from}, is after the last, ${to}.`);
  const wanted = /** @type {Api.Unit["state"]} */ (state);
  return { search: await searchOf(q), state: wanted, reason, socket, recipe, since, until };
}

/** @param {string[]} parts the list that it leads to @param {Filters} filters */
export async function filterForm(parts, filters) {
  const { recipes } = await call("ListRecipes");
  /** The URL may name a socket or a recipe that is no more.
   * @param {string} name @param {string[]} values @param {(value: string) => string} labelOf */
  const choice = (name, values, labelOf = String) => {
    const all = [...new Set([...values, filters[name] ?? ""])].filter(Boolean);
    /** @type {[string, string][]} */
    const options = all.map((value) => [value, labelOf(value)]);
    return field(phrase(name), select(name, [["", "Any"], ...options], filters[name]));
  };
  const day = (/** @type {string} */ name) =>
    field(phrase(name), input(name, { type: "date", max: "9998-12-31", value: filters[name] }));
  const wordsOf = (/** @type {string} */ reason) => explain({ reason }).what;
  const reasons = [...REASONS].sort((a, b) => wordsOf(a).localeCompare(wordsOf(b)));
  const isSet = Object.keys(filters).length > 0;
  const box = input("q", {
    type: "search",
    placeholder: "or any piece of one",
    value: filters.q,
    autofocus: Boolean(filters.q),
  });
  // The next label that is scanned replaces this one.
  box.select();
  const element = form(
    (values) => go(parts, filtersOf(values.text)),
    [
      field("Serial, chip ID, lot or operator", box),
      choice("state", STATES, phrase),
      choice("reason", reasons, wordsOf),
      choice("socket", [...live.sockets.keys()]),
      choice(
        "recipe",
        recipes.map(({ name = "" }) => name),
      ),
      day("from"),
      day("to"),
    ],
    [
      h("button", "primary", "Search"),
      isSet && h("a", { class: "button", href: hrefOf(parts) }, "Clear"),
    ],
  );
  element.className = "inline filters";
  element.setAttribute("role", "search");
  return element;
}
