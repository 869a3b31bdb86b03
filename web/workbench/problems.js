// Errors and warnings: underlined, spelt out under their line, and listed.

import { byId, make } from "../viewer/dom.js";

/** @typedef {import("./types.js").Problem} Problem */

/** A half-typed line is always wrong, so its error waits for a pause. */
const CALLOUT_DELAY_MS = 500;

export class Problems {
  /** @param {import("./editor.js").Editor} editor */
  constructor(editor) {
    this.editor = editor;
    this.delay = 0;
    document.addEventListener("selectionchange", () => this.callOutSoon());
    new ResizeObserver(() => this.callOutSoon()).observe(byId("editor"));
  }

  /** @type {(problems: Problem[], text: string) => void} Their places are in that text. */
  show(problems, text) {
    byId("problems").replaceChildren(
      ...problems.map((problem) => make("li", { className: problem.severity }, this.entry(problem))),
    );
    if (text === this.editor.text) this.editor.underline(problems.filter((problem) => problem.range));
    this.callOutSoon();
  }

  /** @param {Problem} problem */
  entry({ severity, place, message, hints, range }) {
    const onclick = () => {
      if (!range) return;
      this.editor.area.focus({ preventScroll: true });
      this.editor.area.setSelectionRange(...range);
      this.editor.reveal(range[0]);
    };
    const label = make("strong", {}, place ? `${severity}, ${place}: ` : `${severity}: `);
    return make("button", { onclick }, label, [message, ...hints].join("; "));
  }

  callOutSoon() {
    byId("callout").hidden = true;
    clearTimeout(this.delay);
    this.delay = setTimeout(() => this.callOut(), CALLOUT_DELAY_MS);
  }

  /** Only a problem on the caret's line is spelt out, since the box hides the lines below it. */
  callOut() {
    const { text, caret, underlined } = this.editor;
    const isOnLine = (/** @type {Problem} */ { range }) => {
      const [from, to] = range ?? [0, 0];
      return (
        !text.slice(Math.min(caret, to), Math.max(caret, from)).includes("\n") ||
        (from <= caret && caret <= to)
      );
    };
    const problem = underlined.find(isOnLine);
    if (!problem) return;
    const callout = byId("callout");
    callout.replaceChildren(problem.message, ...problem.hints.map((hint) => make("small", {}, hint)));
    Object.assign(callout, { className: problem.severity, hidden: false });
    callout.style.top = `${this.editor.bottomOf(Math.max(caret, problem.range?.[1] ?? 0)) + 6}px`;
  }
}
