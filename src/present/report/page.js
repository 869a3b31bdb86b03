"use strict";

const LAYER_COLOURS = [[255, 40, 140], [0, 190, 230], [255, 130, 0], [130, 80, 255], [0, 190, 90], [170, 110, 40]];
const LAYER_OPACITY = 170;
const LIT_COLOUR = [255, 212, 0, 235];
/** Dims the rest, so that a class stands out even if it is yellow itself. */
const UNLIT_COLOUR = [40, 40, 40, 110];

/** @type {(id: string) => HTMLElement} */
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const view = data.view;
const nodes = [...document.querySelectorAll("[data-node]")];
const edgesOfNode = nodes.map(() => []);

let slice = 0;
/** @type {number | null} The class that is pointed at. */
let lit = null;

/** @type {(parent: Element, tag: string, text?: string) => HTMLElement} */
function append(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

/**
 * Expands runs: a length and a value in turn, seven bits to a byte, in base 64.
 * @param {string} text
 * @param {Uint8ArrayConstructor | Uint32ArrayConstructor} Values
 */
function decode(text, Values) {
  const bytes = atob(text);
  const values = new Values(view.width * view.height * view.slices.length);
  let at = 0;
  const next = () => {
    let number = 0;
    for (let weight = 1, byte = 0x80; byte >= 0x80; weight *= 0x80) {
      byte = bytes.charCodeAt(at++);
      number += (byte & 0x7f) * weight;
    }
    return number;
  };
  for (let filled = 0; at < bytes.length; ) {
    const length = next();
    values.fill(next(), filled, filled + length);
    filled += length;
  }
  return values;
}

const classOf = view && decode(view.classes, Uint32Array);
const shownLayers = () => data.layers.filter((layer) => layer.box.checked);
/** @type {(rgba: number[]) => number} */
const packed = (rgba) => new Uint32Array(Uint8Array.from(rgba).buffer)[0];

function paintImage() {
  if (!view) return;
  const image = new ImageData(view.width, view.height);
  const pixels = new Uint32Array(image.data.buffer);
  const paint = (values, wanted, rgba) => {
    const colour = packed(rgba);
    const first = slice * pixels.length;
    for (let pixel = 0; pixel < pixels.length; pixel++) {
      if (values[first + pixel] === wanted) pixels[pixel] = colour;
    }
  };
  if (lit !== null) pixels.fill(packed(UNLIT_COLOUR));
  const source = (shownLayers().findLast((layer) => layer.slices) ?? view).slices[slice];
  if (byId("picture").src !== source) byId("picture").src = source;
  for (const layer of shownLayers().filter((layer) => layer.pixels)) {
    layer.holds ??= decode(layer.pixels, Uint8Array);
    paint(layer.holds, 1, [...layer.colour, LAYER_OPACITY]);
  }
  if (lit !== null) paint(classOf, lit, LIT_COLOUR);
  byId("overlay").getContext("2d").putImageData(image, 0, 0);
}

function paintLayers() {
  nodes.forEach((node) => node.classList.remove("holds"));
  for (const layer of shownLayers()) {
    for (const number of layer.classes ?? []) {
      nodes[number].classList.add("holds");
      nodes[number].style.setProperty("--colour", `rgb(${layer.colour})`);
    }
  }
  paintImage();
}

/** @type {(number: number | null, place?: string) => void} */
function light(number, place = "") {
  byId("status").textContent =
    number === null
      ? `Point at ${view ? `a ${data.noun} or ` : ""}a class.`
      : `${place}class ${number}: ${data.sizes[number]} ${data.noun}${data.sizes[number] === 1 ? "" : "s"}, ${data.atoms[data.atom_sets[number]]}`;
  if (number === lit) return;
  for (const [which, isLit] of [[lit, false], [number, true]]) {
    if (nodes[which]) [nodes[which], ...edgesOfNode[which]].forEach((part) => part.classList.toggle("lit", isLit));
  }
  lit = number;
  paintImage();
}

/** @type {(number: number) => void} */
function showSlice(number) {
  slice = number;
  byId("slice-number").textContent = slice * view.step;
  paintImage();
}

/** @type {(event: PointerEvent) => void} */
function pointAtPixel(event) {
  const box = event.target.getBoundingClientRect();
  const along = (offset, extent, pixels) => Math.max(0, Math.min(pixels - 1, Math.floor((offset / extent) * pixels)));
  const x = along(event.clientX - box.left, box.width, view.width);
  const y = along(event.clientY - box.top, box.height, view.height);
  const coordinates = (view.slices.length > 1 ? [x, y, slice] : [x, y]).map((at) => at * view.step);
  light(classOf[(slice * view.height + y) * view.width + x], `${data.noun} ${coordinates} is in `);
  const drawing = byId("drawing");
  const node = nodes[lit]?.getBoundingClientRect();
  const frame = drawing.getBoundingClientRect();
  if (node) drawing.scrollBy(node.x - frame.x - frame.width / 2, node.y - frame.y - frame.height / 2);
}

function setUpResults() {
  byId("summary").textContent = data.summary;
  byId("specification").textContent = data.specification;
  data.notes.forEach((note) => append(byId("notes"), "p", note));
  data.printed.forEach((line) => append(byId("printed"), "p", line));
  data.layers.forEach((layer, index) => {
    layer.colour = LAYER_COLOURS[index % LAYER_COLOURS.length];
    const card = append(byId("layers"), "label");
    card.className = "layer";
    card.style.setProperty("--colour", `rgb(${layer.colour})`);
    layer.box = Object.assign(append(card, "input"), { type: "checkbox", checked: index === 0, onchange: paintLayers });
    append(card, "strong", layer.name);
    append(card, "small", layer.count + (layer.classes || layer.slices || !nodes.length ? "" : "; not preserved by the minimal model"));
    append(card, "code", layer.formula);
  });
}

function setUpImage() {
  byId("image").hidden = !view;
  if (!view) return;
  byId("stack").style.setProperty("--aspect", view.width / view.height);
  Object.assign(byId("overlay"), { width: view.width, height: view.height, onpointermove: pointAtPixel, onpointerleave: () => light(null) });
  byId("slicer").hidden = view.slices.length === 1;
  const middle = view.slices.length >> 1;
  Object.assign(byId("slice"), { max: view.slices.length - 1, value: middle, oninput: (event) => showSlice(Number(event.target.value)) });
  showSlice(middle);
}

function setUpModel() {
  byId("model").hidden = !nodes.length;
  if (!nodes.length) return;
  const drawing = byId("drawing");
  drawing.style.setProperty("--natural", `${drawing.querySelector("svg").getAttribute("width")}px`);
  for (const edge of drawing.querySelectorAll("[data-ends]")) {
    edge.dataset.ends.split(" ").forEach((end) => edgesOfNode[end].push(edge));
  }
  nodes.forEach((node, number) => {
    node.onpointerenter = () => light(number);
    node.onpointerleave = () => light(null);
  });
  byId("zoom").oninput = (event) => drawing.style.setProperty("--zoom", event.target.value);
}

setUpResults();
setUpImage();
setUpModel();
paintLayers();
light(null);
