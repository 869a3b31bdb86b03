// Gives the viewer its samples from tiles, which it fetches once and keeps.

import { tell } from "./server.js";

/** @typedef {import("../viewer/types.js").Look} Look */
/** @typedef {import("../viewer/types.js").Region} Region */
/** @typedef {import("../viewer/types.js").Samples} Samples */

const TILE_SIDE = 256;
const KEPT_BYTES = 256 << 20;
const ARRAY_OF = { set: Uint8Array, numbers: Float32Array, colours: Uint32Array, classes: Uint32Array };

/** @type {(region: Region) => number} */
const samplesIn = ({ count }) => count[0] * count[1] * count[2];

/** @type {(region: Region, size: number[]) => Region[]} The tiles that cover a region of an image. */
function tilesOver({ start, step, count }, size) {
  const stretches = [0, 1, 2].map((axis) => {
    if (count[axis] === 1) return [{ start: start[axis], count: 1 }];
    const [span, last] = [TILE_SIDE * step[axis], start[axis] + (count[axis] - 1) * step[axis]];
    const own = [];
    for (let from = start[axis] - (start[axis] % span); from <= last; from += span) {
      own.push({ start: from, count: Math.min(TILE_SIDE, Math.ceil((size[axis] - from) / step[axis])) });
    }
    return own;
  });
  const tiles = stretches[0].flatMap((x) => stretches[1].flatMap((y) => stretches[2].map((z) => [x, y, z])));
  return tiles.map((sides) => ({
    start: sides.map((side) => side.start),
    step,
    count: sides.map((side) => side.count),
  }));
}

/** @type {(samples: Samples, tile: Region, into: Samples, region: Region) => void} Copies what they share. */
function copyTile(samples, tile, into, region) {
  const [x, y, z] = [0, 1, 2].map((axis) => {
    const shift = (tile.start[axis] - region.start[axis]) / region.step[axis];
    return { shift, from: Math.max(0, -shift), to: Math.min(tile.count[axis], region.count[axis] - shift) };
  });
  for (let slice = z.from; slice < z.to; slice++) {
    for (let row = y.from; row < y.to; row++) {
      const source = (slice * tile.count[1] + row) * tile.count[0];
      const target = ((slice + z.shift) * region.count[1] + row + y.shift) * region.count[0] + x.shift;
      for (let column = x.from; column < x.to; column++) into[target + column] = samples[source + column];
    }
  }
}

export class Tiles {
  /** @param {import("./checking.js").Checking} checking */
  constructor(checking) {
    this.checking = checking;
    /** The sides of the image. */
    this.size = [1, 1, 1];
    /** @type {Map<string, Samples>} What was used longest ago comes first. */
    this.kept = new Map();
    this.keptBytes = 0;
  }

  /** @type {import("../viewer/types.js").Source} */
  source = async (looks, region) => {
    const tiles = tilesOver(region, this.size);
    const wanted = looks.map((look) =>
      tiles.map((tile) => {
        const name = JSON.stringify([look.key, tile]);
        return { look, tile, name, samples: this.kept.get(name) };
      }),
    );
    const missing = wanted.flat().filter(({ samples }) => !samples);
    const buffer = await this.fetch(missing.map(({ look, tile }) => [look.key, tile]));
    let taken = 0;
    for (const entry of missing) {
      const Samples = ARRAY_OF[entry.look.kind];
      entry.samples = new Samples(
        buffer.slice(taken, (taken += samplesIn(entry.tile) * Samples.BYTES_PER_ELEMENT)),
      );
    }
    return looks.map((look, place) => {
      const whole = new ARRAY_OF[look.kind](samplesIn(region));
      for (const { tile, name, samples } of wanted[place]) {
        copyTile(/** @type {Samples} */ (samples), tile, whole, region);
        this.keep(name, /** @type {Samples} */ (samples));
      }
      return whole;
    });
  };

  /** @type {(tiles: [string, Region][]) => Promise<ArrayBuffer>} */
  async fetch(tiles) {
    if (tiles.length === 0) return new ArrayBuffer(0);
    try {
      return await (await this.checking.sendAbout("tiles", tiles)).arrayBuffer();
    } catch (error) {
      tell(error);
      throw error;
    }
  }

  /** @type {(name: string, samples: Samples) => void} */
  keep(name, samples) {
    if (!this.kept.delete(name)) this.keptBytes += samples.byteLength;
    this.kept.set(name, samples);
    for (const [oldest, dropped] of this.kept) {
      if (this.keptBytes <= KEPT_BYTES) break;
      this.kept.delete(oldest);
      this.keptBytes -= dropped.byteLength;
    }
  }
}
