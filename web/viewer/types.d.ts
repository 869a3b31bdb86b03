// What Rust sends to the viewer (`src/present/view/` and `src/present/panes.rs`), and what the viewer asks for.

/** Along x, y and z. */
export type Triple = number[];

/** One direction on the screen, and the axis of the image that runs that way. */
export interface Course {
  axis: number;
  isReversed: boolean;
  ends: [string, string] | null;
}

export interface Plane {
  name: string;
  across: Course;
  down: Course;
  normal: number;
}

export interface Layout {
  size: Triple;
  proportions: Triple;
  panes: Plane[];
}

export interface Look {
  key: string;
  kind: "set" | "numbers" | "colours" | "classes";
  range: [number, number];
}

/** Along each axis, `count` points from `start` on, a `step` apart. */
export interface Region {
  start: Triple;
  step: Triple;
  count: Triple;
}

export type Samples = Uint8Array | Uint32Array | Float32Array;

/** Gives the samples of a region for each raster, with x changing fastest. */
export type Source = (looks: Look[], region: Region) => Promise<Samples[]>;

export interface Layer {
  name: string;
  kind: "set" | "image";
  summary: string;
  /** Null on a graph, and for an image that has not been asked for. */
  look: Look | null;
  formula?: string;
  /** Whether it is from an earlier text, since it now has an error. */
  isStale?: boolean;
}

/** One raster as it is painted over what lies below. */
export type Coat =
  | { style: "greys" | "scale"; look: Look; window: [number, number]; opacity: number }
  | { style: "colours"; look: Look }
  | { style: "fill" | "outline" | "spotlight"; look: Look; value: number; colour: string };

export interface DiagramData {
  summary: string;
  svg: string | null;
  nodes: string[];
  points: number[];
}
