// Plays a lot on simulated chips, and saves a picture of every view at each size into a folder.
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { DESK, launch, PANEL, PHONE, Station, visit } from "./rig.js";

const [folder, count = 8] = process.argv.slice(2);
const station = await new Station(Number(count)).start();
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

const views = {
  station: "",
  operator: "operator",
  program: `program?image=${images[0]}`,
  socket: "sockets/s1",
  job: `jobs/${job.id}`,
  lot: "lots/2031-04-A",
  history: "history",
  library: "library",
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
    if (name === "station")
      for (const slow of ["s4", "s6"]) await swap(slow, { timePercent: slow === "s4" ? 170 : 270 });
    await sleep(name === "station" ? 800 : 300);
    await page.screenshot({ path: `${folder}/${name}-${label}.png`, fullPage: name !== "station" });
  }
}
await browser.close();
await station.close();
