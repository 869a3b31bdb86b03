// Drives `copamin explore` in headless Chromium, and compares what it shows with what `copamin check` gives.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { copyFileSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { text as readText } from "node:stream/consumers";
import { test } from "node:test";
import * as support from "./support.mjs";

const { clickAt, countShown, eventually, isOrange, pointAt, project, status } = support;
const here = support.workplace("workbench");
const MAZE = [128, 128];
const MAZE_START = 'load m = "maze.png"\nlet floor = ap("cFFFFFF")\nlet exit = ap("c00FF00")\n';
copyFileSync(join(project, "examples/maze.png"), here.path("maze.png"));

async function explore(name, words, steps) {
  const server = spawn("copamin", ["explore", "--no-open", ...words], { cwd: here.folder });
  try {
    const { value: address } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
    if (!address) assert.fail(await readText(server.stderr));
    await support.inPage(address, here.path(`${name}-page.png`), async (page) => {
      await page.locator("body[aria-busy=false]").waitFor();
      await steps(page);
    });
  } finally {
    server.kill();
  }
}

function exploreText(name, text, steps, words = []) {
  here.write(`${name}.imgql`, text);
  return explore(name, [`${name}.imgql`, ...words], steps);
}

const textOf = (page) => page.locator("#text").inputValue();
const layer = (page, name) => page.locator(".layer").filter({ has: page.getByText(name, { exact: true }) });
const countOf = async (page, name) => parseInt(await layer(page, name).locator("small").textContent());

async function typeAtEnd(page, text) {
  await page.locator("#text").press("Control+End");
  await page.keyboard.type(text);
}

/** What `copamin check` prints for an expression, after the text that the page has. */
async function checked(page, expression) {
  here.write("probe.imgql", `${await textOf(page)}\nprint "probe" ${expression}`);
  return here.copamin("check", "probe.imgql", "--out", "probe").match(/^probe=(.*)$/m)[1];
}

/** The layer must be the only one that is shown. */
async function assertShowsAsChecked(page, name, size) {
  const count = Number(await checked(page, `volume(${name})`));
  assert(count > 0);
  await eventually(() => countOf(page, name), count);
  await page.mouse.move(0, 0);
  await eventually(() => countShown(page, size, isOrange), count);
}

test("a formula is answered as it is typed, and an error keeps the last answer", async () => {
  await exploreText("typing", MAZE_START, async (page) => {
    await layer(page, "exit").locator("input").uncheck();
    await typeAtEnd(page, "let out = z");
    await eventually(() => layer(page, "out").locator("small").textContent(), "image");
    await page.keyboard.type("et");
    assert.match(
      await page.locator("#completion [aria-selected=true]").textContent(),
      /zeta\(target, via\)a path/,
    );
    await page.keyboard.press("Tab");
    await page.keyboard.type("exit, floor)");
    await assertShowsAsChecked(page, "out", MAZE);
    const good = await countOf(page, "out");

    await page.keyboard.insertText(' & flor\nprint "n" volume(out)');
    await eventually(() => page.locator("#highlighted .error").allTextContents(), ["flor"]);
    assert.match(
      await page.locator("#problems").textContent(),
      /line 4: `flor` is not defined; did you mean `floor`/,
    );
    assert.equal(await countOf(page, "out"), good);
    assert.equal(await page.locator("#layers.outdated").count(), 1);
    assert.equal(await countShown(page, MAZE, isOrange), good);

    await page.locator("#problems button").click();
    await eventually(() => page.locator("#callout:visible").textContent(), /did you mean `floor`/);
    await page.keyboard.type("floor");
    await eventually(
      () => page.locator("#prints dd").allTextContents(),
      [await checked(page, "volume(out)")],
    );
    await assertShowsAsChecked(page, "out", MAZE);
    assert.equal(await page.locator("#problems li").count(), 0);

    await layer(page, "out").locator(".outline").click();
    await eventually(async () => (await countShown(page, MAZE, isOrange)) < good / 2, true);
  });
});

test("a slider writes its number into the text, and the slices follow", async () => {
  const { file, valueAt } = support.ballVolume();
  here.write("ball.nrrd", file);
  const text = 'load v = "ball.nrrd"\nlet level = 100\nlet i = intensity(v)\nlet ball = i >. level\n';
  await exploreText("slider", text, async (page) => {
    await page.getByLabel("go to ball").waitFor();
    const box = await page.locator("#sliders input").boundingBox();
    await page.mouse.move(box.x + box.width / 2, box.y + box.height / 2);
    await page.mouse.down();
    await page.mouse.move(box.x + 0.71 * box.width, box.y + box.height / 2, { steps: 12 });
    await page.mouse.up();
    const level = Number((await textOf(page)).match(/let level = (\d+)\n/)[1]);
    assert(level > 170 && level < 200, `${level}`);
    await eventually(() => countOf(page, "ball"), Number(await checked(page, "volume(ball)")));
    await support.assertSlicesShow(page, (...voxel) => valueAt(...voxel) > level);

    await clickAt(page, [16, 16], [4, 7]);
    await eventually(() => page.locator(".slicer output").allTextContents(), ["9", "8", "11"]);
    await page.getByLabel("go to ball").click();
    await eventually(() => page.locator(".slicer output").allTextContents(), ["5", "8", "11"]);
    await page.locator(".slicer input").first().fill("9");
    await layer(page, "i").locator("input").check();
    await eventually(() => page.locator(".scale").textContent(), `${valueAt(0, 0, 15)}250`);
    await pointAt(page, [16, 16], [4, 7]);
    await eventually(() => status(page), /^voxel 11,8,9: 210 +. +i = 210, ball/);

    // On a slow machine, a drag is undone in several steps.
    await eventually(async () => {
      await page.keyboard.press("Control+z");
      return textOf(page);
    }, text);
  });
});

test("a click adds a test, and two clicks ask why in the text's own names", async () => {
  await exploreText("why", MAZE_START, async (page) => {
    await clickAt(page, MAZE, [27, 93]);
    await eventually(() => textOf(page), `${MAZE_START}let test1 = ap("c0000FF")\n`);
    await eventually(() => status(page), /^pixel 27,93: #0000FF +. +test1 +. +class \d: 8 pixels, test1/);
    assert.equal(await page.locator("[data-node]").count(), 7);

    await page.getByLabel("asks why").check();
    await clickAt(page, MAZE, [3, 3]);
    await clickAt(page, MAZE, [27, 93]);
    here.write("asked.imgql", `${await textOf(page)}save "all.png" floor | exit | test1`);
    const expected = here.copamin("explain", "maze.png", "3,3", "27,93", "--spec", "asked.imgql").trim();
    assert.match(expected, /zeta\(exit, floor\)/);
    await eventually(() => page.locator("#why-text").textContent(), expected);
    await page.locator("#why-add").click();
    await eventually(() => countOf(page, "why1"), Number(await checked(page, "volume(why1)")));

    await page.locator("#text").fill('load m = "maze.png" let blue = ap("c0000FF")');
    await eventually(() => page.locator("#why-text").textContent(), /^3,3 and 27,93 are equivalent/);
  });
});

test("the text is saved on Ctrl-S, and its saves on the button", async () => {
  const steps = async (page) => {
    await typeAtEnd(page, 'save "out.png" zeta(exit, floor)');
    await layer(page, "out.png").waitFor();
    assert.equal(here.read("saving.imgql"), MAZE_START);
    await page.keyboard.press("Control+s");
    await eventually(() => here.read("saving.imgql"), await textOf(page));
    await eventually(() => page.locator("#file-state").textContent(), "saved");
    assert(!existsSync(here.path("made")));

    await page.locator("#write-saves").click();
    const printed = here.copamin("check", "saving.imgql", "--out", "expected", "--style", "overlay");
    await eventually(
      () => page.locator("#notice-text").textContent(),
      printed.trim().replace("expected", "made"),
    );
    assert.deepEqual(readFileSync(here.path("made/out.png")), readFileSync(here.path("expected/out.png")));
  };
  await exploreText("saving", MAZE_START, steps, ["--out", "made", "--style", "overlay"]);
});

test("a change by another editor appears, and no edit is lost without asking", async () => {
  await exploreText("shared", MAZE_START, async (page) => {
    const [first, second, third] = [1, 2, 3].map((number) => `${MAZE_START}let theirs${number} = !floor\n`);
    here.write("shared.imgql", first);
    await layer(page, "theirs1").waitFor();

    await typeAtEnd(page, "// mine");
    here.write("shared.imgql", second);
    await page.keyboard.press("Control+s");
    await page.locator("#conflict").waitFor();
    assert.deepEqual([here.read("shared.imgql"), await textOf(page)], [second, `${first}// mine`]);
    await page.locator("#take-theirs").click();
    assert.equal(await textOf(page), second);
    await page.locator("#text").press("Control+z");
    assert.equal(await textOf(page), `${first}// mine`);

    here.write("shared.imgql", third);
    await page.locator("#keep-mine").click();
    await eventually(() => here.read("shared.imgql"), `${first}// mine`);
  });
});

test("a large picture is shown at full resolution, and only its tiles in view are sent", async () => {
  here.copamin("generate", "maze", "--size", "8192", "-o", "large.png");
  await explore("large", ["large.png"], async (page) => {
    assert.match(await textOf(page), /^load m = "large.png"/);
    await eventually(() => page.locator("#classes").textContent(), "7 classes");
    const regions = [];
    page.on(
      "request",
      (request) => request.url().endsWith("tiles") && regions.push(...request.postDataJSON().about),
    );
    for (let presses = 0; presses < 10; presses++) await page.locator("canvas").press("+");
    await page.locator("canvas").press("ArrowRight");
    await eventually(() => status(page), /^pixel 4097,4096: #/);
    const finest = () => regions.filter(([, region]) => region.step[0] === 1);
    await eventually(() => finest().length > 0, true);
    assert(
      finest().length < 100,
      `${finest().length} tiles, where the picture and its classes have 1024 each`,
    );
  });
});

test("the cases are sorted by a print, and the worst is one click away", async () => {
  const greys = { few: "9 0 0 0", most: "9 9 9 0", "<i>none": "0 0 0 0" };
  Object.values(greys).forEach((row, place) => here.write(`${place}.pgm`, `P2 4 1 255 ${row}`));
  here.write(
    "cases.csv",
    `case,m\n${Object.keys(greys)
      .map((name, place) => `${name},${place}.pgm`)
      .join("\n")}`,
  );
  const steps = async (page) => {
    const rows = async () =>
      (await page.locator("#cases tbody tr").allInnerTexts()).map((row) => row.replace("\t", ","));
    const expected = here
      .copamin("check", "cohort.imgql", "--cases", "cases.csv")
      .trim()
      .split("\n")
      .slice(1);
    await eventually(
      rows,
      expected.map((row) => row.slice(0, -1)),
    );
    await page.locator("#cases th button").last().click();
    assert.deepEqual(await rows(), ["<i>none,0", "few,1", "most,3"]);
    await page.locator("#cases tbody tr").last().click();
    await eventually(() => page.locator("#summary").textContent(), "1.pgm, 4x1");
    assert.equal(await countOf(page, "a"), 3);

    here.write("0.pgm", "P2 4 1 255 9 9 9 9");
    await eventually(rows, ["<i>none,0", "most,3", "few,4"]);
    here.write("cases.csv", "case,m\nnew,0.pgm\ngone,absent.pgm\nmost,1.pgm");
    await eventually(rows, ["gone,failed", "most,3", "new,4"]);
    await eventually(() => page.locator("#summary").textContent(), "1.pgm, 4x1");
    await page.locator("#cases tbody tr").first().click();
    await page.locator("canvas").waitFor({ state: "hidden" });
  };
  const text = 'load m = "x" let a = intensity(m) >. 5 print "n" volume(a)';
  await exploreText("cohort", text, steps, ["--cases", "cases.csv"]);
});

test("a graph is drawn, and names that look like HTML stay text", async () => {
  const markup = "</pre><img src=x><b>";
  const nodes = [
    { id: markup, atoms: [markup] },
    { id: "b", atoms: [] },
    { id: "c", atoms: [] },
  ];
  here.write("g.json", JSON.stringify({ nodes, arcs: [{ source: "b", target: markup }] }));
  const text = `load g = "g.json" save "<b>.json" bnear(ap("${markup}")) print "${markup}" "${markup}" let a = ap("<b>")`;
  await exploreText("<b>", text, async (page) => {
    await eventually(() => page.locator("#centre [data-node].holds").count(), 2);
    await page.locator("[data-node='0']").hover();
    await eventually(() => status(page), `point ${markup}: ${markup}`);
    assert.equal(await page.locator("#prints").textContent(), markup + markup);
    assert.equal(await page.locator("#name").textContent(), "<b>.imgql");
    assert.equal(await countOf(page, "<b>.json"), 2);
    assert.match(await page.locator("#problems").textContent(), /the atom "<b>"/);
    await page.locator("[data-node='0']").click();
    await eventually(() => countOf(page, "test1"), 1);
    await page.locator("#drawing:not(.outdated)").waitFor();
    assert.equal(await page.locator("b, img").count(), 0);
  });
});

test("a polyhedral model lists its layers, and offers each as a surface", async () => {
  here.copamin("generate", "maze3d", "--size", "3", "-o", "rooms.json");
  await exploreText(
    "rooms",
    'load m = "rooms.json" let ways = ap("corridor") save "ways.ply" ways',
    async (page) => {
      const printed = here.copamin("check", "rooms.imgql");
      assert.equal(await countOf(page, "ways"), Number(printed.match(/(\d+) cells/)[1]));
      const [download] = await Promise.all([page.waitForEvent("download"), page.locator(".surface").click()]);
      assert.equal(download.suggestedFilename(), "ways.ply");
      assert.deepEqual(readFileSync(await download.path()), readFileSync(here.path("ways.ply")));
    },
  );
});
