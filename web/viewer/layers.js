// The list of layers, and which of them are shown, and how.

import { make, shortNumber } from "./dom.js";
import { LAYER_COLOURS, SCALE_COLOURS } from "./paint.js";

/** @typedef {import("./types.js").Coat} Coat */
/** @typedef {import("./types.js").Layer} Layer */

const SCALE_OPACITY = 0.85;

/** One line of the list. It lasts as long as its name does, and so keeps its choices and its focus. */
class LayerRow {
  /**
   * @param {Layer} layer
   * @param {LayerList} list
   */
  constructor(layer, list) {
    this.layer = layer;
    this.colour = LAYER_COLOURS[0];
    this.box = make("input", { type: "checkbox", onchange: () => list.switched(this) });
    this.outline = make("button", {
      className: "outline",
      ariaPressed: "false",
      title: "Outline",
      ariaLabel: `outline ${layer.name}`,
    });
    this.outline.onclick = () => {
      this.outline.ariaPressed = String(this.outline.ariaPressed !== "true");
      if (this.box.checked) list.onChange();
      else this.box.click();
    };
    this.summary = make("small");
    this.details = make("div", { className: "details" });
    const label = make("label", {}, this.box, make("span", { className: "name" }, layer.name), this.summary);
    this.element = make(
      "li",
      { className: "layer" },
      label,
      this.outline,
      ...list.extrasFor(layer),
      this.details,
    );
  }

  /** @param {Layer} layer */
  update(layer) {
    this.layer = layer;
    this.element.classList.toggle("stale", Boolean(layer.isStale));
    this.summary.textContent = layer.summary;
    this.outline.hidden = layer.look?.kind !== "set";
    this.details.replaceChildren();
    if (layer.look?.kind === "numbers") {
      const [low, high] = layer.look.range.map(shortNumber);
      const bar = make("span");
      bar.style.background = `linear-gradient(to right, ${SCALE_COLOURS})`;
      this.details.append(make("div", { className: "scale" }, low, bar, high));
    }
    if (layer.formula) this.details.append(make("code", {}, layer.formula));
  }

  /** @returns {Coat[]} */
  coats() {
    const { look } = this.layer;
    if (!look) return [];
    if (look.kind === "colours") return [{ style: "colours", look }];
    if (look.kind === "numbers")
      return [{ style: "scale", look, window: look.range, opacity: SCALE_OPACITY }];
    return [
      {
        style: this.outline.ariaPressed === "true" ? "outline" : "fill",
        look,
        value: 1,
        colour: this.colour,
      },
    ];
  }
}

export class LayerList {
  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    /** @type {Map<string, LayerRow>} Also the rows of names that are gone, in case they come back. */
    this.known = new Map();
    /** @type {LayerRow[]} */
    this.rows = [];
    this.onChange = () => {};
    /** @type {(layer: Layer) => Node[]} More controls for a new row. */
    this.extrasFor = () => [];
  }

  /**
   * @param {Layer[]} layers
   * @param {(layer: Layer) => boolean} startsOn Whether a layer with a new name is shown.
   */
  show(layers, startsOn) {
    // On the way to `zeta`, a name is the image `z` for a moment. It must still count as new.
    const fresh = layers.filter((layer) => this.known.get(layer.name)?.layer.kind !== layer.kind);
    fresh.forEach((layer) => this.known.set(layer.name, new LayerRow(layer, this)));
    const rows = layers.map((layer) => /** @type {LayerRow} */ (this.known.get(layer.name)));
    if (rows.length !== this.rows.length || rows.some((row, place) => row !== this.rows[place])) {
      this.element.replaceChildren(...rows.map((row) => row.element));
    }
    this.rows = rows;
    rows.forEach((row, place) => row.update(layers[place]));
    for (const row of rows.filter((row) => fresh.includes(row.layer) && startsOn(row.layer))) {
      row.box.checked = true;
      this.giveColour(row);
    }
  }

  /** @param {LayerRow} row */
  switched(row) {
    if (row.box.checked) this.giveColour(row);
    this.onChange();
  }

  /** @type {(row: LayerRow) => void} Takes a colour that no other shown set has, if one is left. */
  giveColour(row) {
    if (row.layer.kind !== "set") return;
    const taken = this.shown()
      .filter((other) => other !== row && other.layer.kind === "set")
      .map((other) => other.colour);
    const free = [row.colour, ...LAYER_COLOURS].find((colour) => !taken.includes(colour));
    row.colour = free ?? LAYER_COLOURS[taken.length % LAYER_COLOURS.length];
    row.element.style.setProperty("--colour", row.colour);
  }

  shown() {
    return this.rows.filter((row) => row.box.checked);
  }

  /** @returns {Coat[]} Images lie under fills, and those under outlines. */
  coats() {
    const order = ["colours", "scale", "fill", "outline"];
    const coats = this.shown().flatMap((row) => row.coats());
    return coats.sort((one, other) => order.indexOf(one.style) - order.indexOf(other.style));
  }
}

/** @type {(layer: Layer, locate: () => void) => HTMLElement} For a set in a volume. */
export const locateButton = ({ name }, locate) =>
  make("button", {
    className: "locate",
    title: "Move the slices to its middle",
    ariaLabel: `go to ${name}`,
    onclick: locate,
  });
