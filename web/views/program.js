// From a file to a job or a recipe.
import { call, upload } from "../lib/api.js";
import { showDryRun, startJob } from "../lib/confirm.js";
import { fill, h, icon } from "../lib/dom.js";
import { chipMap } from "../lib/figures.js";
import { parseSize, plural, size, span } from "../lib/format.js";
import { live, may } from "../lib/live.js";
import {
  ask,
  attempt,
  card,
  checkbox,
  empty,
  facts,
  field,
  form,
  go,
  heading,
  hrefOf,
  input,
  mono,
  note,
  notify,
  select,
  tag,
  valuesOf,
} from "../lib/widgets.js";
import { chosenSockets, socketChoice } from "./lot_bar.js";

/** @typedef {import("../lib/widgets.js").Values} Values */

const LISTED_SEGMENTS = 6;

/** @param {Values} values @param {string} name @param {string} what */
const sizeOf = (values, name, what) => parseSize(values.text(name) || "0", what);

/** @param {Values} values @param {string} step @param {string} what @returns {Api.Range[]} */
const rangesOf = (values, step, what) => [
  {
    start: sizeOf(values, `${step}Start`, what),
    length: values.text(`${step}Length`) ? sizeOf(values, `${step}Length`, what) : undefined,
  },
];

/** @param {Values} values @param {Api.Image | undefined} image @returns {Api.Step[]} */
function stepsOf(values, image) {
  if (!image) throw new Error("Choose a file first.");
  const action = values.text("action");
  const placed = {
    image: image.id,
    offset: sizeOf(values, "offset", "Offset"),
    base: sizeOf(values, "base", "Base"),
  };
  /** @type {Api.Step[]} */
  const steps = [
    action === "verify"
      ? { verify: placed }
      : {
          write: {
            ...placed,
            rest: action === "erase" ? "ERASE" : "KEEP",
            forceErase: values.has("forceErase"),
          },
        },
  ];
  if (values.has("serialize")) {
    const address = values.text("address")
      ? sizeOf(values, "address", "Serial's address")
      : undefined;
    steps.push({ serialize: { pool: values.text("pool"), address } });
  }
  if (values.has("protect"))
    steps.push({ protect: { ranges: rangesOf(values, "protect", "Protect") } });
  if (values.has("lockdown"))
    steps.push({ lockdown: { ranges: rangesOf(values, "lockdown", "Lock down") } });
  if (values.has("freeze")) steps.push({ freeze: {} });
  return steps;
}

/** @param {Api.SerialPool[]} pools */
function stepFields(pools) {
  const permanent = (/** @type {string} */ label) => [label, " ", tag("Permanent", "heed")];
  const range = (/** @type {string} */ step, /** @type {string | undefined} */ length) =>
    h(
      "div",
      "row",
      field("From", input(`${step}Start`, { placeholder: "0" })),
      field("Length", input(`${step}Length`, { placeholder: "to the end", value: length })),
    );
  const serial = pools.length
    ? h(
        "div",
        "row",
        field(
          "Pool",
          select(
            "pool",
            pools.map(({ name }) => name),
          ),
        ),
        field("Address in the array", input("address", { placeholder: "none: in the OTP" })),
      )
    : h(
        "p",
        "about",
        h("a", { href: hrefOf(["library", "pools"]) }, "Make a serial pool"),
        " first.",
      );
  /** @type {[string, string][]} */
  const actions = [
    ["write", "Write and verify, keeping other bytes"],
    ["erase", "Write and verify, erasing other bytes"],
    ["verify", "Verify only"],
  ];
  return [
    field("With the file", select("action", actions)),
    h("div", "option", checkbox("forceErase", "Salvaged chips: erase even what reads as blank")),
    h("div", "option", checkbox("serialize", permanent("Serialize")), serial),
    h("div", "option", checkbox("protect", "Protect"), range("protect", undefined)),
    h("div", "option", checkbox("lockdown", permanent("Lock down")), range("lockdown", "64K")),
    h("div", "option", checkbox("freeze", permanent("Freeze"))),
  ];
}

/** @param {Api.Image} image @param {Values} values @param {Api.Part[]} parts */
function preview(image, values, parts) {
  const usual = [...live.sockets.values()].find((socket) => socket.part)?.part;
  const part = parts.find(({ name }) => name === (values.text("part") || usual));
  const shift = sizeOf(values, "offset", "Offset") - sizeOf(values, "base", "Base");
  const segments = (image.segments ?? []).map(({ start = 0, length = 0 }) => ({
    start: start + shift,
    length,
  }));
  const end = Math.max(...segments.map(({ start, length }) => start + length));
  const chipSize = part?.size ?? 2 ** Math.ceil(Math.log2(end));
  const more = (image.segmentCount ?? 0) - LISTED_SEGMENTS;
  if (segments[0].start < 0) throw new Error("The base lies above the file's first address.");
  return [
    chipMap(chipSize, segments, "data", "Segments"),
    h(
      "p",
      "about",
      `${plural(image.segmentCount ?? 0, "segment")} on ${part?.name ?? "a chip"} of ${size(chipSize)}`,
    ),
    h(
      "ul",
      "segments",
      segments
        .slice(0, LISTED_SEGMENTS)
        .map((one) => h("li", "", mono(span(one)), size(one.length))),
      more > 0 && h("li", "", `and ${more} more`),
    ),
    end > chipSize &&
      note("bad", "The file reaches past the chip's end. Check the part, the offset and the base."),
  ];
}

/** @param {(file: File) => Promise<void>} take @param {AbortSignal} signal */
function dropZone(take, signal) {
  const chooser = h("input", { type: "file" });
  const problem = h("div", { role: "alert" });
  const zone = h(
    "label",
    "drop",
    icon("upload"),
    h("strong", "", "Drop a file here, or choose one"),
    h("span", "about", "BIN, Intel HEX, S-record, TI-TXT, UF2 or ELF"),
    chooser,
  );
  const receive = (/** @type {FileList | null | undefined} */ files) => {
    const file = files?.[0];
    chooser.value = "";
    if (file) attempt(zone, () => take(file), problem);
  };
  const onDrop = (/** @type {DragEvent} */ event) => {
    event.preventDefault();
    receive(event.dataTransfer?.files);
  };
  chooser.addEventListener("change", () => receive(chooser.files));
  addEventListener("dragover", (event) => event.preventDefault(), { signal });
  addEventListener("drop", onDrop, { signal });
  return [zone, problem];
}

/** @param {Api.CreateRecipeRequest} recipe */
function askForRecipe(recipe) {
  if (!recipe.part) throw new Error("A recipe names its part: choose one.");
  const fields = [
    field("Name", input("name", { required: true }), "A name that exists gets its next revision."),
    field("Description", input("description")),
  ];
  return ask("Save as a recipe", fields, "Save", async (values) => {
    const saved = await call("CreateRecipe", {
      ...recipe,
      name: values.text("name"),
      description: values.text("description"),
    });
    notify(`Saved ${saved.name}, revision ${saved.revision}.`, "good");
  });
}

/** @param {import("../lib/widgets.js").Route} route */
export async function programView({ query, signal }) {
  const title = heading(
    "Program",
    "Write a file to some sockets now, or save the steps as a recipe for lots.",
  );
  if (!may("ENGINEER"))
    return [
      title,
      empty(
        "This needs an engineer's token",
        "Recipes that exist are in the library.",
        h("a", { href: hrefOf(["library", "recipes"]) }, "Go to the recipes"),
      ),
    ];
  const id = query.get("image");
  const [{ parts }, { serialPools }] = await Promise.all([
    call("ListParts"),
    call("ListSerialPools"),
  ]);
  let image = id ? await call("GetImage", { id }) : undefined;
  const [details, map] = [h("div"), h("div", "stack")];

  const submit = async (/** @type {Values} */ values, /** @type {string} */ pressed) => {
    const steps = { part: values.text("part"), steps: stepsOf(values, image) };
    if (pressed === "save") return askForRecipe(steps);
    const request = { ...steps, sockets: chosenSockets(values) };
    const job = await (pressed === "dry" ? showDryRun : startJob)(request);
    return job && go(["jobs", job.id ?? ""]);
  };
  const take = async (/** @type {File} */ file) => {
    // A file that is refused must not leave the one before it ready to start.
    image = undefined;
    draw();
    image = await upload(["images"], { name: file.name }, file);
    if (!signal.aborted) history.replaceState(null, "", hrefOf(["program"], { image: image?.id }));
    draw();
  };
  const placing = h(
    "div",
    "row",
    field("Part", select("part", [["", "Detect it"], ...parts.map(({ name }) => name)])),
    field("Offset", input("offset", { placeholder: "0" })),
    field("Base in the file", input("base", { placeholder: "0" })),
  );
  const cards = h(
    "div",
    "columns",
    card("File", dropZone(take, signal), details, placing, map),
    card("Steps", stepFields(serialPools), socketChoice()),
  );
  const element = form(submit, cards, [
    h("button", { value: "dry" }, "Dry run"),
    h("button", { value: "save" }, "Save as a recipe"),
    h("button", "primary", "Start"),
  ]);

  function draw() {
    fill(
      details,
      image &&
        facts([
          ["Name", image.name],
          ["Format", image.format],
          ["Data", size(image.size)],
          ["CRC-32", mono(image.crc32)],
          ["Byte sum", mono(image.byteSum)],
          ["SHA-256", mono(image.sha256)],
        ]),
    );
    try {
      fill(map, image && preview(image, valuesOf(element), parts));
    } catch (error) {
      fill(map, note("heed", /** @type {Error} */ (error).message));
    }
  }
  placing.addEventListener("input", draw);
  draw();
  return [title, element];
}
