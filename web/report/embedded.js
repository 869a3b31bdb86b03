// Gives the viewer its samples from the rasters that the report holds.

/** @typedef {import("../viewer/types.js").Samples} Samples */

const NAN_LEVEL = 0xffff;

/**
 * @param {import("./types.js").Packed} packed
 * @param {import("../viewer/types.js").Look} look
 * @returns {Promise<Samples>}
 */
async function unpack({ samples, levels }, look) {
  const text = atob(samples);
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const buffer = await new Response(stream).arrayBuffer();
  if (!levels) return look.kind === "set" ? new Uint8Array(buffer) : new Uint32Array(buffer);
  return new Float32Array(new Uint16Array(buffer)).map((level) =>
    level === NAN_LEVEL ? NaN : levels.low + level * levels.step,
  );
}

/**
 * @param {import("./types.js").Packed[]} rasters
 * @param {number[]} size
 * @param {number} kept One point in so many was kept along each axis.
 * @returns {import("../viewer/types.js").Source}
 */
export function embeddedSource(rasters, size, kept) {
  const [width, height] = size.map((side) => Math.ceil(side / kept));
  const packedOf = Object.fromEntries(rasters.map((packed) => [packed.key, packed]));
  /** @type {Record<string, Promise<Samples>>} */
  const unpacked = {};
  return (looks, { start, step, count }) => {
    const [xs, ys, zs] = [1, width, width * height].map((stride, axis) =>
      Array.from(
        { length: count[axis] },
        (_, taken) => stride * Math.floor((start[axis] + taken * step[axis]) / kept),
      ),
    );
    const cut = async (/** @type {typeof looks[number]} */ look) => {
      const all = await (unpacked[look.key] ??= unpack(packedOf[look.key], look));
      // Float32 holds every colour and every class that is drawn.
      const samples = new Float32Array(xs.length * ys.length * zs.length);
      let at = 0;
      for (const z of zs) for (const y of ys) for (const x of xs) samples[at++] = all[z + y + x];
      return samples;
    };
    return Promise.all(looks.map(cut));
  };
}
