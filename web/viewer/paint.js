// Paints samples into the pixels of a canvas.

/** @typedef {import("./types.js").Coat} Coat */
/** @typedef {import("./types.js").Samples} Samples */

/** Okabe and Ito's colours, which colour-blind people can tell apart. */
export const LAYER_COLOURS = ["#E69F00", "#56B4E9", "#CC79A7", "#009E73", "#D55E00", "#F0E442", "#0072B2"];
/** From dark to light, after the viridis scale of van der Walt and Smith. */
export const SCALE_COLOURS = ["#440154", "#3B528B", "#21918C", "#5EC962", "#FDE725"];

const FILL_OPACITY = 0.6;
const OUTLINE_PIXELS = 2;
/** What lies over the rest of the picture, so that a class stands out whatever its own colour. */
const SHADE = { colour: 0x282828, opacity: 0.55 };

/** @type {(colour: string) => number} */
const packed = (colour) => parseInt(colour.slice(1), 16);

/** @type {(below: number, above: number, opacity: number) => number} */
function blend(below, above, opacity) {
  const share = Math.round(256 * opacity);
  const outer = ((below & 0xff00ff) * (256 - share) + (above & 0xff00ff) * share) >>> 8;
  const green = ((below & 0xff00) * (256 - share) + (above & 0xff00) * share) >>> 8;
  return (outer & 0xff00ff) | (green & 0xff00);
}

/** @type {(stops: string[]) => Uint32Array} 256 colours that pass through the stops. */
function ramp(stops) {
  return Uint32Array.from({ length: 256 }, (_, level) => {
    const place = (level / 255) * (stops.length - 1);
    const below = Math.min(Math.floor(place), stops.length - 2);
    return blend(packed(stops[below]), packed(stops[below + 1]), place - below);
  });
}

const RAMPS = { greys: ramp(["#000000", "#FFFFFF"]), scale: ramp(SCALE_COLOURS) };

/**
 * Gives the new colour of a pixel, from its colour so far, its column and its row.
 * @typedef {(below: number, x: number, y: number) => number} Brush
 */

/**
 * @param {Coat} coat
 * @param {Samples} samples
 * @param {Int32Array} columns
 * @param {Int32Array} rows
 * @returns {Brush}
 */
function brushFor(coat, samples, columns, rows) {
  if (coat.style === "colours") return (_, x, y) => samples[columns[x] + rows[y]];
  if ("window" in coat) {
    const [low, high] = coat.window;
    const [colours, factor] = [RAMPS[coat.style], 255 / (high - low || 1)];
    return (below, x, y) => {
      const level = (samples[columns[x] + rows[y]] - low) * factor;
      if (Number.isNaN(level)) return below;
      return blend(below, colours[Math.round(Math.max(0, Math.min(255, level)))], coat.opacity);
    };
  }
  const colour = packed(coat.colour);
  /** @type {(x: number, y: number) => boolean} */
  const holds = (x, y) =>
    x >= 0 && y >= 0 && x < columns.length && y < rows.length && samples[columns[x] + rows[y]] === coat.value;
  if (coat.style === "fill")
    return (below, x, y) => (holds(x, y) ? blend(below, colour, FILL_OPACITY) : below);
  if (coat.style === "spotlight")
    return (below, x, y) => (holds(x, y) ? colour : blend(below, SHADE.colour, SHADE.opacity));
  const reach = OUTLINE_PIXELS;
  /** @type {(x: number, y: number) => boolean} */
  const isInside = (x, y) =>
    holds(x - reach, y) && holds(x + reach, y) && holds(x, y - reach) && holds(x, y + reach);
  return (below, x, y) => (holds(x, y) && !isInside(x, y) ? colour : below);
}

/**
 * The pixel at x and y shows the sample at `columns[x] + rows[y]` of each coat.
 * @param {Coat[]} coats
 * @param {Samples[]} samples
 * @param {Int32Array} columns
 * @param {Int32Array} rows
 * @returns {ImageData}
 */
export function paint(coats, samples, columns, rows) {
  const colours = new Uint32Array(columns.length * rows.length);
  coats.forEach((coat, place) => {
    const brush = brushFor(coat, samples[place], columns, rows);
    for (let y = 0, at = 0; y < rows.length; y++) {
      for (let x = 0; x < columns.length; x++, at++) colours[at] = brush(colours[at], x, y);
    }
  });
  const image = new ImageData(columns.length, rows.length);
  const pixels = new DataView(image.data.buffer);
  for (let at = 0; at < colours.length; at++) pixels.setUint32(4 * at, (colours[at] << 8) | 0xff);
  return image;
}
