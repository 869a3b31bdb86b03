// The cases of a cohort with their prints, which fill in while the user pauses.

import { byId, make, shortNumber } from "../viewer/dom.js";
import { Refusal, ask, isOutdated } from "./server.js";

/** @typedef {{name: string, prints: [string, string][], error: string, source: string | null}} Case */

/** The case on the screen comes first, so the others wait this long after an edit. */
const PAUSE_MS = 400;

export class Cases {
  /** @param {import("./checking.js").Checking} checking */
  constructor(checking) {
    this.checking = checking;
    /** @type {Case[]} */
    this.cases = [];
    this.chosen = 0;
    /** @type {string | null} The text that the prints are to come from. */
    this.text = null;
    /** Column -1 has the names. */
    this.order = { column: /** @type {number | null} */ (null), isRising: true };
    this.pause = 0;
  }

  /** @type {(names: string[], text: string, isBroken: boolean) => void} A broken text leaves the old prints, dimmed. */
  show(names, text, isBroken) {
    if (JSON.stringify(names) !== JSON.stringify(this.cases.map(({ name }) => name))) {
      const chosen = Math.max(0, names.indexOf(this.cases[this.chosen]?.name));
      this.cases = names.map((name) => ({ name, prints: [], error: "", source: null }));
      if (chosen !== this.chosen) this.choose(chosen);
    }
    this.text = text;
    byId("cohort").hidden = false;
    this.render();
    clearTimeout(this.pause);
    if (!isBroken) this.pause = setTimeout(() => this.score(), PAUSE_MS);
  }

  /** For when a file has changed. */
  forget() {
    this.cases.forEach((own) => (own.source = null));
  }

  async score() {
    const { text, checking } = this;
    const { turn } = checking;
    for (const [place, own] of this.cases.entries()) {
      if (text === null || turn !== checking.turn) return;
      if (own.source === text) continue;
      try {
        Object.assign(own, {
          prints: await ask("score", { text, case: place, turn }),
          error: "",
          source: text,
        });
      } catch (error) {
        if (!(error instanceof Refusal) || isOutdated(error)) return;
        Object.assign(own, { prints: [], error: error.message, source: text });
      }
      this.render();
    }
  }

  /** @param {number} place */
  choose(place) {
    this.chosen = place;
    byId("notice").hidden = true;
    this.checking.check();
    this.render();
  }

  /** A case without a number counts as the worst, and so comes first either way. */
  sorted() {
    const { column, isRising } = this.order;
    if (column === null) return this.cases;
    /** @type {(one: Case, other: Case) => number} */
    const compare = (one, other) => {
      const texts = [one, other].map((own) => (column < 0 ? own.name : (own.prints[column]?.[1] ?? "NaN")));
      const lacks = texts.map((text) => Number(text === "NaN"));
      if (lacks[0] || lacks[1]) return lacks[1] - lacks[0];
      const [first, second] = texts.map((text) => Number(text.replace(/^(-?)inf$/, "$1Infinity")));
      return (
        (isRising ? 1 : -1) *
        (first - second || texts[0].localeCompare(texts[1], undefined, { numeric: true }))
      );
    };
    return this.cases.toSorted(compare);
  }

  render() {
    const fresh = this.cases.filter((own) => own.source === this.text);
    const headings = ([...fresh, ...this.cases].find((own) => own.prints.length > 0)?.prints ?? []).map(
      ([name]) => name,
    );
    const left = this.cases.length - fresh.length;
    byId("cases-left").textContent = left ? `${left} to check` : "";
    const head = make("tr", {}, ...["case", ...headings].map((name, place) => this.heading(name, place - 1)));
    const rows = this.sorted().map((own) => this.row(own, headings.length));
    const focused = byId("cases").contains(document.activeElement) ? document.activeElement?.id : null;
    byId("cases").replaceChildren(make("table", {}, make("thead", {}, head), make("tbody", {}, ...rows)));
    if (focused) byId(focused)?.focus({ preventScroll: true });
  }

  /** @type {(name: string, column: number) => HTMLElement} */
  heading(name, column) {
    const isSorted = this.order.column === column;
    const sort = () => {
      this.order = { column, isRising: !(isSorted && this.order.isRising) };
      this.render();
    };
    const ariaSort = isSorted ? (this.order.isRising ? "ascending" : "descending") : null;
    return make(
      "th",
      { ariaSort },
      onPress(make("button", { id: `sort${column}`, title: "Sort by this" }, name), sort),
    );
  }

  /** @type {(own: Case, columns: number) => HTMLElement} */
  row(own, columns) {
    const place = this.cases.indexOf(own);
    const short = (/** @type {string} */ text) =>
      /^-?[\d.]+$/.test(text) ? shortNumber(Number(text)) : text;
    const cells = own.error
      ? [make("td", { className: "error", colSpan: columns || 1, title: own.error }, "failed")]
      : own.prints.map(([, text]) =>
          make("td", { className: own.source === this.text ? "" : "stale", title: text }, short(text)),
        );
    const name = make("td", {}, make("button", { id: `case${place}` }, own.name));
    return onPress(make("tr", { ariaCurrent: String(place === this.chosen) }, name, ...cells), () =>
      this.choose(place),
    );
  }
}

/**
 * The table is made anew as prints arrive, which can come between the two halves of a click.
 * @type {(element: HTMLElement, act: () => void) => HTMLElement}
 */
function onPress(element, act) {
  element.onpointerdown = (event) => event.button === 0 && act();
  element.onclick = (event) => event.detail === 0 && act();
  return element;
}
