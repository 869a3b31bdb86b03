// The drawing of a minimal model or a graph, linked with the picture and the layers.

import { make } from "./dom.js";

const LIT_COLOUR = "#FFD400";

export class Diagram {
  /**
   * @param {HTMLElement} element Gets the drawing.
   * @param {HTMLInputElement} zoom
   */
  constructor(element, zoom) {
    this.element = element;
    /** @type {SVGElement[]} */
    this.nodes = [];
    /** @type {import("./types.js").DiagramData | null} */
    this.data = null;
    /** @type {import("./types.js").Look | null} Each pixel's node. */
    this.classes = null;
    /** @type {{node: number, isFromDrawing: boolean} | null} */
    this.lit = null;
    /** @type {(node: number | null) => void} */
    this.onPoint = () => {};
    /** @type {(node: number) => void} */
    this.onClick = () => {};
    zoom.oninput = () => element.style.setProperty("--zoom", zoom.value);
  }

  /**
   * @param {import("./types.js").DiagramData} data
   * @param {import("./types.js").Look | null} classes
   */
  show(data, classes) {
    [this.data, this.classes, this.lit, this.nodes] = [data, classes, null, []];
    this.element.classList.toggle("empty", !data.svg);
    if (!data.svg)
      return this.element.replaceChildren(make("p", {}, "Too large to read, so it is not drawn."));
    const svg = new DOMParser().parseFromString(data.svg, "image/svg+xml").documentElement;
    this.element.replaceChildren(svg);
    this.element.style.setProperty("--natural", `${svg.getAttribute("width")}px`);
    this.nodes = [.../** @type {NodeListOf<SVGElement>} */ (svg.querySelectorAll("[data-node]"))];
    this.nodes.forEach((node, number) => {
      node.tabIndex = number === 0 ? 0 : -1;
      node.onpointerenter = () => this.pointAt(number);
      node.onpointerleave = () => this.pointAt(null);
      node.onclick = () => this.onClick(number);
      node.onkeyup = () => this.pointAt(number);
      node.onblur = () => this.pointAt(null);
      node.onkeydown = ({ key }) => {
        if (key === "Enter") this.onClick(number);
        if (key.startsWith("Arrow"))
          this.nodes[number + (key === "ArrowLeft" || key === "ArrowUp" ? -1 : 1)]?.focus();
      };
    });
  }

  /** For when the picture has other classes than the drawing. */
  unlink() {
    this.light(null);
    this.classes = null;
  }

  /** @param {number | null} node */
  pointAt(node) {
    this.light(node, true);
    this.onPoint(node);
  }

  /** @type {(node: number | null, isFromDrawing?: boolean) => boolean} Says whether that changed anything. */
  light(node, isFromDrawing = false) {
    if (node === (this.lit?.node ?? null)) return false;
    this.element.querySelectorAll(".lit").forEach((part) => part.classList.remove("lit"));
    this.lit = node !== null && node in this.nodes ? { node, isFromDrawing } : null;
    if (!this.lit) return true;
    const parts = this.element.querySelectorAll(`[data-node="${node}"], [data-ends~="${node}"]`);
    parts.forEach((part) => part.classList.add("lit"));
    if (!isFromDrawing) {
      const [own, frame] = [this.nodes[this.lit.node], this.element].map((part) =>
        part.getBoundingClientRect(),
      );
      this.element.scrollBy(own.x - frame.x - frame.width / 2, own.y - frame.y - frame.height / 2);
    }
    return true;
  }

  /** @type {(layers: {nodes?: number[] | null, colour: string}[]) => void} Rings the nodes where each holds. */
  ring(layers) {
    this.nodes.forEach((node) => node.classList.remove("holds"));
    // A smaller set comes later, so that it shows within a larger one.
    const bySize = layers.toSorted((one, other) => (other.nodes?.length ?? 0) - (one.nodes?.length ?? 0));
    for (const { nodes, colour } of bySize) {
      for (const node of (nodes ?? []).flatMap((number) => this.nodes[number] ?? [])) {
        node.classList.add("holds");
        node.style.setProperty("--colour", colour);
      }
    }
  }

  /** @returns {import("./types.js").Coat[]} What shows the lit class in the picture. */
  coats() {
    if (!this.lit || !this.classes) return [];
    return [
      {
        style: this.lit.isFromDrawing ? "spotlight" : "outline",
        look: this.classes,
        value: this.lit.node,
        colour: LIT_COLOUR,
      },
    ];
  }
}
