// Tokens, the audit log and leases.
import assert from "node:assert/strict";
import {
  becomes,
  checkAccess,
  MARKUP,
  PANEL,
  press,
  scan,
  scenario,
  sees,
  tile,
  until,
  visit,
} from "./rig.js";

const row = (page, text) => page.getByRole("row").filter({ hasText: text }).first();
const enter = (page, name) => page.getByRole("button", { name, exact: true }).press("Enter");

async function logIn(page, secret) {
  await page.getByLabel("Token").fill(secret);
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Log out" }).waitFor();
}

async function makeToken(page, opener, name) {
  await enter(page, opener);
  await page.getByRole("dialog").waitFor();
  await scan(page, name);
  await sees(page, `The token ${name}`);
  return page.getByLabel("Secret").inputValue();
}

scenario("an engineer turns logins on, and shares the station", 2, async (page, station) => {
  await page.setViewportSize(PANEL);
  await visit(page, station, "access/tokens");
  station.token = await makeToken(page, "Turn logins on", "ana");
  await sees(page, "ana (engineer)");
  await becomes(() => page.getByLabel("Secret").inputValue(), station.token);
  await checkAccess(page);
  await page.reload();
  await sees(row(page, "ana"), "You");
  await becomes(() => page.getByLabel("Secret").count(), 0);
  await enter(page, "Revoke: ana");
  await press(page, "Revoke");
  await sees(page.getByRole("dialog").getByRole("alert"), /engineer/i);
  await press(page, "Cancel");

  await enter(page, "New token");
  await page.getByLabel("Name").fill(MARKUP);
  await press(page, "Create");
  await sees(page, "cannot name a token");
  await page.keyboard.press("Escape");
  const secret = await makeToken(page, "New token", "kim");
  await enter(page, "Done");
  await page.getByLabel("Secret").waitFor({ state: "detached" });

  await station.call("CreateLease", { socket: "s2", holder: MARKUP, ttlSeconds: 9999 });
  await page.getByRole("link", { name: "Audit log" }).press("Enter");
  await sees(row(page, "Invalid argument"), "onerror");
  await becomes(async () => !(await page.content()).includes(secret), true);
  await becomes(() => page.locator("main img").count(), 0);
  await checkAccess(page);
  await page.getByLabel("Token").selectOption("kim");
  await enter(page, "Show");
  await sees(page, "The log has nothing by kim");

  await station.call("CreateRecipe", {
    name: "look",
    part: "AT25DF081A",
    steps: [{ blankCheck: { ranges: [{ length: 256 }] } }],
  });
  await press(page, "Log out");
  await logIn(page, secret);
  await sees(page, "This needs an engineer's token");
  await becomes(() => page.getByRole("link", { name: "Tokens" }).count(), 0);
  await page.getByRole("link", { name: "Leases" }).click();
  await sees(row(page, "s2"), MARKUP);
  await becomes(() => page.getByRole("button", { name: /^Release/ }).count(), 0);
  await enter(page, "Take a lease");
  await enter(page, "Take");
  await sees(row(page, "s1"), "Held");
  await checkAccess(page);
  await visit(page, station, "library");
  await press(page, "Run once: look");
  await page.getByLabel("s1").check();
  await press(page, "Run");
  await sees(page, "1 of 1 passed");
  await visit(page, station, "access");
  await enter(page, "Release: kim");
  await until(async () => (await station.call("ListLeases")).leases.length === 1);

  await press(page, "Log out");
  await logIn(page, station.token);
  await enter(page, `Release: ${MARKUP}`);
  await press(page, "Release");
  await sees(page, "No socket is leased");
  await visit(page, station, "access/tokens");
  await press(page, "Revoke: kim");
  await press(page, "Revoke");
  await sees(row(page, "kim"), "Revoked");
});

scenario(
  "a stale token is sent no more, even while its address is locked out",
  1,
  async (page, station) => {
    station.token = (await station.call("CreateToken", { name: "ana", role: "ENGINEER" })).secret;
    const { secret } = await station.call("CreateToken", { name: "bo", role: "VIEWER" });
    await visit(page, station, "access");
    await logIn(page, secret);
    await sees(page, "No socket is leased");
    await becomes(() => page.getByRole("button", { name: "Take a lease" }).count(), 0);
    const headers = { Authorization: "Bearer fg_mistyped" };
    await until(async () => (await fetch(`${station.url}/v1/station`, { headers })).status === 429);
    let tries = 0;
    page.on("response", (answer) => {
      tries += Number(answer.url().endsWith("/v1/events") && !answer.ok());
    });
    await station.call("RevokeToken", { name: "bo" });
    await sees(page, "no longer takes the token");
    assert(tries <= 1, `the stream was asked for ${tries} times`);

    const sent = [];
    page.on("request", (request) => sent.push(request.headers().authorization));
    await page.reload();
    await logIn(page, station.token);
    await visit(page, station, "");
    await sees(tile(page, "s1"), "READY");
    assert.deepEqual([...new Set(sent)], [undefined, `Bearer ${station.token}`]);
  },
);
