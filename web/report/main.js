// The report: the viewer, on data that is in the page.

import { Diagram } from "../viewer/diagram.js";
import { byId, oneAtATime, shortNumber, showPrints } from "../viewer/dom.js";
import { LayerList, locateButton } from "../viewer/layers.js";
import { Viewer } from "../viewer/viewer.js";
import { embeddedSource } from "./embedded.js";

/** @type {import("./types.js").Report} */
const report = JSON.parse(byId("data").textContent ?? "");
const { picture } = report;
const source = embeddedSource(report.rasters, picture?.layout.size ?? [], picture?.step ?? 1);
const viewer = new Viewer(byId("viewer"), byId("controls"), source);
const layerList = new LayerList(byId("layers"));
const diagram = new Diagram(byId("drawing"), /** @type {HTMLInputElement} */ (byId("zoom")));
const nodesOf = new Map(report.layers.map((layer) => [layer.name, layer.nodes]));

/** @param {string | null} text */
function say(text) {
  byId("status").textContent = text ?? `Point at ${picture ? `a ${report.noun} or ` : ""}a class.`;
}

function repaint() {
  viewer.showLayers([...layerList.coats(), ...diagram.coats()]);
  diagram.ring(layerList.shown().map(({ layer, colour }) => ({ nodes: nodesOf.get(layer.name), colour })));
}

/** @type {(look: import("../viewer/types.js").Look, sample: number) => string} */
function inWords(look, sample) {
  if (look.kind === "colours") return `#${sample.toString(16).toUpperCase().padStart(6, "0")}`;
  const isExact = report.rasters.find((packed) => packed.key === look.key)?.levels?.isExact;
  return `${isExact ? "" : "about "}${shortNumber(sample)}`;
}

/** @type {import("../viewer/types.js").Triple | null} */
let pointed = null;
const describePoint = oneAtATime(async () => {
  if (!pointed || !picture) {
    if (!diagram.lit?.isFromDrawing && diagram.light(null)) repaint();
    return say(diagram.lit ? report.diagram.nodes[diagram.lit.node] : null);
  }
  // The place that is named must be the one whose value was kept.
  const start = pointed.map((index) => index - (index % picture.step));
  const looks = report.classes ? [picture.backdrop, report.classes] : [picture.backdrop];
  const [value, node = null] = (await source(looks, { start, step: [1, 1, 1], count: [1, 1, 1] })).map(
    (samples) => samples[0],
  );
  const place = start.slice(0, picture.layout.size[2] > 1 ? 3 : 2);
  say(
    `${report.noun} ${place}: ${inWords(picture.backdrop, value)}${node === null ? "" : `, in ${report.diagram.nodes[node]}`}`,
  );
  if (diagram.light(node)) repaint();
});

byId("summary").textContent = report.summary;
byId("notes").textContent = report.notes.join(" ");
byId("classes").textContent = report.diagram.summary;
byId("specification").textContent = report.specification;
showPrints(
  byId("prints"),
  report.printed.map(([name, text]) => ({ name, text })),
);
if (picture) viewer.showPicture(picture.layout, picture.backdrop);
else byId("centre").replaceChildren(byId("model"));
for (const layer of report.layers.filter(
  (layer) => layer.kind === "set" && !layer.nodes && report.diagram.svg,
)) {
  layer.formula += "  // not preserved by the minimal model";
}
layerList.extrasFor = (layer) => {
  const middle = report.layers.find((own) => own === layer)?.middle;
  return middle ? [locateButton(layer, () => viewer.moveTo(middle))] : [];
};
if (report.layers[0]?.middle) viewer.moveTo(report.layers[0].middle);
layerList.show(report.layers, (layer) => layer === report.layers[0]);
diagram.show(report.diagram, report.classes);
layerList.onChange = repaint;
viewer.onPoint = (point) => {
  pointed = point;
  describePoint();
};
diagram.onPoint = (node) => {
  say(node === null ? null : report.diagram.nodes[node]);
  repaint();
};
repaint();
say(null);
