// Controls that edit a value of the API, and that nest as its messages do.
import { fill, h } from "./dom.js";
import { address, parseSize } from "./format.js";
import { button, checkbox, field, input, select } from "./widgets.js";

/** `read` throws what is wrong with the entry.
 * @typedef {{element: import("./dom.js").Child, read: () => any}} Editor */
/** Makes the editor of a field from its value and its name. @typedef {(value: any, name: string) => Editor} Maker */

/** An entry that cannot be read, with the control that has it. */
export class BadEntry extends Error {
  /** @param {string} message @param {HTMLElement} control */
  constructor(message, control) {
    super(message);
    this.control = control;
  }
}

/** @param {string} label @param {string} placeholder @param {(value: any) => string} show
 * @param {(text: string, label: string) => unknown} parse @returns {Maker} */
const typed = (label, placeholder, show, parse) => (value, name) => {
  const box = input(name, { placeholder, value: value === undefined ? "" : show(value) });
  const read = () => {
    try {
      return box.value.trim() ? parse(box.value.trim(), label) : undefined;
    } catch (error) {
      throw new BadEntry(/** @type {Error} */ (error).message, box);
    }
  };
  return { element: field(label, box), read };
};

/** @param {number} bytes */
function shortSize(bytes) {
  if (bytes && bytes % 2 ** 20 === 0) return `${bytes / 2 ** 20}M`;
  return bytes && bytes % 1024 === 0 ? `${bytes / 1024}K` : `${bytes}`;
}

/** @param {string} text @param {string} label */
function parseNumber(text, label) {
  if (/^(0x[\da-f]+|\d+)$/i.test(text) && Number(text) < 2 ** 32) return Number(text);
  throw new Error(`${label}: "${text}" is not a whole number such as 16 or 0x10.`);
}

export const addressBox = (label = "", placeholder = "") =>
  typed(label, placeholder, address, parseSize);
export const sizeBox = (label = "", placeholder = "") =>
  typed(label, placeholder, shortSize, parseSize);
export const numberBox = (label = "", placeholder = "") =>
  typed(label, placeholder, String, parseNumber);
export const wordBox = (label = "", placeholder = "") => typed(label, placeholder, String, String);

/** Every character counts. A browser changes line ends, so text that is left alone is not read back.
 * @returns {Maker} */
export const textBox =
  (label = "", placeholder = "") =>
  (value, name) => {
    const box = /[\r\n]/.test(value ?? "")
      ? h("textarea", { name, rows: 2, spellcheck: "false" })
      : input(name, { placeholder });
    box.value = value ?? "";
    const shown = box.value;
    const read = () => (box.value === shown ? value : box.value || undefined);
    return { element: field(label, box), read };
  };

/** @param {string} label @returns {Maker} */
export const flagBox = (label) => (value, name) => {
  const element = checkbox(name, label, { checked: Boolean(value) });
  return { element, read: () => element.querySelector("input")?.checked || undefined };
};

/** A value that is not among the options becomes one. The empty value leaves the field out.
 * @param {string} label @param {[string | boolean, string][]} options @returns {Maker} */
export const choiceBox = (label, options) => (value, name) => {
  const isKnown = options.some(([option]) => option === (value ?? ""));
  const all = isKnown ? options : [[value ?? "", value ?? "Choose one"], ...options];
  const pairs = all.map(
    ([option, words]) => /** @type {[string, string]} */ ([`${option}`, words]),
  );
  const box = select(name, pairs, `${value ?? ""}`);
  const read = () => (box.value ? all[box.selectedIndex][0] : undefined);
  return { element: field(label, box), read };
};

/** Fields that have no maker are given back as they came.
 * @param {Record<string, Maker>} makers @param {Record<string, unknown>} message @returns {Editor} */
export function messageEditor(makers, message) {
  const editors = Object.entries(makers).map(([name, make]) => ({
    name,
    ...make(message[name], name),
  }));
  const read = () => ({
    ...message,
    ...Object.fromEntries(editors.map(({ name, read }) => [name, read()])),
  });
  const controls = editors.map(({ element }) => element);
  return { element: controls.length > 0 && h("div", "fields", controls), read };
}

/**
 * Items that can be added, removed and moved. Each such change sends an `input` event.
 * @template T
 * @param {T[]} values @param {(value: T) => Editor & {title?: import("./dom.js").Child}} make
 * @param {string} noun @param {boolean} isOrdered
 */
export function listEditor(values, make, noun, isOrdered) {
  const element = h("div", "items");
  const items = values.map(make);
  const draw = () => {
    fill(element, items.map(rowOf));
    element.dispatchEvent(new Event("input", { bubbles: true }));
  };
  /** @param {number} index @param {string} selector */
  const focus = (index, selector) =>
    /** @type {HTMLElement | null | undefined} */ (
      element.children[index]?.querySelector(selector)
    )?.focus();

  /** @param {(typeof items)[number]} item @param {number} index */
  function rowOf(item, index) {
    const name = `${noun} ${index + 1}`;
    const action = (/** @type {string} */ verb, /** @type {() => void} */ act, disabled = false) =>
      button(verb, act, {
        class: "small",
        value: verb,
        "aria-label": `${verb}: ${name}`,
        disabled,
      });
    const move = (/** @type {string} */ verb, /** @type {number} */ to) => {
      const act = () => {
        items.splice(to, 0, ...items.splice(index, 1));
        draw();
        for (const which of ["", `[value=${verb}]`])
          focus(to, `:scope > .actions > ${which}:enabled`);
      };
      return action(verb, act, to < 0 || to >= items.length);
    };
    const remove = () => {
      items.splice(index, 1);
      draw();
      element.parentElement?.querySelector(":scope > .adder")?.querySelector("button")?.focus();
    };
    return h(
      "div",
      { class: "item", role: "group", "aria-label": name },
      item.title && h("h3", "", `${index + 1}. `, item.title),
      item.element,
      h(
        "div",
        "actions",
        isOrdered && [move("Up", index - 1), move("Down", index + 1)],
        action("Remove", remove),
      ),
    );
  }

  /** @param {T} value */
  function add(value) {
    items.push(make(value));
    draw();
    focus(items.length - 1, "input, select, button:enabled");
  }
  const read = () =>
    items.map((item, index) => {
      try {
        return item.read();
      } catch (error) {
        if (error instanceof BadEntry) error.message = `${noun} ${index + 1}, ${error.message}`;
        throw error;
      }
    });
  draw();
  return { element, read, add };
}

/**
 * A field that is a list. An empty one is left out.
 * @param {string} label @param {string} noun @param {string} none what an empty list means
 * @param {(value: any) => Editor} make @returns {Maker}
 */
export const listBox =
  (label, noun, none, make, isOrdered = false) =>
  (values, name) => {
    const list = listEditor(values ?? [], make, noun, isOrdered);
    const adder = button(`Add a ${noun}`, () => list.add({}), { class: "small" });
    const element = h(
      "fieldset",
      { name, class: "list" },
      h("legend", "", label),
      list.element,
      h("div", "actions adder", adder, h("span", "about", none)),
    );
    return { element, read: () => (list.read().length ? list.read() : undefined) };
  };
