// How soon the page answers a slider, and whether the server stands up to a flood of changes.

import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

import { launch, serve, verdict } from "./workbench.js";

const [server, browser] = [await serve(), await launch()];
const page = await browser.newPage();
await page.goto(server.address);
await verdict(page);

/** From the slider's event until the verdict and the plots are painted. */
async function slide() {
  const times_ms = [];
  for (let move = 0; move < 41; move++) {
    times_ms.push(
      await page.getByLabel("Feed slider").evaluate(
        async (/** @type {HTMLInputElement} */ slider, feed) => {
          const [started, answer] = [
            performance.now(),
            /** @type {HTMLElement} */ (document.getElementById("verdict")),
          ];
          slider.value = String(feed);
          slider.dispatchEvent(new Event("input"));
          await new Promise((done) => new MutationObserver(done).observe(answer, { attributeFilter: ["aria-busy"] }));
          await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
          return performance.now() - started;
        },
        0.08 + 0.005 * move,
      ),
    );
  }
  times_ms.sort((a, b) => a - b);
  return `median ${times_ms[20].toFixed(0)} ms, longest ${times_ms[40].toFixed(0)} ms`;
}

console.log(`Slider to answer: ${await slide()}`);
await page.getByLabel("Feed slider").fill("0.15");
await page.getByLabel("Measured Ra").fill("1.05 0.98 1.1");
const [request] = await Promise.all([
  page.waitForRequest((sent) => Boolean(sent.postData()?.includes("readings.csv"))),
  page.keyboard.press("Enter"),
]);
const question = request.postDataJSON();
console.log(`With three readings: ${await slide()}`);
await browser.close();

const resident = () =>
  `${(Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, "utf8"))?.[1]) / 1024).toFixed(0)} MB`;

/**
 * A change every 20 ms. Every other client hangs up on its older question, as the page does.
 * @param {number} client
 * @param {number} changes
 */
async function flood(client, changes) {
  const outcomes = [];
  let older = new AbortController();
  for (let change = 0; change < changes; change++) {
    if (client % 2) older.abort();
    older = new AbortController();
    const config = question.config.replace("feed_mm = 0.15", `feed_mm = ${0.1 + change / 1000}`);
    const body = JSON.stringify({ ...question, asker: String(client), config });
    const sent = fetch(`${server.address}answer`, { method: "POST", body, signal: older.signal });
    outcomes.push(sent.then(async (response) => (await response.text(), response.status)).catch(() => "hung up"));
    await sleep(20);
  }
  return Promise.all(outcomes);
}

for (const sent of [400, 800, 1200, 1600, 2000]) {
  const outcomes = await Promise.all([0, 1, 2, 3].map((client) => flood(client, 100)));
  const answered = outcomes.filter((own) => own.at(-1) === 200).length;
  console.log(`After ${sent} changes: ${resident()}; ${answered} of 4 clients got their last answer`);
}
await server.stop();
