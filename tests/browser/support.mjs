// What the browser tests share. `copamin` must be on PATH; CHROMIUM names the browser.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { after } from "node:test";
import { chromium } from "playwright-core";

export const project = resolve(import.meta.dirname, "../..");

const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
  process.env.PATH.split(delimiter).map((place) => join(place, name)),
);
const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
assert(executablePath, "Chromium is not on PATH; install it, or set CHROMIUM");
const browser = await chromium.launch({ executablePath });
after(() => browser.close());

/** A new folder under out/browser, and ways to work in it. */
export function workplace(name) {
  const folder = join(project, "out/browser", name);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return {
    folder,
    path: (file) => join(folder, file),
    copamin: (...words) => execFileSync("copamin", words, { cwd: folder, encoding: "utf8", stdio: "pipe" }),
    write: (file, content) => writeFileSync(join(folder, file), content),
    read: (file) => readFileSync(join(folder, file), "utf8"),
  };
}

/** Runs `steps` on a page. It must cause no error, and ask for nothing outside its address. */
export async function inPage(address, screenshot, steps) {
  const page = await browser.newPage({ viewport: { width: 1400, height: 800 } });
  const troubles = [];
  page.on("pageerror", (error) => troubles.push(error));
  page.on("console", (line) => /Content.Security.Policy/.test(line.text()) && troubles.push(line.text()));
  page.on("request", (request) => request.url().startsWith(address) || troubles.push(request.url()));
  try {
    await page.goto(address);
    await steps(page);
  } finally {
    await page.screenshot({ path: screenshot });
    await page.close();
  }
  assert.deepEqual(troubles, []);
}

/** Waits until `read` gives what is expected, or what matches it. */
export async function eventually(read, expected) {
  const deadline = Date.now() + 30_000;
  for (;;) {
    try {
      const found = await read();
      return expected instanceof RegExp ? assert.match(found, expected) : assert.deepEqual(found, expected);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await new Promise((resume) => setTimeout(resume, 40));
  }
}

/** Where the middle of each point lies in a pane that shows all of a slice with square points. */
async function placeInPane(canvas, [columns, rows]) {
  const box = await canvas.locator("..").boundingBox();
  const scale = Math.min(box.width / columns, box.height / rows);
  return { box, scale, left: (box.width - scale * columns) / 2, top: (box.height - scale * rows) / 2 };
}

export async function pointAt(page, size, [column, row], pane = 0) {
  const { box, scale, left, top } = await placeInPane(page.locator("canvas").nth(pane), size);
  await page.mouse.move(box.x + left + (column + 0.5) * scale, box.y + top + (row + 0.5) * scale);
}

export async function clickAt(page, size, point, pane = 0) {
  await pointAt(page, size, point, pane);
  await page.mouse.down();
  await page.mouse.up();
}

/** The colour that each point of a slice has on the screen, row by row. It looks beside the cursor's lines. */
export async function shownColours(page, size, pane = 0) {
  const canvas = page.locator("canvas").nth(pane);
  const place = await placeInPane(canvas, size);
  return canvas.evaluate(
    (element, [{ scale, left, top }, [columns, rows]]) => {
      const { data, width } = element.getContext("2d").getImageData(0, 0, element.width, element.height);
      return Array.from({ length: columns * rows }, (_, point) => {
        const x = Math.floor(left + ((point % columns) + 0.25) * scale);
        const y = Math.floor(top + (Math.floor(point / columns) + 0.25) * scale);
        return [...data.subarray(4 * (y * width + x), 4 * (y * width + x) + 3)];
      });
    },
    [place, size],
  );
}

/** The first layer is orange, which no test's picture is. */
export const isOrange = ([red, green, blue]) => red >= 135 && red - blue > 30 && green - blue > 20;

export const countShown = async (page, size, isCounted, pane = 0) =>
  (await shownColours(page, size, pane)).filter(isCounted).length;

export const status = (page) => page.locator("#status").textContent();

/** A cube of side 16 in RAS space, which is brightest at 11,8,5. Gives its file, and its value at a voxel. */
export function ballVolume() {
  const valueAt = (x, y, z) => Math.floor(250 - 10 * Math.hypot(x - 11, y - 8, z - 5));
  const voxels = Uint8Array.from({ length: 16 ** 3 }, (_, at) => valueAt(at % 16, (at >> 4) % 16, at >> 8));
  const header =
    "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 16 16 16\nencoding: raw\nspace: RAS\n" +
    "space directions: (1,0,0) (0,1,0) (0,0,1)\n\n";
  return { file: Buffer.concat([Buffer.from(header), voxels]), valueAt };
}

/** For each pane of that cube, the voxel at a column and a row of a slice. The right and the head come first. */
export const VOXEL_IN_PANE = [
  (column, row, slice) => [15 - column, 15 - row, slice],
  (column, row, slice) => [15 - column, slice, 15 - row],
  (column, row, slice) => [slice, 15 - column, 15 - row],
];

/** Moves each pane of that cube to some slices, where it must show the voxels that `holds` accepts. */
export async function assertSlicesShow(page, holds) {
  for (const [pane, voxelAt] of VOXEL_IN_PANE.entries()) {
    for (const slice of [0, 6, 9]) {
      await page.locator(".slicer input").nth(pane).fill(String(slice));
      const expected = Array.from({ length: 256 }, (_, at) => holds(...voxelAt(at % 16, at >> 4, slice)));
      await eventually(async () => (await shownColours(page, [16, 16], pane)).map(isOrange), expected);
    }
  }
  assert.deepEqual(await page.locator(".pane").first().locator(".side").allTextContents(), [
    "R",
    "L",
    "A",
    "P",
  ]);
}
