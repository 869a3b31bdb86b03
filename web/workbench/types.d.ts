// What the server sends (`src/workbench/`).

import type { DiagramData, Layer, Layout, Look } from "../viewer/types.js";

export interface Problem {
  severity: "error" | "warning" | "note";
  message: string;
  hints: string[];
  range: [number, number] | null;
  place: string | null;
}

export interface Scene {
  /** It changes when the first model does. */
  model: string;
  summary: string;
  picture: { layout: Layout; backdrop: Look } | null;
  layers: (Layer & { isSaved: boolean })[];
  prints: { name: string; text: string; isStale: boolean }[];
  hasSaves: boolean;
  hasSurfaces: boolean;
}

export interface Checked {
  id: number | null;
  scene: Scene | null;
  problems: Problem[];
  given: [string, number][];
  writesReport: boolean;
  cases: string[] | null;
}

/** What is to be checked. `shown` has the layers that are switched on. */
export interface Draft {
  text: string;
  case: number;
  shown: string[];
}

/** One edit of one page. */
export interface Turn {
  page: number;
  number: number;
}

export interface OnDisk {
  name: string;
  starter: string;
  revision: { version: string | null; text: string | null };
  inputs: string;
}

export interface Offer {
  name: string;
  usage: string;
  help: string;
}

export interface Pointed {
  facts: { place: string; value: string; layers: string[]; test: string | null };
  class: number | null;
}

export interface Drawn {
  title: string;
  diagram: DiagramData;
  classes: Look | null;
  holds: [string, number[]][];
}

export interface Why {
  text: string;
  reply: { equivalent: boolean; lets?: string; formula?: string };
}

export interface Token {
  kind: "comment" | "string" | "keyword" | "name" | "number" | "operator" | "other";
  text: string;
  start: number;
  end: number;
}
