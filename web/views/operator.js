// The whole screen of a touch panel. A barcode scanner is a keyboard that ends with Enter.
import { call } from "../lib/api.js";
import { startLot } from "../lib/confirm.js";
import { fill, h, icon, refill } from "../lib/dom.js";
import { isLotOpen, live, may, watch } from "../lib/live.js";
import { button, field, form, go, input, keypad } from "../lib/widgets.js";
import { lotBars, socketsForLot } from "./lot_bar.js";
import { tiles } from "./tiles.js";

/** Asks for the recipe, the lot's name and the quantity in turn. @param {HTMLElement} panel */
async function showScanner(panel) {
  const { recipes } = await call("ListRecipes");
  /** @type {Api.CreateLotRequest} */
  const lot = {};

  /**
   * @param {string} label @param {(box: HTMLInputElement) => import("../lib/dom.js").Child} keys
   * @param {(text: string) => unknown} take @param {() => void} back
   */
  function prompt(label, keys, take, back) {
    const box = input("scan", { required: true, inputmode: "none" });
    const submit = (/** @type {import("../lib/widgets.js").Values} */ values) => {
      box.value = "";
      return take(values.text("scan"));
    };
    const chosen = [lot.recipe, lot.name].filter(Boolean).join(" · ") || "New lot";
    const fields = [field(label, box), h("div", "keys", keys(box))];
    const buttons = [h("button", "primary", "Next"), button("Back", back)];
    fill(panel, h("h2", "", icon("scan"), chosen), form(submit, fields, buttons));
    box.focus();
  }

  /** @param {string} text */
  function takeRecipe(text) {
    lot.recipe = recipes.find(({ name }) => name === text)?.name;
    if (!lot.recipe) throw new Error(`There is no recipe "${text}".`);
    askName();
  }

  /** @param {string} text */
  async function takeQuantity(text) {
    // Reel labels put a Q before the number.
    const quantity = Number(/^Q?(\d{1,9})$/i.exec(text)?.[1]);
    if (!quantity) throw new Error(`"${text}" is not a quantity.`);
    if (await startLot({ ...lot, quantity, sockets: socketsForLot() })) fill(panel);
  }

  function askRecipe() {
    lot.recipe = undefined;
    const keys = () =>
      recipes.length
        ? recipes.map(({ name = "" }) => button(name, () => takeRecipe(name), { class: "wide" }))
        : "There is no recipe yet.";
    prompt("Scan the recipe, or touch it", keys, takeRecipe, () => fill(panel));
  }

  function askName() {
    lot.name = undefined;
    const take = (/** @type {string} */ text) => {
      lot.name = text;
      prompt("Scan or enter the quantity", keypad, takeQuantity, askName);
    };
    prompt("Scan or enter the lot's name", keypad, take, askRecipe);
  }

  askRecipe();
}

/** @param {import("../lib/widgets.js").Route} route */
export async function operatorView({ signal }) {
  const panel = h("section", { class: "card scanner", "aria-label": "New lot" });
  const buttons = h("div", "actions");
  const canStart = () => may("OPERATOR") && ![...live.lots.values()].some(isLotOpen);
  const leave = () => {
    if (document.fullscreenElement) document.exitFullscreen();
    go([]);
  };
  watch(signal, () =>
    refill(buttons, canStart(), () => {
      if (!canStart()) fill(panel);
      return [
        canStart() && button("New lot", () => showScanner(panel), { class: "primary" }),
        button("Exit", leave),
      ];
    }),
  );
  // A scan reaches the form wherever the focus is, and never presses a button by its Enter.
  let early = "";
  const onKey = async (/** @type {KeyboardEvent} */ event) => {
    if (document.querySelector("dialog") || event.target instanceof HTMLInputElement) return;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (/^\S$/.test(event.key)) {
      panel.querySelector("input")?.focus();
      if (!panel.firstChild) early += event.key;
    } else if (event.key === "Enter" && early) {
      const scanned = early;
      early = "";
      event.preventDefault();
      if (canStart()) await showScanner(panel);
      panel.querySelector("input")?.setRangeText(scanned);
      panel.querySelector("form")?.requestSubmit();
    } else if (event.key === "Tab") {
      early = "";
    }
  };
  addEventListener("keydown", onKey, { signal });
  if (canStart() && !live.lots.size) {
    await showScanner(panel);
    panel.querySelector("input")?.setAttribute("autofocus", "");
  }
  const top = h("div", "top", h("h1", "", live.station.name), lotBars(signal), buttons);
  return h("div", "operator", top, panel, tiles(signal, false));
}
