// The editor: a text area over a coloured copy of its text.

import { byId, make } from "../viewer/dom.js";
import { History } from "./history.js";
import { freshName, tokensOf, withoutComments } from "./syntax.js";

/** @typedef {import("./types.js").Problem} Problem */

export class Editor {
  /**
   * @param {string} text
   * @param {Set<string>} operators The names that have a colour of their own.
   */
  constructor(text, operators) {
    this.area = /** @type {HTMLTextAreaElement} */ (byId("text"));
    this.operators = operators;
    this.area.value = text;
    this.area.setSelectionRange(0, 0);
    this.history = new History({ text, caret: 0 });
    this.tokens = tokensOf(text);
    /** @type {Problem[]} Those that have a place in the present text. */
    this.underlined = [];
    this.onChange = () => {};
    this.area.addEventListener("input", () => this.changed("typing"));
    // A slider or a click changes the text too, while the focus is elsewhere.
    document.addEventListener("keydown", (event) => this.obey(event));
    this.area.addEventListener("beforeinput", (event) => {
      if (!event.inputType.startsWith("history")) return;
      event.preventDefault();
      this.travel(event.inputType === "historyUndo" ? -1 : 1);
    });
    this.render();
  }

  get text() {
    return this.area.value;
  }

  get caret() {
    return this.area.selectionEnd;
  }

  /** @type {(start: number, end: number, text: string, kind?: string | null) => void} */
  replace(start, end, text, kind = null) {
    const isAtCaret = start <= this.caret && this.caret <= end;
    this.area.setRangeText(text, start, end, isAtCaret ? "end" : "preserve");
    this.changed(kind);
  }

  /** @param {string} text */
  replaceAll(text) {
    const { caret } = this;
    this.area.value = text;
    this.area.setSelectionRange(caret, caret);
    this.changed(null);
  }

  /** @type {(formula: string) => void} It goes where the caret awaits one, or else becomes a `let`. */
  insertFormula(formula) {
    const { selectionStart: start, selectionEnd: end } = this.area;
    const words = withoutComments(this.tokens);
    const [beforeLast, last] = [undefined, undefined, ...words.filter((word) => word.end <= start)].slice(-2);
    const next = words.find((word) => word.end > start);
    const follows =
      last &&
      (last.kind === "operator" ||
        "(,".includes(last.text) ||
        (last.kind === "string" && beforeLast?.text === "save"));
    const isFree = !next || next.kind === "keyword" || "),".includes(next.text);
    if (start === end && !(follows && isFree)) return this.addLet("test", formula);
    const needsBrackets = last?.kind === "operator" && last.text !== "=" && !formula.endsWith(")");
    this.replace(start, end, needsBrackets ? `(${formula})` : formula);
  }

  /** @type {(stem: string, formula: string, before?: string) => void} */
  addLet(stem, formula, before = "") {
    const end = this.text.length;
    const lineBreak = /(^|\n)$/.test(this.text) ? "" : "\n";
    this.replace(end, end, `${lineBreak}${before}let ${freshName(this.tokens, stem)} = ${formula}\n`);
    this.reveal(this.text.length - 1);
  }

  /** @param {string | null} kind */
  changed(kind) {
    this.history.record({ text: this.text, caret: this.caret }, kind);
    this.refresh();
  }

  refresh() {
    this.tokens = tokensOf(this.text);
    this.underline([]);
    this.onChange();
  }

  /** @param {KeyboardEvent} event */
  obey(event) {
    const key = event.key.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return;
    event.preventDefault();
    this.travel(key === "y" || event.shiftKey ? 1 : -1);
  }

  /** @param {number} steps */
  travel(steps) {
    const state = this.history.move(steps);
    if (!state) return;
    this.area.value = state.text;
    this.area.setSelectionRange(state.caret, state.caret);
    this.refresh();
  }

  /** @param {Problem[]} problems */
  underline(problems) {
    this.underlined = problems;
    this.render();
  }

  render() {
    const lines = new DocumentFragment();
    let line = lines.appendChild(make("div"));
    /** @type {(space: string) => void} Each line keeps its break, so that offsets stay those of the text. */
    const addSpace = (space) => {
      for (const piece of space.split(/(?<=\n)/)) {
        line.append(piece);
        if (piece.endsWith("\n")) line = lines.appendChild(make("div"));
      }
    };
    let done = 0;
    const ranges = this.underlined.map(({ range, severity }) => ({ range: range ?? [0, 0], severity }));
    for (const { kind, text, start, end } of this.tokens) {
      // An error at the end of the text has no width, and marks the word before it.
      const mark = ranges.find(
        ({ range: [from, to] }) => (from < end && to > start) || (from === to && to === end),
      );
      const colour = kind === "name" && this.operators.has(text) ? "known" : kind;
      addSpace(this.text.slice(done, start));
      line.append(make("span", { className: `${colour} ${mark?.severity ?? ""}` }, text));
      done = end;
    }
    // The last line needs a character to have a height.
    addSpace(`${this.text.slice(done)} `);
    byId("highlighted").replaceChildren(lines);
  }

  /** @type {(offset: number) => number} How far from the editor's top the row of this character ends. */
  bottomOf(offset) {
    const walker = document.createTreeWalker(byId("highlighted"), NodeFilter.SHOW_TEXT);
    for (let left = offset; walker.nextNode();) {
      const node = /** @type {Text} */ (walker.currentNode);
      if (left < node.length) {
        const range = new Range();
        range.setStart(node, left);
        range.setEnd(node, left + 1);
        return range.getBoundingClientRect().bottom - byId("editor").getBoundingClientRect().top;
      }
      left -= node.length;
    }
    return 0;
  }

  /** @param {number} offset */
  reveal(offset) {
    const [scroller, bottom] = [byId("scroller"), this.bottomOf(offset)];
    const isInView = scroller.scrollTop < bottom - 20 && bottom < scroller.scrollTop + scroller.clientHeight;
    if (!isInView) scroller.scrollTop = bottom - scroller.clientHeight / 2;
  }
}
