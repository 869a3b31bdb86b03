// Small helpers for the page. Text only ever goes in as text.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** @type {(number: number) => string} */
export const shortNumber = (number) =>
  Number.isInteger(number) && Math.abs(number) < 1e9 ? String(number) : String(Number(number.toPrecision(4)));

/**
 * Runs `work` when asked, but never twice at a time. What is asked meanwhile makes one more run.
 * @param {() => Promise<void>} work
 * @returns {() => Promise<void>}
 */
export function oneAtATime(work) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await work();
      }
    } finally {
      isRunning = false;
    }
  };
}

/**
 * A line for each name and its value.
 * @param {HTMLElement} list
 * @param {{name: string, text: string, isStale?: boolean}[]} prints
 */
export function showPrints(list, prints) {
  const row = (/** @type {typeof prints[number]} */ { name, text, isStale }) =>
    make("div", { className: isStale ? "stale" : "" }, make("dt", {}, name), make("dd", {}, text));
  list.replaceChildren(...prints.map(row));
}
