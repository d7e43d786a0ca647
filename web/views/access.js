// Who uses the station: leases for every role, and tokens and the audit log for engineers.
import { h } from "../lib/dom.js";
import { may } from "../lib/live.js";
import { empty, heading, hrefOf, tabs } from "../lib/widgets.js";
import { auditTab } from "./audit.js";
import { leasesTab } from "./leases.js";
import { tokensTab } from "./tokens.js";

const TABS = [
  { name: "leases", label: "Leases", draw: leasesTab, isForAll: true },
  { name: "tokens", label: "Tokens", draw: tokensTab },
  { name: "audit", label: "Audit log", draw: auditTab },
];

/** @param {import("../lib/widgets.js").Route} route */
export async function accessView(route) {
  const offered = TABS.filter(({ isForAll }) => isForAll || may("ENGINEER"));
  const tab = TABS.find(({ name }) => name === route.name) ?? TABS[0];
  const { about, action, content } = offered.includes(tab)
    ? await tab.draw(route)
    : { content: empty("This needs an engineer's token", "Log out, and log in with one.") };
  return [
    heading("Access", about, action),
    tabs(
      offered.map(({ name, label }) => [label, hrefOf(["access", name])]),
      tab.label,
    ),
    h("div", "stack", content),
  ];
}
