// The workbench in a real browser. Every test also fails on a console error, or a request elsewhere.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { BINARY, launch, serve, verdict } from "./workbench.js";

/** @import { Page } from "playwright-core" */

const browser = await launch();
const folder = mkdtempSync(join(tmpdir(), "workbench-"));
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * @param {string} name
 * @param {(page: Page, server: Awaited<ReturnType<typeof serve>>, errors: string[]) => Promise<void>} steps
 * @param {string[]} flags
 */
function scenario(name, steps, ...flags) {
  test(name, async (t) => {
    const [server, context] = [await serve(...flags), await browser.newContext()];
    t.after(() => Promise.all([server.stop(), context.close()]));
    const page = await context.newPage();
    const errors = /** @type {string[]} */ ([]);
    page.on("console", (message) => ["error", "warning"].includes(message.type()) && errors.push(message.text()));
    page.on("pageerror", (error) => errors.push(String(error)));
    page.on(
      "request",
      (request) => new URL(request.url()).origin === new URL(server.address).origin || errors.push(request.url()),
    );
    await page.goto(server.address);
    await verdict(page);
    await steps(page, server, errors);
    assert.deepEqual(errors, []);
  });
}

/** @type {(page: Page, name: string) => import("playwright-core").Locator} */
const field = (page, name) => page.locator(`[id="${name}"]`);

/** @type {(page: Page, ...readings: string[]) => Promise<void>} */
async function type(page, ...readings) {
  for (const reading of readings) {
    await page.getByLabel("Measured Ra").fill(reading);
    await page.keyboard.press("Enter");
  }
}

/** @type {(page: Page, what: string) => Promise<string>} */
async function download(page, what) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByLabel(`Download the ${what}`).click()]);
  await file.saveAs(join(folder, file.suggestedFilename()));
  return readFileSync(join(folder, file.suggestedFilename()), "utf8");
}

/** @type {(page: Page, name: string, content: string | Buffer) => Promise<string>} */
async function drop(page, name, content) {
  await page.evaluate(
    ([name, bytes]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
      document.getElementById("notice")?.replaceChildren();
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    },
    /** @type {const} */ ([name, [...Buffer.from(content)]]),
  );
  return page.locator("#notice:not(:empty)").innerText();
}

/** @type {(page: Page, text: string) => Promise<void>} */
function paste(page, text) {
  return page.getByLabel("Measured Ra").evaluate((input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  }, text);
}

/** The command that the page names, run on its downloads. @param {Page} page */
async function onTheCommandLine(page) {
  await download(page, "config");
  if (await page.getByLabel("Download the readings").isEnabled()) await download(page, "readings");
  const [, ...words] = (await page.locator("#command").innerText()).split(" ");
  return execFileSync(BINARY, [...words, "--out", "result", "--force", "--quiet"], {
    cwd: folder,
    encoding: "utf8",
    stdio: "pipe",
  });
}

/** @type {(shown: string, printed: string) => void} */
function assertSameLead(shown, printed) {
  const lead = (/** @type {string} */ text) => text.split(/\n+/).slice(0, 3);
  assert.deepEqual(lead(shown), lead(printed));
}

scenario("a new user goes from Ra 1.6 through three readings to a report", async (page) => {
  await page.getByLabel("Ra limit").fill("N6");
  assert.match(await verdict(page), /Ra 0.8 µm/);
  await page.getByLabel("Ra limit").fill("1.6");
  await page.getByRole("button", { name: "Find the fastest cut" }).click();
  await page.getByText("A first trial").waitFor();
  await page.getByLabel("Feed slider").fill("0.15");
  assert.match(await verdict(page), /^Unproven[^]*published set-ups/);
  assert.doesNotMatch(await verdict(page), /profilogram|--/);
  await page.locator("#plot-profile svg, #lobes svg").nth(1).waitFor();

  await type(page, "1.05", "0,98", "1.1");
  assert.match(await verdict(page), /^Met: the cut meets Ra 1.6 µm/);
  assert.equal(await page.locator("#plot-sweep_real_Ra circle").count(), 3 + 1, "three parts, and the legend's dot");

  const report = await download(page, "report");
  assertSameLead(await verdict(page), await onTheCommandLine(page));
  assert.equal(report, readFileSync(join(folder, "result/report.html"), "utf8"));
});

scenario("readings stay with the cut and the set-up that they were made on", async (page) => {
  await type(page, "1.05 0.98 1.1");
  await page.getByLabel("Feed slider").fill("0.25");
  assert.match(await verdict(page), /^Not met/);
  await page.getByRole("button", { name: /^Go to feed/ }).click();
  assert.ok(Number(await field(page, "cut.feed_mm").inputValue()) < 0.2);

  await field(page, "cut.feed_mm").fill("0.15");
  for (const [name, other] of [
    ["workpiece.material", "316L"],
    ["tool.insert", "DNMG150608"],
    ["workpiece.diameter_mm", "30"],
  ]) {
    const own = await field(page, name).inputValue();
    await field(page, name).fill(other);
    assert.match(await verdict(page), /^Unproven[^]*published set-ups[^]*left out/);
    await field(page, name).fill(own);
    assert.match(await verdict(page), /^Met/);
  }
  await field(page, "machine.preset").selectOption("heavy");
  await page.getByRole("button", { name: "They were made on this set-up" }).click();
  assert.match(await verdict(page), /^Met/);
  await type(page, "2.4");
  assert.doesNotMatch(await verdict(page), /^Met/);
});

scenario("a dropped profile is a part, unless it may read low", async (page) => {
  // A sine of amplitude A has Ra = 2A/π.
  const sine = (/** @type {number} */ points, amplitude_um = 2) =>
    `x [mm];z [µm]\n${Array.from({ length: points }, (_, i) => `${i / 2000};${(amplitude_um * Math.sin((i * Math.PI) / 150)).toFixed(4)}`).join("\n")}`;
  const name = "<img src=x onerror=alert(1)>.csv";
  assert.match(await drop(page, name, sine(9600)), /further part/);
  const [, ra, ...rest] = await page.locator("#rows td").allInnerTexts();
  assert.ok(Math.abs(Number(ra) - 4 / Math.PI) < 0.005, ra);
  assert.ok(rest.includes(name));
  assert.match(await verdict(page), /going by the measured parts/);

  assert.match(await drop(page, "lifted.csv", sine(9600, 0)), /was not taken/);
  assert.match(
    await drop(page, "photo.png", Buffer.from([137, 80, 78, 71, 0, 1, 2])),
    /neither a table of readings nor a profile/,
  );
  assert.equal(await page.locator("#rows tbody tr").count(), 1);

  const bare = drop(page, "bare.txt", sine(9600).replaceAll(/^.*;/gm, "").replace(/.*\n/, ""));
  await page.getByLabel("Spacing, µm", { exact: true }).fill("0.5");
  await page.getByLabel("Unit of heights").selectOption("µm");
  await page.getByRole("button", { name: "Read it again" }).click();
  assert.match(await bare, /further part/);
  assert.equal(await page.locator("#rows tbody tr:last-child td").nth(1).innerText(), ra);
});

scenario("tables are pasted and dropped, and enough parts show the capability", async (page) => {
  await paste(page, "0.15\t1.1\n0.15\t1.2\n");
  await page.getByText("pasted was not taken").waitFor();
  await paste(page, "1,02\r\n1,05\r\n0,99\r\n1,04\r\n1,01\r\n1,03\r\n1,00\r\n1,06\r\n");
  await page.locator("#capability svg").waitFor();
  // The mean is 1.025 and the SD 0.0245, so Ppk is 0.575/0.0735.
  assert.match(await page.locator("#capability").innerText(), /Ppk is 7.82 over 8 parts/);

  assert.match(await drop(page, "parts.csv", "Part,Ra\n1,1.1\n2,n/a\n3,1.2\n"), /not taken.*row 3, column `Ra`/);
  const table = Buffer.from("Vorschub;Ra [µm]\n0,2;1,9\n0,2;2,0\n0,1;0,6\n", "latin1");
  assert.match(await drop(page, "Versuche.csv", table), /3 rows, taken as 2 parts/);
  await page.getByRole("button", { name: "Each row is its own part" }).click();
  assert.match(await download(page, "readings"), /^9,.*,1\.9\n10,.*,2\n11,.*,0\.6\n$/m);
  assertSameLead(await verdict(page), await onTheCommandLine(page));
});

scenario("a wrong value shows at its field, and leaves no answer", async (page) => {
  for (const [name, wrong, words] of /** @type {const} */ ([
    ["cut.feed_mm", "-0.2", /Feed.* must be above 0/],
    ["cut.feed_mm", "", /Feed/],
    ["cut.speed_m_min", "1,500", /separator of thousands/],
    ["tool.insert", "<b>x</b>", /<b>x<\/b>/i],
    ["workpiece.material", '4140"\nlimits', /Material/],
    ["limits.Ra_um", "0", /above 0/],
  ])) {
    const own = await field(page, name).inputValue();
    await field(page, name).fill(wrong);
    assert.match(await verdict(page), /^A value needs mending/);
    assert.match(await field(page, `${name}-error`).innerText(), words);
    assert.equal(await page.locator("svg").count(), 0);
    await field(page, name).fill(own);
    assert.match(await verdict(page), /^Unproven/);
    assert.equal(await page.locator('[aria-invalid="true"]').count(), 0);
  }
  await type(page, "abc");
  assert.match(await page.locator("#reading-error").innerText(), /must be a number above 0/);
  await type(page, "1.1", "0.001");
  assert.match(await verdict(page), /^A reading needs mending\s+Part 2/);
});

scenario("a reload and a stopped server lose nothing", async (page, server, errors) => {
  await type(page, "1.05 0.98 1.1");
  const before = await verdict(page);
  await page.reload();
  assert.equal(await verdict(page), before);

  await server.stop();
  await field(page, "cut.depth_mm").fill("0.6");
  assert.match(await verdict(page), /The server has stopped/);
  assert.match(await download(page, "config"), /depth_mm = 0.6/);
  assert.match(await download(page, "readings"), /1\.05\n.*0\.98\n.*1\.1\n/);
  assert.match(errors.splice(0).join(), /ERR_CONNECTION_REFUSED/);

  const again = await serve("--port", new URL(server.address).port);
  try {
    await page.goto(again.address);
    assert.match(await verdict(page), /going by the measured parts/);
    assert.equal(await field(page, "cut.depth_mm").inputValue(), "0.6");
    await page.close();
  } finally {
    await again.stop();
  }
});

scenario("an answer that comes late is never shown", async (page) => {
  await type(page, "1.05 0.98 1.1");
  assert.match(await verdict(page), /^Met/);
  const held = /** @type {(() => Promise<void>)[]} */ ([]);
  await page.route("**/answer", (route) => held.push(() => route.continue().catch(() => {})), { times: 1 });
  await Promise.all([page.waitForRequest("**/answer"), field(page, "cut.feed_mm").fill("0.14")]);
  assert.equal(await page.locator("#verdict").innerText(), "Working…");
  await field(page, "cut.feed_mm").fill("0.3");
  assert.match(await verdict(page), /^Not met/);
  await Promise.all(held.map((release) => release()));
  await page.locator('#lobes[aria-busy="false"]').waitFor();
  assert.match(await verdict(page), /^Not met/);
});

scenario("inches, spreads and further keys give the command line's numbers", async (page) => {
  const before = await verdict(page);
  await page.getByLabel("inch", { exact: true }).check();
  assert.equal(await field(page, "limits.Ra_um").inputValue(), "62.99");
  await page.getByLabel("mm", { exact: true }).check();
  assert.equal(await verdict(page), before);

  await page.getByLabel("inch", { exact: true }).check();
  await field(page, "cut.feed_mm").fill(".006");
  await page.getByLabel("Spread of Feed", { exact: true }).click();
  await page.keyboard.type("0.0002");
  await page.getByText("More", { exact: true }).click();
  await page.locator("#table-vibration summary").click();
  await field(page, "vibration.1.frequency_hz").fill("73");
  await field(page, "vibration.1.amplitude_um").fill("20");
  await type(page, "45 47");
  assert.match(
    await download(page, "config"),
    /feed_ipr = \{ normal = \{ mean = 0.006, sd = 0.0002 \} \}[^]*\[\[vibration\]\]/,
  );
  assert.match(await download(page, "readings"), /,0\.1524,.*,1\.143\n/);
  assertSameLead(await verdict(page), await onTheCommandLine(page));
});

scenario("every process answers, and an opened config keeps its meaning", async (page) => {
  await page.getByText("More", { exact: true }).click();
  for (const process of ["boring", "envelope", "ball_end", "face_grinding", "turning"]) {
    await page.getByLabel("Process", { exact: true }).selectOption(process);
    assert.doesNotMatch(await verdict(page), /^There is no answer/, process);
  }
  const resolved = (/** @type {string} */ path) => {
    const { config } = JSON.parse(execFileSync(BINARY, ["check", path, "--json"], { encoding: "utf8", stdio: "pipe" }));
    return config.split("\n").sort();
  };
  for (const name of [
    "shaft",
    "inches",
    "optimize",
    "oriented_modes",
    "stepped_shaft",
    "envelope",
    "ball_end",
    "face_grinding",
  ]) {
    const text = execFileSync(BINARY, ["init", name], { encoding: "utf8" }).replace(
      /^\[sweep\][^]*?(?=^\[|$(?!\n))/m,
      "",
    );
    writeFileSync(join(folder, `${name}.toml`), text);
    assert.match(await drop(page, `${name}.toml`, text), /is open/);
    await download(page, "config");
    assert.deepEqual(resolved(join(folder, "cut.toml")), resolved(join(folder, `${name}.toml`)), name);
  }
});

scenario(
  "a config given at the start fills the form, and chatter shows its lobes",
  async (page) => {
    await page.locator("#plot-limiting_depth svg").waitFor();
    assert.match(await page.locator("#plot-limiting_depth").innerText(), /configured cut/);
    for (const width of [360, 768, 1280]) {
      await page.setViewportSize({ width, height: 900 });
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
    }
  },
  `${import.meta.dirname}/../../configs/oriented_modes.toml`,
);
