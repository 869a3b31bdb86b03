// Which part of an image is in view. The panes of a volume share one camera, which links them.

import { clamp } from "./dom.js";

/** @typedef {import("./types.js").Course} Course */

/** The most pixels of the screen for one point. */
const LARGEST_POINT = 64;

export class Camera {
  /** @param {import("./types.js").Layout} layout */
  constructor(layout) {
    this.layout = layout;
    /** 1 shows the whole image. */
    this.zoom = 1;
    /** The place that is in the middle of each pane. */
    this.centre = layout.size.map((side) => side / 2);
    /** The point through which the slices go. */
    this.cursor = layout.size.map((side) => Math.floor(side / 2));
  }

  showAll() {
    this.zoom = 1;
    this.centre = this.layout.size.map((side) => side / 2);
  }

  /** @type {(axis: number, index: number) => void} */
  moveCursor(axis, index) {
    this.cursor[axis] = clamp(Math.floor(index), 0, this.layout.size[axis] - 1);
  }

  /**
   * How the image lies along the width and the height of a pane.
   * @param {import("./types.js").Plane} plane
   * @param {number[]} extents
   * @returns {Ruler[]}
   */
  rulers(plane, extents) {
    const { size, proportions } = this.layout;
    const courses = [plane.across, plane.down];
    const fit = Math.min(
      ...courses.map(({ axis }, side) => extents[side] / (size[axis] * proportions[axis])),
    );
    return courses.map(
      (course, side) => new Ruler(this, course, extents[side], fit * this.zoom * proportions[course.axis]),
    );
  }

  /**
   * Zooms so that the place under a spot of a pane stays there.
   * @param {Ruler[]} rulers
   * @param {number[]} spot
   * @param {number} factor
   */
  zoomAt(rulers, spot, factor) {
    const most = Math.max(1, LARGEST_POINT / Math.min(...rulers.map((ruler) => ruler.scale)));
    const applied = clamp(factor, 1 / this.zoom, most);
    this.zoom *= applied;
    rulers.forEach((ruler, side) => ruler.shift((spot[side] - ruler.extent / 2) * (1 - 1 / applied)));
    if (this.zoom < 1.001) this.showAll();
  }
}

/** Converts between one axis of the image and the pixels of a pane. */
export class Ruler {
  /**
   * @param {Camera} camera
   * @param {Course} course
   * @param {number} extent The pixels of the pane.
   * @param {number} scale The pixels for one point.
   */
  constructor(camera, course, extent, scale) {
    this.camera = camera;
    this.axis = course.axis;
    this.extent = extent;
    this.scale = scale;
    this.pace = course.isReversed ? -scale : scale;
    this.side = camera.layout.size[this.axis];
    this.centre = camera.centre[this.axis];
  }

  /** @type {(place: number) => number} */
  pixelOf(place) {
    return this.extent / 2 + (place - this.centre) * this.pace;
  }

  /** @type {(pixel: number) => number} The index of the point there, which may lie outside the image. */
  indexAt(pixel) {
    return Math.floor(this.centre + (pixel - this.extent / 2) / this.pace);
  }

  /** @type {(pixels: number) => void} Moves the view along the screen. */
  shift(pixels) {
    const { centre } = this.camera;
    centre[this.axis] = clamp(centre[this.axis] + pixels / this.pace, 0, this.side);
  }

  /**
   * The samples that are in view, about one for each pixel, and the sample that each pixel from `first` on shows.
   * @returns {{start: number, step: number, count: number, first: number, samples: Int32Array}}
   */
  inView() {
    const ends = [this.pixelOf(0), this.pixelOf(this.side)];
    const first = clamp(Math.round(Math.min(...ends)), 0, this.extent - 1);
    const pixels = clamp(Math.round(Math.max(...ends)), first + 1, this.extent) - first;
    const step = 2 ** Math.max(0, Math.floor(Math.log2(1 / this.scale)));
    const taken = Int32Array.from(
      { length: pixels },
      (_, pixel) => clamp(this.indexAt(first + pixel + 0.5), 0, this.side - 1) / step,
    );
    const [low, high] = [taken[0], taken[pixels - 1]].sort((one, other) => one - other);
    return {
      start: low * step,
      step,
      count: high - low + 1,
      first,
      samples: taken.map((sample) => sample - low),
    };
  }
}
