// Building elements. Text only ever becomes text nodes, so nothing from a chip or a user is markup.

/** @typedef {Node | string | number | false | null | undefined} Leaf */
/** @typedef {{length: number, flat: unknown, [index: number]: Child}} Children an array */
/** @typedef {Leaf | Children} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} Props */

/** @param {Child[]} children @returns {(Node | string)[]} */
function nodesOf(children) {
  return children.flatMap((child) => {
    if (Array.isArray(child)) return nodesOf(child);
    return child || child === 0 ? [child instanceof Node ? child : `${child}`] : [];
  });
}

/**
 * A function is a listener, and a name that starts with "--" is a CSS variable.
 * @template {HTMLElement | SVGElement} E
 * @param {E} element @param {Props} props @param {Child[]} children
 */
function furnish(element, props, children) {
  for (const [name, value] of Object.entries(props)) {
    if (value === undefined || value === false) continue;
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (name.startsWith("--")) element.style.setProperty(name, `${value}`);
    else element.setAttribute(name, value === true ? "" : `${value}`);
  }
  element.append(...nodesOf(children));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag @param {Props | string} [props] a string is the class @param {Child[]} children
 */
export function h(tag, props = {}, ...children) {
  const all = typeof props === "string" ? { class: props || undefined } : props;
  return furnish(document.createElement(tag), all, children);
}

/** @param {string} tag @param {Props} props @param {Child[]} children */
export function svg(tag, props, ...children) {
  return furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), props, children);
}

/** @param {Element} element */
const labelOf = (element) => element.getAttribute("aria-label") ?? element.textContent;

/**
 * Replaces the children. The focus stays on the control that has the same name.
 * @param {HTMLElement} element @param {Child[]} children
 */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement;
  element.replaceChildren(...nodesOf(children));
  if (!focused || focused === element) return;
  const twin = [...element.querySelectorAll(focused.tagName)].find(
    (other) => labelOf(other) === labelOf(focused),
  );
  if (twin instanceof HTMLElement) twin.focus();
}

/** @type {WeakMap<HTMLElement, string>} */
const drawn = new WeakMap();

/**
 * Fills an element only when `key` has changed, so that a button is not replaced under a finger.
 * @param {HTMLElement} element @param {unknown} key @param {() => Child} build
 */
export function refill(element, key, build) {
  const text = JSON.stringify([key]);
  if (drawn.get(element) === text) return;
  drawn.set(element, text);
  fill(element, build());
}

const RING = "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z";
const ICONS = {
  pass: "m4 12.5 5.5 5.5L20 6.5",
  fail: "M5.5 5.5l13 13m0-13-13 13",
  busy: "M12 3a9 9 0 1 1-9 9",
  chip: "M7 3h10v18H7zM3 7h4m-4 5h4m-4 5h4M17 7h4m-4 5h4m-4 5h4",
  empty: "M4 9V4h5m6 0h5v5m0 6v5h-5m-6 0H4v-5",
  wait: `${RING}M12 7v5l3 2`,
  warn: "M12 3.5 2.5 20h19zM12 10v4.5m0 2.5v.1",
  unlinked: `${RING}M5.7 5.7l12.6 12.6`,
  shield: "M12 3 4.5 6v6c0 4.5 3 7.5 7.5 9 4.5-1.5 7.5-4.5 7.5-9V6z",
  lock: "M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4",
  open: "M5 11h14v10H5zM8 11V7a4 4 0 0 1 7.7-1.5",
  upload: "M12 16V4m-5 5 5-5 5 5M4 16v4h16v-4",
  scan: "M4 5v14M8 5v14m3-14v14m5-14v14m4-14v14",
};

/** @typedef {keyof typeof ICONS} IconName */

/** @param {IconName} name */
export function icon(name) {
  const props = { class: `icon icon-${name}`, viewBox: "0 0 24 24", "aria-hidden": "true" };
  return svg("svg", props, svg("path", { d: ICONS[name] }));
}
