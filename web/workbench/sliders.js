// A slider for each `let` that is a number. It writes its value into the text.

import { byId, make } from "../viewer/dom.js";
import { numberLets } from "./syntax.js";

/**
 * A range around a number as it is written. A whole number stays whole, a share stays within 1, and what
 * looks like a byte within 255.
 * @type {(written: string) => {min: number, max: number, decimals: number}}
 */
function rangeFor(written) {
  const number = Number(written);
  const size = Math.abs(number);
  const isWhole = /^-?\d+$/.test(written);
  const power = 10 ** Math.floor(Math.log10(2 * size || 1));
  const roundReach = [1, 2, 5, 10].map((factor) => factor * power).find((reach) => reach >= 2 * size) ?? 1;
  const isByte = size >= 64 && size < 255;
  const max = isWhole ? (isByte ? 255 : Math.max(10, roundReach)) : size > 0.05 && size <= 1 ? 1 : roundReach;
  const ownDecimals = written.match(/\.(\d+)$/)?.[1].length ?? 0;
  const decimals = isWhole ? 0 : Math.min(20, Math.max(ownDecimals, Math.ceil(2 - Math.log10(max))));
  return { min: number < 0 ? -max : 0, max, decimals };
}

class Slider {
  /**
   * @param {string} name
   * @param {(text: string) => void} write
   */
  constructor(name, write) {
    this.name = name;
    this.decimals = 0;
    this.shown = make("output");
    this.range = make("input", { type: "range", ariaLabel: name });
    this.range.oninput = () => write((this.shown.value = this.range.valueAsNumber.toFixed(this.decimals)));
    // Letting go at the top makes room for more.
    this.range.onchange = () => this.range.value === this.range.max && this.centreOn(this.shown.value);
    this.element = make("label", {}, make("span", {}, name), this.range, this.shown);
  }

  /** @type {(inText: string, given: number | undefined) => void} */
  update(inText, given) {
    const written = given === undefined ? inText : String(given);
    this.range.disabled = given !== undefined;
    this.element.title = given === undefined ? "" : "--set or a column of the cases gives this number";
    this.shown.classList.toggle("given", given !== undefined);
    // The range changes when a number is typed, and never under the hand that drags it.
    if (written !== this.shown.value) this.centreOn(written);
  }

  /** @param {string} written */
  centreOn(written) {
    const { min, max, decimals } = rangeFor(written);
    this.decimals = decimals;
    Object.assign(this.range, { min, max, step: `1e-${decimals}`, value: Number(written) });
    this.shown.value = written;
  }
}

export class Sliders {
  /** @param {import("./editor.js").Editor} editor */
  constructor(editor) {
    this.editor = editor;
    /** @type {Slider[]} */
    this.sliders = [];
    /** @type {Map<string, number>} The numbers that come from elsewhere. */
    this.given = new Map();
  }

  update() {
    const lets = numberLets(this.editor.tokens);
    if (String(lets.map(({ name }) => name)) !== String(this.sliders.map(({ name }) => name))) {
      this.sliders = lets.map(({ name }, place) => new Slider(name, (text) => this.write(place, text)));
      byId("sliders").replaceChildren(...this.sliders.map((slider) => slider.element));
    }
    lets.forEach(({ name, number }, place) => this.sliders[place].update(number.text, this.given.get(name)));
  }

  /** @type {(place: number, text: string) => void} */
  write(place, text) {
    const { start, end } = numberLets(this.editor.tokens)[place].number;
    // After `=`, a minus sign would become part of the operator.
    const space = text.startsWith("-") && this.editor.text[start - 1] === "=" ? " " : "";
    this.editor.replace(start, end, space + text, `slider ${place}`);
  }
}
