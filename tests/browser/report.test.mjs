// Drives the HTML report in headless Chromium.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import * as support from "./support.mjs";

const { countShown, eventually, isOrange, pointAt, project, status } = support;
const here = support.workplace("report");

async function inReport(name, checkArguments, steps) {
  const printed = here.copamin("check", ...checkArguments, "--out", name, "--report", `${name}.html`);
  const address = pathToFileURL(here.path(`${name}.html`)).href;
  await support.inPage(address, here.path(`${name}-page.png`), (page) => steps(page, printed));
}

const litNode = (page) => page.locator("[data-node].lit").getAttribute("data-node");
const isLit = (colour) => String(colour) === "255,212,0";

test("on the maze, layers and classes light up exactly their pixels", async () => {
  await inReport("maze", [join(project, "examples/maze.imgql")], async (page, printed) => {
    const size = [128, 128];
    const counts = [...printed.matchAll(/: (\d+) pixels/g)].map((match) => Number(match[1]));
    assert.deepEqual(
      await page.locator(".layer small").allTextContents(),
      counts.map((count) => `${count} pixels`),
    );
    assert.equal(await page.locator(".layer code").nth(2).textContent(), "zeta(paths, start)");
    assert.match(await page.locator("#specification").textContent(), /let paths = zeta/);
    await eventually(() => countShown(page, size, isOrange), counts[0]);
    await page.locator(".layer input").first().uncheck();
    await eventually(() => countShown(page, size, isOrange), 0);

    await page.locator("[data-node='6']").hover();
    assert.match(await status(page), /^class 6: 8 pixels, exit/);
    await eventually(() => countShown(page, size, isLit), 8);

    await pointAt(page, size, [27, 93]);
    await eventually(() => status(page), /^pixel 27,93: #0000FF, in class/);
    assert.match(await status(page), new RegExp(`class ${await litNode(page)}: ${counts[1]} pixels, start`));
  });
});

test("a large test card is scaled down, says so, and stays linked to its model", async () => {
  here.copamin("generate", "testcard", "--size", "2160", "-o", "card.png");
  await inReport(
    "testcard",
    [join(project, "experiments/testcard.imgql"), "--model", "card.png"],
    async (page) => {
      assert.match(await page.locator("#notes").textContent(), /Scaled down: one pixel in 2/);
      const classes = parseInt(await page.locator("#classes").textContent());
      assert(classes > 100);
      assert.equal(await page.locator("[data-node]").count(), classes);
      await pointAt(page, [3840, 2160], [1320, 760]);
      await eventually(() => page.locator("[data-node].lit.holds").count(), 1);
      assert.match(await status(page), new RegExp(`class ${await litNode(page)}: `));
    },
  );
});

test("a volume has three slices", async () => {
  const { file, valueAt } = support.ballVolume();
  here.write("ball.nrrd", file);
  here.write("ball.imgql", 'load v = "ball.nrrd" save "ball.nii" intensity(v) >. 200');
  await inReport("volume", ["ball.imgql"], async (page) => {
    await support.assertSlicesShow(page, (...voxel) => valueAt(...voxel) > 200);
    await pointAt(page, [16, 16], [4, 7]);
    await eventually(
      () => status(page),
      /^voxel 11,8,9: 210, in class \d+: \d+ voxels, intensity\(v\) >. 200/,
    );
  });
});

test("a scan of 256 cubed keeps every voxel", async () => {
  const voxels = new Uint8Array(256 ** 3);
  voxels[(131 * 256 + 77) * 256 + 201] = 99;
  const header = "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 256 256 256\nencoding: raw\n\n";
  here.write("cube.nrrd", Buffer.concat([Buffer.from(header), voxels]));
  here.write("cube.imgql", 'load v = "cube.nrrd" save "dot.nii.gz" intensity(v) >. 0');
  await inReport("cube", ["cube.imgql"], async (page) => {
    await page.locator(".slicer input").first().fill("131");
    await pointAt(page, [256, 256], [201, 77]);
    await eventually(() => status(page), /^voxel 201,77,131: 99, in class 1: 1 voxel/);
  });
});

test("an atom that looks like markup stays text", async () => {
  const atom = "</script><b>";
  const nodes = [
    { id: "a", atoms: [atom] },
    { id: "b", atoms: [] },
  ];
  here.write("markup.json", JSON.stringify({ nodes, arcs: [{ source: "b", target: "a" }] }));
  here.write("markup.grql", `load g = "markup.json" save "<b>.json" ap("${atom}") print "${atom}" 1`);
  await inReport("markup", ["markup.grql"], async (page) => {
    await page.locator("[data-node='0']").hover();
    assert.equal(await status(page), `class 0: 1 point, ap("${atom}")`);
    assert.equal(await page.locator(".layer code").textContent(), `ap("${atom}")`);
    assert.equal(await page.locator("b").count(), 0);
  });
});
