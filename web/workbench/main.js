// The workbench: joins the editor, the server and the viewer.

import { Diagram } from "../viewer/diagram.js";
import { byId, make, showPrints } from "../viewer/dom.js";
import { LayerList, locateButton } from "../viewer/layers.js";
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
/** The case that is on the screen, and what stands for its model. */
const onScreen = { case: 0, model: "" };

/** @returns {import("./types.js").Draft} */
function draft() {
  return { text: editor.text, case: cases.chosen, shown: layerList.shown().map(({ layer }) => layer.name) };
}

function repaint() {
  // The pointer is on the picture most of the time, and must not disturb it.
  viewer.showLayers([...layerList.coats(), ...(diagram.lit?.isFromDrawing ? diagram.coats() : [])]);
  diagram.ring(layerList.shown().map(({ layer, colour }) => ({ nodes: nodesOf.get(layer.name), colour })));
}

/** @type {(checked: import("./types.js").Checked | undefined, draft: import("./types.js").Draft) => void} */
function showAnswer(checked, draft) {
  const scene = checked?.scene;
  if (scene) onScreen.case = draft.case;
  // The last good result stays, but it is dimmed.
  for (const id of ["summary", "viewer", "layers", "prints", "model"]) {
    byId(id).classList.toggle("outdated", !scene);
    byId(id).classList.toggle("absent", draft.case !== onScreen.case);
  }
  if (!checked) return;
  problems.show(checked.problems, draft.text);
  if (scene) sliders.given = new Map(checked.given);
  sliders.update();
  // An error without a place in the text is this case's alone.
  const isInText = (/** @type {import("./types.js").Problem} */ { severity, range }) =>
    severity === "error" && range;
  if (checked.cases) cases.show(checked.cases, draft.text, !scene && checked.problems.some(isInText));
  /** @type {HTMLButtonElement} */ (byId("write-saves")).disabled = !(
    scene?.hasSaves || checked.writesReport
  );
  if (scene) showScene(scene);
  clearTimeout(diagramPause);
  if (byId("drawing").classList.contains("outdated"))
    diagramPause = setTimeout(showDiagram, DIAGRAM_PAUSE_MS);
}

/** @param {Scene} scene */
function showScene(scene) {
  const isVolume = (scene.picture?.layout.panes.length ?? 0) > 1;
  byId("summary").textContent = scene.summary;
  byId("printed").hidden = scene.prints.length === 0;
  showPrints(byId("prints"), scene.prints);
  showLayers(scene, isVolume);

  byId("viewer").hidden = byId("controls").hidden = !scene.picture;
  const homeOfDrawing = byId(scene.picture ? "side" : "centre");
  if (byId("model").parentElement !== homeOfDrawing) homeOfDrawing.append(byId("model"));
  if (scene.picture) {
    tiles.size = scene.picture.layout.size;
    viewer.showPicture(scene.picture.layout, scene.picture.backdrop);
  }
  // The old drawing stays in sight, but its classes are not those of the new scene.
  diagram.unlink();
  byId("drawing").classList.add("outdated");
  repaint();

  asking.offerTools(isVolume);
  asking.withdrawAnswer();
  if (scene.model !== onScreen.model) {
    onScreen.model = scene.model;
    asking.reset();
    const main = layerList.shown().findLast(({ layer }) => layer.kind === "set");
    if (main && isVolume) locate(main.layer.name);
  }
  asking.describe();
  askForShownImages();
}

/** @type {(scene: Scene, isVolume: boolean) => void} At first the main result is shown, and later each set that is new. */
function showLayers({ layers, hasSurfaces }, isVolume) {
  const sets = layers.filter((layer) => layer.kind === "set");
  const main = layerList.known.size === 0 ? (sets.findLast((layer) => layer.isSaved) ?? sets.at(-1)) : null;
  layerList.extrasFor = (layer) => {
    if (isVolume && layer.kind === "set") return [locateButton(layer, () => locate(layer.name))];
    return hasSurfaces ? [surfaceButton(layer.name)] : [];
  };
  layerList.show(layers, (layer) => (main ? layer === main : layer.kind === "set"));
}

/** An image is worked out only once it is shown. */
function askForShownImages() {
  const isLacking = (/** @type {import("../viewer/types.js").Layer} */ layer) =>
    layer.kind === "image" && !layer.look && !layer.isStale;
  if (layerList.shown().some(({ layer }) => isLacking(layer))) checking.check();
}

/** @param {string} name */
async function locate(name) {
  /** @type {number[] | undefined} */
  const middle = await checking.askAbout("middle", name);
  if (middle) viewer.moveTo(middle);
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
  asking.explain();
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
  askForShownImages();
};
byId("write-saves").onclick = async () => {
  const button = byId("write-saves");
  if (button.ariaBusy === "true") return;
  button.ariaBusy = "true";
  notify("Writing...", false);
  /** @type {string[] | undefined} */
  const lines = await ask("write-saves", draft()).catch(tell);
  button.ariaBusy = "false";
  if (lines) notify(lines.join("\n"), false);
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
