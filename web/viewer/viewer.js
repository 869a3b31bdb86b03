// The picture with its layers: one pane, or three linked slices.

import { Camera } from "./camera.js";
import { make, shortNumber } from "./dom.js";
import { Pane } from "./pane.js";

/** @typedef {import("./types.js").Coat} Coat */
/** @typedef {import("./types.js").Look} Look */
/** @typedef {import("./types.js").Triple} Triple */

export class Viewer {
  /**
   * @param {HTMLElement} element Gets the panes.
   * @param {HTMLElement} controls Gets the window for the greys, and a button that shows all.
   * @param {import("./types.js").Source} source
   */
  constructor(element, controls, source) {
    this.element = element;
    this.source = source;
    /** @type {Pane[]} */
    this.panes = [];
    /** @type {Camera | null} */
    this.camera = null;
    /** @type {Look | null} */
    this.backdrop = null;
    /** @type {Coat[]} */
    this.layers = [];
    /** @type {Triple[]} The points that get a ring. */
    this.marks = [];
    /** @type {(point: Triple | null) => void} */
    this.onPoint = () => {};
    /** @type {(point: Triple) => void} */
    this.onClick = () => {};

    this.ends = ["black", "white"].map((name) =>
      make("input", {
        type: "range",
        step: "any",
        ariaLabel: `the value that is ${name}`,
        oninput: () => this.draw(),
      }),
    );
    this.windowText = make("output");
    this.window = make("span", { className: "window" }, "Greys", ...this.ends, this.windowText);
    const showAll = () => {
      this.camera?.showAll();
      this.draw();
    };
    controls.append(
      this.window,
      make("button", { onclick: showAll, title: "Show the whole picture (0)" }, "Fit"),
    );
  }

  /**
   * The view stays as it is, if the new picture has the same layout.
   * @param {import("./types.js").Layout} layout
   * @param {Look} backdrop
   */
  showPicture(layout, backdrop) {
    if (JSON.stringify(layout) !== JSON.stringify(this.camera?.layout)) {
      const camera = (this.camera = new Camera(layout));
      this.marks = [];
      this.panes = layout.panes.map((plane) => new Pane(this, camera, plane));
      this.element.replaceChildren(...this.panes.map((pane) => pane.element));
      this.element.classList.toggle("volume", this.panes.length > 1);
    }
    if (backdrop.key !== this.backdrop?.key) {
      const [min, max] = backdrop.range.map(String);
      this.ends.forEach((end, place) => Object.assign(end, { min, max, value: [min, max][place] }));
      this.window.hidden = backdrop.kind !== "numbers";
    }
    this.backdrop = backdrop;
  }

  /** @param {Coat[]} layers */
  showLayers(layers) {
    this.layers = layers;
    this.draw();
  }

  /** @returns {Coat[]} All that is painted, from the bottom up. */
  get coats() {
    const look = this.backdrop;
    if (!look) return [];
    if (look.kind === "colours") return [{ style: "colours", look }, ...this.layers];
    const [black, white] = this.ends.map((end) => end.valueAsNumber);
    return [{ style: "greys", look, window: [black, white], opacity: 1 }, ...this.layers];
  }

  draw() {
    this.windowText.value = this.ends.map((end) => shortNumber(end.valueAsNumber)).join(" to ");
    this.panes.forEach((pane) => pane.draw());
  }

  /** @param {Triple} point */
  moveTo(point) {
    const { camera } = this;
    point.forEach((index, axis) => camera?.moveCursor(axis, index));
    // A pane that is zoomed in must follow, or the cursor might leave it.
    if (camera && camera.zoom > 1 && this.panes.length > 1) camera.centre = point.map((index) => index + 0.5);
    this.draw();
  }

  /** @param {Triple} point */
  click(point) {
    this.onClick(point);
    this.moveTo(point);
  }

  /** @type {(point: Triple) => number} */
  numberOf([x, y, z]) {
    const [width, height] = this.camera?.layout.size ?? [0, 0];
    return (z * height + y) * width + x;
  }
}
