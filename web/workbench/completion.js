// Offers the operators and the text's own names for the word that is being typed, with their help.

import { byId, make } from "../viewer/dom.js";
import { definedNames, withoutComments } from "./syntax.js";

/** @typedef {import("./types.js").Offer} Offer */

const MOST_OFFERS = 7;

export class Completion {
  /**
   * @param {import("./editor.js").Editor} editor
   * @param {Offer[]} operators
   */
  constructor(editor, operators) {
    this.editor = editor;
    this.operators = operators;
    /** @type {Offer[]} */
    this.offers = [];
    this.chosen = 0;
    /** Where the word starts that an offer replaces. */
    this.start = 0;
    const { area } = editor;
    area.addEventListener("input", (event) =>
      /** @type {InputEvent} */ (event).inputType === "insertText" ? this.open(false) : this.close(),
    );
    area.addEventListener("keydown", (event) => this.obey(event) && event.preventDefault());
    area.addEventListener("blur", () => this.close());
    area.addEventListener("pointerdown", () => this.close());
  }

  /** @param {boolean} isAsked Whether the user has asked for it, and not only typed. */
  open(isAsked) {
    const { tokens, caret } = this.editor;
    const word = tokens.find((token) => token.start < caret && caret <= token.end);
    const before = withoutComments(tokens).findLast((token) => token.end <= (word?.start ?? caret));
    const isName = word?.kind === "name" && !["let", "load"].includes(before?.text ?? "");
    const isPartOfWord = isName || (isAsked && word?.kind === "operator");
    this.start = isPartOfWord ? word.start : caret;
    const typed = this.editor.text.slice(this.start, caret);
    if (!isAsked && (!isName || typed.length < 2 || word.end > caret)) return this.close();

    const own = [...new Set(definedNames(tokens))].map((name) => ({
      name,
      usage: name,
      help: "defined in this text",
    }));
    const operators = this.operators.filter((operator) => !own.some(({ name }) => name === operator.name));
    const fitting = [...own, ...operators].filter(({ name }) =>
      name.toLowerCase().startsWith(typed.toLowerCase()),
    );
    fitting.sort((one, other) => Number(other.name === typed) - Number(one.name === typed));
    [this.offers, this.chosen] = [fitting, 0];
    this.render();
  }

  close() {
    this.offers = [];
    this.render();
  }

  render() {
    const list = byId("completion");
    list.hidden = this.offers.length === 0;
    const first = Math.max(0, this.chosen - MOST_OFFERS + 1);
    const entry = (/** @type {Offer} */ offer) => {
      const isChosen = offer === this.offers[this.chosen];
      const item = make("li", {
        role: "option",
        ariaSelected: String(isChosen),
        id: isChosen ? "chosen-offer" : "",
      });
      item.append(make("code", {}, offer.usage), make("small", {}, offer.help));
      item.onpointerdown = (event) => {
        // The editor keeps the focus.
        event.preventDefault();
        this.accept(offer);
      };
      return item;
    };
    list.replaceChildren(...this.offers.slice(first, first + MOST_OFFERS).map(entry));
    this.editor.area.setAttribute("aria-activedescendant", list.hidden ? "" : "chosen-offer");
    if (list.hidden) return;
    list.style.top = `${this.editor.bottomOf(this.start) + 4}px`;
    list.scrollIntoView({ block: "nearest" });
  }

  /** @param {Offer} offer */
  accept({ name, usage }) {
    const { editor } = this;
    const opensCall = /^\p{Ll}/u.test(name) && usage.includes("(") && editor.text[editor.caret] !== "(";
    editor.replace(this.start, editor.caret, opensCall ? `${name}(` : name);
    this.close();
  }

  /** @type {(event: KeyboardEvent) => boolean} Says whether it has used the key. */
  obey({ key, ctrlKey, shiftKey }) {
    if (ctrlKey && key === " ") {
      this.open(true);
      return true;
    }
    const offer = this.offers[this.chosen];
    if (!offer || key === "Shift") return false;
    const isTypedOut = offer.name === this.editor.text.slice(this.start, this.editor.caret);
    if (key === "ArrowDown" || key === "ArrowUp") {
      this.chosen = (this.chosen + (key === "ArrowDown" ? 1 : this.offers.length - 1)) % this.offers.length;
      this.render();
    } else if ((key === "Tab" && !shiftKey) || (key === "Enter" && !isTypedOut)) {
      this.accept(offer);
    } else {
      this.close();
      return key === "Escape";
    }
    return true;
  }
}
