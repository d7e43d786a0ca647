// Plays a lot on simulated chips, and saves a picture of every view at each size into a folder.
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import {
  boardSection,
  DESK,
  launch,
  PANEL,
  PART,
  PHONE,
  press,
  Station,
  sees,
  startProvider,
  visit,
} from "./rig.js";

const [folder, count = 8] = process.argv.slice(2);
const provider = await startProvider([
  { address: 0xf0000, data: randomBytes(32) },
  { address: 0xf0100, data: randomBytes(1024) },
]);
const station = await new Station(Number(count), boardSection("board1") + provider.section).start();
const browser = await launch();
const page = await browser.newPage();
const swap = (name, faults) => station.call("InsertChip", { name, faults });

const { images } = await station.recipe("router", randomBytes(96 * 1024));
await page.setViewportSize(PANEL);
await visit(page, station, "operator");
for (const [name, text] of [
  ["scan", "router"],
  ["keypad", "2031-04-A"],
  ["quantity", "120"],
  ["confirm", ""],
]) {
  await sleep(500);
  await page.screenshot({ path: `${folder}/${name}-panel.png` });
  await page.keyboard.type(`${text}\n`);
}
const job = await station.run([
  { write: { image: images[0] } },
  { lockdown: { ranges: [{ length: 65536 }] } },
]);
await station.call("CreateLot", {
  name: "2031-04-A",
  recipe: "router",
  quantity: 120,
  sockets: station.sockets.slice(1),
  confirmIrreversible: true,
});
for (let round = 0; round < 6; round++) {
  await sleep(1800);
  for (const name of station.sockets.slice(1))
    await swap(name, { programError: name === "s3" && round % 4 === 1 });
}
await sleep(2000);
await station.run([{ read: {} }, { identify: {} }], { sockets: ["s1"] });
await station.call("PullChip", { name: station.sockets.at(-1) });
const onBoard = { sockets: ["board1"], leave: "IN_RESET" };
const boardJob = await station.run(
  [
    { write: { image: images[0] } },
    { provision: { provider: "keys", ranges: [{ start: 0xf0000, length: 4096 }] } },
    { boot: { expect: "login:" } },
  ],
  onBoard,
);

const boot = await station.upload(randomBytes(20 * 1024), "boot.bin");
const files = [{ image: boot }, { image: images[0], offset: 0x20000 }];
const gateway = [
  { write: { images: files, rest: "ERASE", keep: [{ start: 0xf0000, length: 0x10000 }] } },
  { serialize: { address: 0xe0000, fields: [{ pool: "sn", width: 16 }, { crc: "CRC16" }] } },
  { protect: { ranges: [{ length: 0x40000 }] } },
  { lockdown: { ranges: [{ length: 0x10000 }] } },
];
for (const steps of [[{ write: { image: boot } }, gateway[2]], gateway])
  await station.call("CreateRecipe", { name: "gateway", part: PART, steps });

/** What is done on a view before its picture. */
const plays = {
  async leases() {
    await station.call("CreateLease", { socket: "s1", holder: "nightly build" });
    await sees(page, "nightly build");
  },
  async program() {
    for (const name of ["Provision", "Boot the board"]) await page.getByLabel(name).check();
  },
  async golden() {
    const { leases } = await station.call("ListLeases");
    for (const { id } of leases) await station.call("ReleaseLease", { id });
    await press(page, "Make a recipe of it");
    await sees(page, "does not carry");
  },
  async diff() {
    await press(page, "Compare");
    await sees(page, "The chip differs");
  },
  async board() {
    await sees(page, "Listening to the board");
    await station.call("ControlBoard", { name: "board1", action: "RELEASE" });
    await sees(page, "Simulated board");
    await station.call("SetFaults", { name: "board1", faults: { programError: true } });
    await station.run([{ write: { image: await station.upload(randomBytes(256)) } }], onBoard);
  },
};
const views = {
  station: "",
  operator: "operator",
  program: `program?image=${images[0]}`,
  socket: "sockets/s1",
  job: `jobs/${job.id}`,
  board: "sockets/board1",
  "board-job": `jobs/${boardJob.id}`,
  lot: "lots/2031-04-A",
  report: "reports/2031-04-A",
  history: "history",
  found: "history?q=0001&state=PASSED",
  leases: "access",
  tokens: "access/tokens",
  audit: "access/audit",
  library: "library",
  recipe: "recipes/gateway",
  "recipe-edit": "recipes/gateway?edit=1",
  golden: "sockets/s1",
  diff: `diff/s1?image=${boot}`,
};
for (const [label, size, colorScheme] of [
  ["desk", DESK, "light"],
  ["panel", PANEL, "dark"],
  ["phone", PHONE, "light"],
]) {
  await page.setViewportSize(size);
  await page.emulateMedia({ colorScheme });
  for (const [name, hash] of Object.entries(views)) {
    await visit(page, station, hash);
    await plays[name]?.();
    if (name === "station")
      for (const slow of ["s4", "s6"]) await swap(slow, { timePercent: slow === "s4" ? 170 : 270 });
    await sleep(name === "station" ? 800 : 300);
    await page.screenshot({ path: `${folder}/${name}-${label}.png`, fullPage: name !== "station" });
  }
}
await browser.close();
await station.close();
provider.close();
