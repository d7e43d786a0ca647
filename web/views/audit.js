// The audit log, newest first.
import { call } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { phrase, time } from "../lib/format.js";
import { empty, field, form, go, mono, pageOf, pager, select, table, tag } from "../lib/widgets.js";

const SHORT_REQUEST = 60;

/** @param {Api.AuditEntry} entry */
function requestOf({ request = "{}" }) {
  if (request.length <= SHORT_REQUEST) return request !== "{}" && h("div", "long", mono(request));
  const start = mono(`${request.slice(0, SHORT_REQUEST)}…`);
  return h("details", "long", h("summary", "", start), mono(request));
}

/** @param {Api.AuditEntry[]} entries */
const entryTable = (entries) =>
  table(
    "Audit log",
    {
      Time: (entry) => time(entry.time),
      Who: ({ actor, address }) => [actor ?? "No token", h("p", "about", address)],
      Call: (entry) => entry.method,
      Request: requestOf,
      Outcome: ({ outcome, result }) => [
        outcome === "OK" ? tag("OK", "good") : tag(phrase(outcome), "bad"),
        h(
          "p",
          { class: "about long", title: result },
          result?.replace(/^([\da-f]{12})[\da-f]{52}$/, "$1…"),
        ),
      ],
    },
    entries,
  );

/** @param {import("../lib/widgets.js").Route} route @returns {Promise<import("../lib/widgets.js").Tab>} */
export async function auditTab(route) {
  const actor = route.query.get("actor") ?? "";
  const [{ tokens }, { entries, nextPageToken }] = await Promise.all([
    call("ListTokens"),
    call("ListAuditEntries", { actor, ...pageOf(route) }),
  ]);
  const names = new Set([...tokens.map(({ name }) => name), actor].filter(Boolean));
  const choice = form(
    (values) => go(["access", "audit"], { actor: values.text("actor") }),
    field("Token", select("actor", [["", "Any"], ...names], actor)),
    h("button", "", "Show"),
  );
  choice.className = "inline";
  return {
    about: "Each call that needs more than a viewer, and each refused login.",
    action: names.size > 0 && choice,
    content: entries.length
      ? [entryTable(entries), pager(route, nextPageToken)]
      : empty(actor ? `The log has nothing by ${actor}` : "The log is empty", ""),
  };
}
