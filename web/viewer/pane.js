// One slice on a canvas, with the mouse and the keys that move it.

import { make, oneAtATime } from "./dom.js";
import { paint } from "./paint.js";

/** @typedef {import("./types.js").Triple} Triple */

/** A pointer that moves less is clicking, and not dragging. */
const CLICK_PIXELS = 4;
const ZOOM_BY_KEY = 1.5;
/** @type {Record<string, number[]>} For each arrow, the side of the pane and the way along it. */
const ARROWS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [1, -1], ArrowDown: [1, 1] };

export class Pane {
  /**
   * @param {import("./viewer.js").Viewer} viewer
   * @param {import("./camera.js").Camera} camera
   * @param {import("./types.js").Plane} plane
   */
  constructor(viewer, camera, plane) {
    this.viewer = viewer;
    this.camera = camera;
    this.plane = plane;
    this.isSlice = camera.layout.panes.length > 1;
    this.canvas = make("canvas", {
      tabIndex: 0,
      ariaLabel: `${plane.name}: arrows move the cursor, plus and minus zoom, Enter clicks`,
    });
    this.stage = make("div", { className: "stage" }, this.canvas);
    this.slider = make("input", {
      type: "range",
      max: String(camera.layout.size[plane.normal] - 1),
      ariaLabel: `${plane.name} slice`,
    });
    this.number = make("output");
    this.element = make("div", { className: "pane" }, this.stage);
    if (this.isSlice)
      this.element.append(make("div", { className: "slicer" }, plane.name, this.slider, this.number));
    const sides = [...(plane.across.ends ?? []), ...(plane.down.ends ?? [])];
    this.stage.append(
      ...sides.map((letter, place) => make("span", { className: `side side${place}` }, letter)),
    );
    this.draw = oneAtATime(() => this.drawOnce());
    this.listen();
    new ResizeObserver(this.draw).observe(this.stage);
  }

  rulers() {
    return this.camera.rulers(this.plane, [this.stage.clientWidth, this.stage.clientHeight]);
  }

  async drawOnce() {
    const rulers = this.rulers();
    if (rulers.some((ruler) => ruler.extent === 0)) return;
    const cursor = [...this.camera.cursor];
    this.slider.value = this.number.value = String(cursor[this.plane.normal]);
    const views = rulers.map((ruler) => ruler.inView());
    const region = { start: [...cursor], step: [1, 1, 1], count: [1, 1, 1] };
    rulers.forEach(({ axis }, side) => {
      ({ start: region.start[axis], step: region.step[axis], count: region.count[axis] } = views[side]);
    });
    const strides = [1, region.count[0], region.count[0] * region.count[1]];
    const [columns, rows] = rulers.map(({ axis }, side) =>
      views[side].samples.map((sample) => sample * strides[axis]),
    );

    const { coats, source } = this.viewer;
    this.canvas.ariaBusy = "true";
    // The old picture stays until the whole of the new one is here. Whoever gives the source tells of its failures.
    const samples = await source(
      coats.map((coat) => coat.look),
      region,
    ).catch(() => null);
    this.canvas.ariaBusy = "false";
    if (!samples) return;
    [this.canvas.width, this.canvas.height] = rulers.map((ruler) => ruler.extent);
    const context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    context.putImageData(paint(coats, samples, columns, rows), views[0].first, views[1].first);
    this.drawMarks(context, rulers, cursor);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {import("./camera.js").Ruler[]} rulers
   * @param {Triple} cursor
   */
  drawMarks(context, rulers, cursor) {
    /** @type {(point: Triple) => number[]} */
    const spotOf = (point) => rulers.map((ruler) => Math.floor(ruler.pixelOf(point[ruler.axis] + 0.5)) + 0.5);
    /** @type {(path: string, width: number) => void} A light line on a dark one shows on any colour. */
    const stroke = (path, width) => {
      Object.assign(context, { strokeStyle: "#000a", lineWidth: width + 2 }).stroke(new Path2D(path));
      Object.assign(context, { strokeStyle: "#fff", lineWidth: width }).stroke(new Path2D(path));
    };
    if (this.isSlice || this.canvas.matches(":focus-visible")) {
      const [x, y] = spotOf(cursor);
      stroke(`M${x - 15} ${y}h9m12 0h9M${x} ${y - 15}v9m0 12v9`, 1);
    }
    for (const mark of this.viewer.marks.filter(
      (point) => point[this.plane.normal] === cursor[this.plane.normal],
    )) {
      const [x, y] = spotOf(mark);
      stroke(`M${x - 7} ${y}a7 7 0 1 0 14 0a7 7 0 1 0 -14 0`, 2);
    }
  }

  /** @type {(event: MouseEvent) => Triple | null} */
  pointAt(event) {
    const box = this.stage.getBoundingClientRect();
    const spot = [event.clientX - box.left, event.clientY - box.top];
    const point = [...this.camera.cursor];
    this.rulers().forEach((ruler, side) => (point[ruler.axis] = ruler.indexAt(spot[side])));
    return point.every((index, axis) => index >= 0 && index < this.camera.layout.size[axis]) ? point : null;
  }

  listen() {
    const { canvas, camera, viewer } = this;
    /** @type {{last: PointerEvent, travelled: number} | null} */
    let press = null;
    canvas.onpointerdown = (event) => {
      if (event.button !== 0) return;
      press = { last: event, travelled: 0 };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!press) return viewer.onPoint(this.pointAt(event));
      const moved = [event.clientX - press.last.clientX, event.clientY - press.last.clientY];
      press = { last: event, travelled: press.travelled + Math.hypot(...moved) };
      if (press.travelled < CLICK_PIXELS) return;
      this.rulers().forEach((ruler, side) => ruler.shift(-moved[side]));
      viewer.draw();
    };
    canvas.onpointerup = (event) => {
      const point = press && press.travelled < CLICK_PIXELS ? this.pointAt(event) : null;
      press = null;
      if (point) viewer.click(point);
    };
    canvas.onpointercancel = () => (press = null);
    canvas.onpointerleave = () => viewer.onPoint(null);
    canvas.onwheel = (event) => {
      event.preventDefault();
      if (event.shiftKey && this.isSlice) this.turnSlice(Math.sign(event.deltaY || event.deltaX));
      else
        camera.zoomAt(
          this.rulers(),
          [event.offsetX, event.offsetY],
          2 ** (-Math.max(-150, Math.min(150, event.deltaY)) / 300),
        );
      viewer.draw();
    };
    canvas.onkeydown = (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || !this.obey(event)) return;
      event.preventDefault();
      viewer.draw();
      viewer.onPoint([...camera.cursor]);
    };
    canvas.onfocus = canvas.onblur = this.draw;
    this.slider.oninput = () => {
      this.turnSlice(this.slider.valueAsNumber - camera.cursor[this.plane.normal]);
      viewer.draw();
    };
  }

  /** The way through the slices that leads to the patient's head, front or right, where the file says. */
  get upwards() {
    const courses = this.camera.layout.panes.flatMap((plane) => [plane.across, plane.down]);
    const course = courses.find(({ axis }) => axis === this.plane.normal);
    return course?.ends && !course.isReversed ? -1 : 1;
  }

  /** @type {(slices: number) => void} */
  turnSlice(slices) {
    this.camera.moveCursor(this.plane.normal, this.camera.cursor[this.plane.normal] + slices);
  }

  /** @type {(event: KeyboardEvent) => boolean} Says whether the key means something. */
  obey({ key, shiftKey }) {
    const { camera } = this;
    const rulers = this.rulers();
    const spot = rulers.map((ruler) => ruler.pixelOf(camera.cursor[ruler.axis] + 0.5));
    if (key in ARROWS) {
      const [side, way] = ARROWS[key];
      const ruler = rulers[side];
      const points = Math.ceil((shiftKey ? 30 : 1) / ruler.scale);
      camera.moveCursor(ruler.axis, camera.cursor[ruler.axis] + way * Math.sign(ruler.pace) * points);
      const reached = ruler.pixelOf(camera.cursor[ruler.axis] + 0.5);
      if (reached < 0 || reached > ruler.extent) ruler.shift(reached - ruler.extent / 2);
    } else if (key === "+" || key === "=") camera.zoomAt(rulers, spot, ZOOM_BY_KEY);
    else if (key === "-") camera.zoomAt(rulers, spot, 1 / ZOOM_BY_KEY);
    else if (key === "0") camera.showAll();
    else if (key === "PageUp" || key === "PageDown")
      this.turnSlice(key === "PageUp" ? this.upwards : -this.upwards);
    else if (key === "Enter") this.viewer.click([...camera.cursor]);
    else return false;
    return true;
  }
}
