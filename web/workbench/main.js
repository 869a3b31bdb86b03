// The workbench: joins the editor, the server and the viewer.

import { Diagram } from "../viewer/diagram.js";
import { byId, make, showPrints } from "../viewer/dom.js";
import { LayerList } from "../viewer/layers.js";
import { Viewer } from "../viewer/viewer.js";
import { Asking } from "./asking.js";
import { Cases } from "./cases.js";
import { Checking } from "./checking.js";
import { Completion } from "./completion.js";
import { Editor } from "./editor.js";
import { OpenFile } from "./file.js";
import { Problems } from "./problems.js";
import { ask, notify, tell } from "./server.js";
import { Sliders } from "./sliders.js";
import { Tiles } from "./tiles.js";

/** @typedef {import("./types.js").Scene} Scene */

/** The minimal model is the slowest part, so it waits for a pause in the typing. */
const DIAGRAM_PAUSE_MS = 250;

/** @type {import("./types.js").Offer[]} */
const operators = await (await fetch("operators")).json();
/** @type {import("./types.js").OnDisk} */
const onDisk = await ask("document", null);

const editor = new Editor(onDisk.revision.text ?? onDisk.starter, new Set(operators.map(({ name }) => name)));
const problems = new Problems(editor);
const sliders = new Sliders(editor);
const layerList = new LayerList(byId("layers"));
const checking = new Checking(draft, showAnswer);
const cases = new Cases(checking);
const tiles = new Tiles(checking);
const viewer = new Viewer(byId("viewer"), byId("controls"), tiles.source);
const diagram = new Diagram(byId("drawing"), /** @type {HTMLInputElement} */ (byId("zoom")));
const asking = new Asking(checking, editor, viewer, diagram, repaint);
const file = new OpenFile(editor, onDisk, () => {
  cases.forget();
  checking.check();
});
new Completion(editor, operators);

/** @type {Map<string, number[]>} For each layer, the nodes of the drawing where it holds. */
let nodesOf = new Map();
let diagramPause = 0;

/** @returns {{text: string, case: number, shown: string[]}} */
function draft() {
  return { text: editor.text, case: cases.chosen, shown: layerList.shown().map(({ layer }) => layer.name) };
}

function repaint() {
  // The pointer is on the picture most of the time, and must not disturb it.
  viewer.showLayers([...layerList.coats(), ...(diagram.lit?.isFromDrawing ? diagram.coats() : [])]);
  diagram.ring(layerList.shown().map(({ layer, colour }) => ({ nodes: nodesOf.get(layer.name), colour })));
}

/** @type {(checked: import("./types.js").Checked, text: string) => void} */
function showAnswer({ scene, ...checked }, text) {
  problems.show(checked.problems, text);
  sliders.fixed = checked.fixed;
  sliders.update();
  const isTextBroken =
    !scene && checked.problems.some(({ severity, range }) => severity === "error" && range);
  if (checked.cases) cases.show(checked.cases, isTextBroken && cases.text !== null ? null : text);
  // The last good result stays, but it is dimmed.
  ["viewer", "layers", "prints"].forEach((id) => byId(id).classList.toggle("outdated", !scene));
  if (scene) showScene(scene);
}

/** @param {Scene} scene */
function showScene(scene) {
  byId("summary").textContent = scene.summary;
  /** @type {HTMLButtonElement} */ (byId("write-saves")).disabled = !scene.hasSaves;
  byId("printed").hidden = scene.prints.length === 0;
  showPrints(byId("prints"), scene.prints);
  showLayers(scene);

  byId("viewer").hidden = byId("controls").hidden = !scene.picture;
  const homeOfDrawing = byId(scene.picture ? "side" : "centre");
  if (byId("model").parentElement !== homeOfDrawing) homeOfDrawing.append(byId("model"));
  if (scene.picture) {
    tiles.size = scene.picture.layout.size;
    viewer.showPicture(scene.picture.layout, scene.picture.backdrop);
  }
  asking.offerTools(viewer.panes.length > 1 && scene.picture !== null);

  // The old drawing stays in sight, but its classes are not those of the new scene.
  diagram.unlink();
  byId("drawing").classList.add("outdated");
  clearTimeout(diagramPause);
  diagramPause = setTimeout(showDiagram, DIAGRAM_PAUSE_MS);
  repaint();
  asking.describe();
}

/** @type {(scene: Scene) => void} At first the main result is shown, and later each set that is new. */
function showLayers({ layers, hasSurfaces }) {
  const sets = layers.filter((layer) => layer.kind === "set");
  const main = layerList.known.size === 0 ? (sets.findLast((layer) => layer.isSaved) ?? sets.at(-1)) : null;
  layerList.extrasFor = ({ name }) => (hasSurfaces ? [surfaceButton(name)] : []);
  layerList.show(layers, (layer) => (main ? layer === main : layer.kind === "set"));
}

async function showDiagram() {
  const { scene } = checking;
  /** @type {import("./types.js").Drawn | undefined} */
  const drawn = await checking.askAbout("diagram", null);
  if (!drawn || scene !== checking.scene) return;
  byId("model-title").textContent = drawn.title;
  byId("classes").textContent = drawn.diagram.summary;
  byId("drawing").classList.remove("outdated");
  nodesOf = new Map(drawn.holds);
  diagram.show(drawn.diagram, drawn.classes);
  repaint();
  asking.describe();
}

/** @param {string} name */
function surfaceButton(name) {
  const download = async () => {
    const response = await checking.sendAbout("surface", name).catch(tell);
    if (!response) return;
    const href = URL.createObjectURL(await response.blob());
    make("a", { href, download: name.replace(/(\.ply)?$/, ".ply") }).click();
    URL.revokeObjectURL(href);
  };
  return make(
    "button",
    { className: "surface", title: `Download ${name} as a surface`, onclick: download },
    ".ply",
  );
}

editor.onChange = () => {
  sliders.update();
  file.show();
  checking.check();
};
layerList.onChange = () => {
  repaint();
  // An image is worked out only once it is shown.
  if (layerList.shown().some(({ layer }) => layer.kind === "image" && !layer.look)) checking.check();
};
byId("write-saves").onclick = async () => {
  notify("Writing...");
  /** @type {string[] | undefined} */
  const lines = await ask("write-saves", draft()).catch(tell);
  if (lines) notify(lines.join("\n"));
};
byId("dismiss").onclick = () => (byId("notice").hidden = true);
byId("theme").onclick = () => {
  const { style } = document.documentElement;
  const isDark = style.colorScheme
    ? style.colorScheme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
};
sliders.update();
checking.check();
