import { checkAccess, PHONE, press, Station, scenario, sees, startNats, visit } from "./rig.js";

let nats;
const row = (page, name) => page.getByRole("row").filter({ hasText: name }).last();

function joinFleet(context) {
  nats = startNats();
  context.after(nats.close);
  return nats.section;
}

scenario(
  "the fleet's view shows every station, finds a serial, and tells who is lost",
  2,
  async (page, station, context) => {
    const other = await new Station(3, nats.section, "line-2").start();
    context.after(() => other.close());
    await visit(page, other, "fleet");
    await sees(row(page, "line-1"), "Up");
    await visit(page, other, "library/pools");
    await press(page, "New pool");
    await page.getByLabel("Name").fill("sn");
    await page.getByLabel("Format").fill("<b>{n}");
    await page.getByLabel("Share it").check();
    await press(page, "Create");
    await sees(page, "Shared");
    const request = { fleet: true, sockets: [], match: { count: 3 } };
    const job = await other.run([{ serialize: { pool: "sn" } }], request);

    await visit(page, station, "");
    await page.getByRole("link", { name: "Fleet" }).click();
    await sees(row(page, "line-2"), "100%");
    await sees(row(page, "line-2").getByRole("cell").nth(6), /^0$/);
    await page.getByLabel("Serial").fill("<b>2");
    await press(page, "Locate");
    await sees(page.getByRole("group", { name: "Places" }), "line-2");
    await sees(page, "1 record of <b>2");
    await checkAccess(page);
    await other.kill();
    await sees(row(page, "line-2"), "Lost");
    await page.setViewportSize(PHONE);
    await checkAccess(page);

    await visit(page, station, `jobs/${job.id}`);
    await sees(page, "3 of 3 passed");
    await sees(page, "line-2");
    await nats.close();
    await visit(page, station, "fleet");
    await sees(page, "cannot reach the fleet");
  },
  joinFleet,
);
