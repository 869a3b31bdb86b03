// Drives the HTML report in headless Chromium. `copamin` must be on PATH; CHROMIUM names the browser.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const project = resolve(import.meta.dirname, "../..");
const folder = join(project, "out/browser");
// A `load` looks here first, and would take the last run's screenshot for its image.
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });

const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
  process.env.PATH.split(delimiter).map((place) => join(place, name)),
);
const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
assert(executablePath, "Chromium is not on PATH; install it, or set CHROMIUM");
const browser = await chromium.launch({ executablePath });
after(() => browser.close());

const copamin = (...words) => execFileSync("copamin", words, { cwd: folder, encoding: "utf8" });
const write = (name, content) => writeFileSync(join(folder, name), content);

/** Makes a report and runs `steps` on it. It must cause no error, and ask for no other file. */
async function inReport(name, checkArguments, steps) {
  const printed = copamin("check", ...checkArguments, "--out", name, "--report", `${name}.html`);
  const page = await browser.newPage({ viewport: { width: 1500, height: 800 }, offline: true });
  const address = pathToFileURL(join(folder, `${name}.html`)).href;
  const troubles = [];
  page.on("pageerror", (error) => troubles.push(error));
  page.on("request", (request) => request.url() === address || request.url().startsWith("data:") || troubles.push(request.url()));
  await page.goto(address);
  await steps(page, printed);
  await page.screenshot({ path: join(folder, `${name}.png`) });
  assert.deepEqual(troubles, []);
}

async function pointAt(page, x, y) {
  const overlay = page.locator("#overlay");
  const [box, [width, height]] = [await overlay.boundingBox(), await overlay.evaluate((canvas) => [canvas.width, canvas.height])];
  await page.mouse.move(box.x + ((x + 0.5) / width) * box.width, box.y + ((y + 0.5) / height) * box.height);
}

/** The pixels of the overlay that are lit, and all that it paints. */
const painted = (page) =>
  page.locator("#overlay").evaluate((canvas) => {
    const alphas = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.filter((_, at) => at % 4 === 3);
    return { lit: alphas.filter((alpha) => alpha > 200).length, all: alphas.filter((alpha) => alpha > 0).length };
  });

const status = (page) => page.locator("#status").textContent();
const litNode = (page) => page.locator("[data-node].lit").getAttribute("data-node");

test("on the maze, layers and classes light up exactly their pixels", async () => {
  await inReport("maze", [join(project, "examples/maze.imgql")], async (page, printed) => {
    const counts = [...printed.matchAll(/: (\d+) pixels/g)].map((match) => Number(match[1]));
    assert.deepEqual(await page.locator(".layer small").allTextContents(), counts.map((count) => `${count} pixels`));
    assert.equal(await page.locator(".layer code").nth(2).textContent(), "zeta(paths, start)");
    assert.match(await page.locator("#specification").textContent(), /let paths = zeta/);
    assert.equal((await painted(page)).all, counts[0]);
    await page.locator(".layer input").nth(1).check();
    assert.equal((await painted(page)).all, counts[0] + counts[1]);

    await page.locator("[data-node='6']").hover();
    assert.match(await status(page), /^class 6: 8 pixels, c00FF00/);
    assert.equal((await painted(page)).lit, 8);

    await pointAt(page, 27, 93);
    assert.match(await status(page), new RegExp(`^pixel 27,93 is in class ${await litNode(page)}: ${counts[1]} pixels, c0000FF`));
    assert.equal((await painted(page)).lit, counts[1]);
  });
});

test("a large test card is scaled down, says so, and stays linked to its model", async () => {
  copamin("generate", "testcard", "--size", "2160", "-o", "card.png");
  await inReport("testcard", [join(project, "experiments/testcard.imgql"), "--model", "card.png"], async (page) => {
    assert.match(await page.locator("#notes").textContent(), /Scaled down from 3840x2160 to 960x540/);
    const classes = Number((await page.locator("#summary").textContent()).match(/in (\d+) classes/)[1]);
    assert(classes > 100);
    assert.equal(await page.locator("[data-node]").count(), classes);
    await pointAt(page, 330, 190);
    assert.match(await status(page), new RegExp(`class ${await litNode(page)}: `));
    assert.equal(await page.locator("[data-node].lit.holds").count(), 1);
  });
});

test("a volume has a slice control", async () => {
  const side = 24;
  const volume = Buffer.alloc(352 + side ** 3);
  [[0, 348], [40, 3], [42, side], [44, side], [46, side], [70, 2], [72, 8]].forEach(([at, value]) => volume.writeInt16LE(value, at));
  volume.write("n+1", 344);
  const inBall = Array(side).fill(0);
  for (let voxel = 0; voxel < side ** 3; voxel++) {
    const [x, y, z] = [voxel % side, Math.floor(voxel / side) % side, Math.floor(voxel / side ** 2)];
    volume[352 + voxel] = 250 - 10 * Math.hypot(x - 12, y - 12, z - 12);
    inBall[z] += volume[352 + voxel] > 180;
  }
  write("ball.nii", volume);
  write("ball.imgql", 'load v = "ball.nii" save "ball.nii" (intensity(v) >. 180) \\ border print "edge" volume(border)');
  await inReport("volume", ["ball.imgql"], async (page) => {
    for (const slice of [0, 12, 16]) {
      await page.locator("#slice").fill(String(slice));
      assert.equal((await painted(page)).all, inBall[slice]);
    }
    await pointAt(page, 12, 12);
    assert.match(await status(page), /^voxel 12,12,16 is in class \d+: \d+ voxels, intensity_gt_180/);
    assert.equal((await painted(page)).lit, inBall[16]);
  });
});

test("an atom that looks like markup stays text", async () => {
  const atom = "</script><b>";
  write("markup.json", JSON.stringify({ nodes: [{ id: "a", atoms: [atom] }, { id: "b", atoms: [] }], arcs: [{ source: "b", target: "a" }] }));
  write("markup.grql", `load g = "markup.json" save "<b>.json" ap("${atom}") print "${atom}" 1`);
  await inReport("markup", ["markup.grql"], async (page) => {
    await page.locator("[data-node='0']").hover();
    assert.equal(await status(page), `class 0: 1 point, ${atom}`);
    assert.equal(await page.locator(".layer code").textContent(), `ap("${atom}")`);
    assert.equal(await page.locator("b").count(), 0);
  });
});
