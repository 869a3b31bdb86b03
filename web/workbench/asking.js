// Pointing and clicking: what is at a point, a test for it, and why two points differ.

import { byId, oneAtATime } from "../viewer/dom.js";
import { notify } from "./server.js";

/** @typedef {import("./types.js").Pointed} Pointed */
/** @typedef {import("./types.js").Why} Why */
/** @typedef {import("../viewer/types.js").Triple} Triple */

/** @type {Record<string, string>} */
const ADVICE = {
  move: "Click to move the slices there. Scroll to zoom, and drag to pan.",
  insert: "Click a point to add a test for it. Scroll to zoom, and drag to pan.",
  why: "Click two points for a formula that holds at the first and not at the second.",
};

export class Asking {
  /**
   * @param {import("./checking.js").Checking} checking
   * @param {import("./editor.js").Editor} editor
   * @param {import("../viewer/viewer.js").Viewer} viewer
   * @param {import("../viewer/diagram.js").Diagram} diagram
   * @param {() => void} repaint
   */
  constructor(checking, editor, viewer, diagram, repaint) {
    this.checking = checking;
    this.editor = editor;
    this.viewer = viewer;
    this.diagram = diagram;
    /** @type {number | null} The point of the picture that is under the pointer. */
    this.pointed = null;
    /** @type {number[]} The points that have been picked for a why. */
    this.picked = [];
    this.describe = oneAtATime(() => this.describeOnce());
    viewer.onPoint = (point) => {
      this.pointed = point && viewer.numberOf(point);
      this.describe();
    };
    viewer.onClick = (point) => this.click(viewer.numberOf(point), point);
    diagram.onPoint = () => {
      repaint();
      this.describe();
    };
    diagram.onClick = (node) => diagram.data && this.click(diagram.data.points[node], null);
    byId("tools").onchange = () => this.reset();
  }

  get tool() {
    return /** @type {HTMLInputElement} */ (document.querySelector("#tools input:checked")).value;
  }

  /** @param {boolean} isVolume In a volume a click first of all moves the slices. */
  offerTools(isVolume) {
    const wasVolume = !byId("move-tool").hidden;
    if (isVolume === wasVolume) return;
    byId("move-tool").hidden = !isVolume;
    /** @type {HTMLInputElement} */ (
      document.querySelector(`#tools [value=${isVolume ? "move" : "insert"}]`)
    ).click();
  }

  reset() {
    [this.picked, this.viewer.marks] = [[], []];
    byId("why").hidden = true;
    this.viewer.draw();
    this.describe();
  }

  async describeOnce() {
    const { diagram } = this;
    /** @type {Pointed | undefined} */
    const pointed = this.pointed === null ? undefined : await this.checking.askAbout("point", this.pointed);
    if (!diagram.lit?.isFromDrawing) diagram.light(diagram.classes ? (pointed?.class ?? null) : null);
    const parts = [];
    if (pointed) {
      const { place, value, layers } = pointed.facts;
      parts.push(`${place}: ${value}`, layers.length > 0 ? layers.join(", ") : "in no layer");
    }
    if (diagram.lit && diagram.data) parts.push(diagram.data.nodes[diagram.lit.node]);
    byId("status").textContent = parts.join("  \u00B7  ") || ADVICE[this.tool];
  }

  /** @type {(point: number, place: Triple | null) => Promise<void>} A node of the drawing has no place. */
  async click(point, place) {
    if (this.tool === "insert") {
      /** @type {Pointed | undefined} */
      const pointed = await this.checking.askAbout("point", point);
      if (pointed?.facts.test) this.editor.insertFormula(pointed.facts.test);
      else if (pointed) notify("This point has no colour, value or atom that a test could name.");
    } else if (this.tool === "why") {
      if (this.picked.length === 2) this.reset();
      this.picked.push(point);
      if (place) this.viewer.marks.push(place);
      await this.explain();
    }
  }

  /** The answer was for an earlier text, and `explain` will replace it. */
  withdrawAnswer() {
    byId("why-add").hidden = true;
    if (this.picked.length === 2) byId("why-text").textContent = "Searching...";
  }

  async explain() {
    const [picked, scene] = [this.picked, this.checking.scene];
    const isComplete = picked.length === 2;
    if (picked.length === 0) return;
    byId("why").hidden = false;
    byId("why-add").hidden = true;
    byId("why-text").textContent = isComplete ? "Searching..." : "Now click a second point.";
    if (!isComplete) return;
    /** @type {Why | undefined} */
    const why = await this.checking.askAbout("why", picked);
    if (picked !== this.picked || scene !== this.checking.scene) return;
    if (!why) {
      byId("why-text").textContent = "There is no answer for the present text.";
      return;
    }
    const { formula, lets } = why.reply;
    byId("why-text").textContent = why.text;
    byId("why-add").hidden = !formula;
    byId("why-add").onclick = () => this.editor.addLet("why", formula ?? "", lets);
  }
}
