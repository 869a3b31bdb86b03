// What `src/present/report.rs` puts into the page.

import type { DiagramData, Layer, Layout, Look } from "../viewer/types.js";

export interface Packed {
  key: string;
  samples: string;
  levels: { low: number; step: number; isExact: boolean } | null;
}

export interface Report {
  summary: string;
  specification: string;
  notes: string[];
  noun: string;
  picture: { layout: Layout; backdrop: Look; step: number } | null;
  layers: (Layer & { nodes: number[] | null; middle: number[] | null })[];
  printed: [string, string][];
  diagram: DiagramData;
  classes: Look | null;
  rasters: Packed[];
}
