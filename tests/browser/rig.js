// A real daemon with simulated sockets, and a page on it in Debian's Chromium.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import axe from "axe-core";
import { chromium } from "playwright-core";

const BIN = path.resolve(process.env.FLASHGANG_BIN ?? "build-test/bin");
const NATS = path.resolve("build-tools/nats/usr/sbin/nats-server");
const PATIENCE_MS = 1000 * Number(process.env.FLASHGANG_PATIENCE_S ?? 120);
export const FIRMWARE = Buffer.alloc(3000, "firmware");
export const DESK = { width: 1280, height: 800 };
export const PANEL = { width: 800, height: 480 };
export const PHONE = { width: 390, height: 780 };
export const PART = "AT25DF081A";
export const MARKUP = '<img src=x onerror="alert(1)">';

export class Station {
  constructor(count, more = "", name = "line-1") {
    this.folder = fs.mkdtempSync(path.join(os.tmpdir(), "flashgang-"));
    this.address = "127.0.0.1:0";
    this.sockets = Array.from({ length: count }, (_, index) => `s${index + 1}`);
    const sections = this.sockets.map((name) => `[socket ${name}]\nsimulate = ${PART}\n`);
    this.config = path.join(this.folder, "station.ini");
    fs.writeFileSync(this.config, `[daemon]\nstation = ${name}\n${sections.join("")}${more}`);
  }

  async start() {
    const words = ["--config", this.config, "--listen", this.address];
    this.process = spawn(`${BIN}/flashgangd`, words, { stdio: ["ignore", "pipe", "ignore"] });
    const [line] = await Promise.race([
      once(this.process.stdout, "data"),
      once(this.process, "exit"),
    ]);
    this.url = `${line}`.trim().split(" ").at(-1);
    this.address = this.url.split("//")[1];
    return this;
  }

  async kill() {
    const exit = once(this.process, "exit");
    if (this.process.kill("SIGKILL")) await exit;
  }

  async close() {
    await this.kill();
    fs.rmSync(this.folder, { recursive: true });
  }

  async call(method, request = {}) {
    const answer = await fetch(`${this.url}/flashgang.v1.Programmer/${method}`, {
      method: "POST",
      headers: {
        "Content-Type": "application/json",
        Authorization: `Bearer ${this.token}`,
        Connection: "close",
      },
      body: JSON.stringify(request),
    });
    const message = await answer.json();
    assert(answer.ok, message.message);
    return message;
  }

  async upload(bytes, name = "fw.bin") {
    return (await this.call("CreateImage", { name, data: Buffer.from(bytes).toString("base64") }))
      .id;
  }

  async run(steps, fields = {}) {
    const request = {
      sockets: this.sockets,
      part: PART,
      steps,
      confirmIrreversible: true,
      ...fields,
    };
    return this.call("GetJob", { id: (await this.call("CreateJob", request)).id, wait: 600 });
  }

  async recipe(name, bytes) {
    await this.call("CreateSerialPool", { name: "sn", format: "FG-{n:06}" });
    const steps = [
      { write: { image: await this.upload(bytes, `${name}.bin`) } },
      { serialize: { pool: "sn" } },
    ];
    return this.call("CreateRecipe", { name, part: PART, steps });
  }
}

/** The section of a socket with a simulated board. */
export const boardSection = (name, more = "") =>
  `[socket ${name}]\nsimulate = ${PART}\nin_circuit = yes\n${more}`;

/** A provider named keys, which gives every unit the same pieces. */
export async function startProvider(pieces) {
  const body = JSON.stringify({
    pieces: pieces.map(({ address, data }) => ({ address, data: data.toString("base64") })),
  });
  const server = http.createServer((request, response) =>
    request.resume().on("end", () => response.end(body)),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    section: `[provider keys]\nurl = http://127.0.0.1:${server.address().port}/\nsecret = shared-with-the-station\n`,
    close: () => server.close(),
  };
}

/** One node, at a loopback address that no other process uses. */
export function startNats() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "flashgang-nats-"));
  const host = `127.${1 + ((process.pid >> 8) % 250)}.${process.pid % 256}.1`;
  const node = spawn(NATS, ["-js", "-sd", folder, "-a", host], { stdio: "ignore" });
  const exit = once(node, "exit");
  return {
    section: `[fleet]\nnats = nats://${host}:4222\nlost_after_s = 6\n`,
    async close() {
      node.kill("SIGKILL");
      await exit;
      fs.rmSync(folder, { recursive: true, force: true });
    },
  };
}

export function launch() {
  return chromium.launch({
    executablePath: execFileSync("sh", ["-c", "command -v chromium-headless-shell"], {
      encoding: "utf8",
    }).trim(),
    args: ["--disable-gpu", "--disable-quic"],
  });
}

/** A file's scenarios share it, and each has cookies and storage of its own. */
let browser;
let scenariosLeft = 0;

/** A test that fails too on any script error or breach of the Content-Security-Policy. */
export function scenario(name, sockets, body, more) {
  scenariosLeft++;
  test(name, async (context) => {
    const station = await new Station(sockets, await more?.(context)).start();
    browser ??= await launch();
    const page = await browser.newPage({ viewport: DESK });
    try {
      const errors = [];
      page.setDefaultTimeout(PATIENCE_MS);
      page.on("pageerror", (error) => errors.push(error.stack));
      page.on(
        "console",
        (line) => /Security|Trusted/.test(line.text()) && errors.push(line.text()),
      );
      await body(page, station, context);
      assert.deepEqual(errors, []);
    } finally {
      await page.context().close();
      await station.close();
      if (--scenariosLeft === 0) await browser.close();
    }
  });
}

/** Cases that run in turn on one station and one page, since each start of those takes a second. */
export function scenarios(name, sockets, cases, more) {
  const runAll = async (page, station, context) => {
    for (const [title, body] of Object.entries(cases))
      await context.test(title, () => body(page, station, context));
  };
  scenario(name, sockets, runAll, more);
}

export async function until(condition) {
  const deadline = performance.now() + PATIENCE_MS;
  while (!(await condition())) {
    assert(performance.now() < deadline, `gave up waiting for ${condition}`);
    await sleep(20);
  }
}

/** Waits until `read` gives `wanted`, since a page shows nothing at once. */
export async function becomes(read, wanted, what) {
  const deadline = performance.now() + PATIENCE_MS;
  let seen = await read();
  while (!isDeepStrictEqual(seen, wanted) && performance.now() < deadline) {
    await sleep(20);
    seen = await read();
  }
  assert.deepEqual(seen, wanted, what);
}

export const press = (scope, name) => scope.getByRole("button", { name, exact: true }).click();
export const sees = (scope, text) =>
  scope.getByText(text).filter({ visible: true }).first().waitFor();
export const tile = (page, name) =>
  page.getByRole("article", { name: `Socket ${name}`, exact: true });

export async function scan(page, text) {
  await page.keyboard.type(text);
  await page.keyboard.press("Enter");
}

/** Until the page has heard of a new hash it shows the old view, whose heading must not count. */
async function changeHash(url) {
  const before = location.href;
  location.href = url;
  if (location.href === before) return;
  await new Promise((resolve) => addEventListener("hashchange", resolve, { once: true }));
}

export async function visit(page, station, hash) {
  const url = `${station.url}/#/${hash}`;
  if (page.url().startsWith(`${station.url}/`)) await page.evaluate(changeHash, url);
  else await page.goto(url);
  await page.waitForFunction(() => document.querySelector("main h1"));
}

export const choose = (scope, name, buffer) =>
  scope.locator("input[type=file]").setInputFiles({ name, mimeType: "text/plain", buffer });

export async function downloaded(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  return fs.readFileSync(await file.path());
}

/** No serious finding of axe-core, and nothing wider than the screen. */
export async function checkAccess(page) {
  await page.evaluate(`window.axe || (() => { ${axe.source} })(); 0`);
  const { violations } = await page.evaluate(() => window.axe.run({ preload: false }));
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  const found = serious.map(
    ({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`,
  );
  assert.deepEqual(found, [], page.url());
  await becomes(
    () => page.evaluate(() => document.documentElement.scrollWidth <= innerWidth),
    true,
    page.url(),
  );
}
