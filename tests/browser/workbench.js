// Starts the server and a real Chromium, for the tests and the benchmark.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { createInterface } from "node:readline";

import { chromium } from "playwright-core";

export const BINARY = resolve(process.env.PROFILOGRAM ?? `${import.meta.dirname}/../../target/debug/profilogram`);

/** @param {string[]} flags */
export async function serve(...flags) {
  const port = flags.includes("--port") ? [] : ["--port", "0"];
  const server = spawn(BINARY, ["serve", "--no-open", ...port, ...flags], { stdio: ["ignore", "pipe", "ignore"] });
  const [address] = await once(createInterface(server.stdout), "line");
  const ended = once(server, "exit");
  return { address: String(address), pid: server.pid, stop: () => (server.kill(), ended) };
}

export function launch() {
  const executablePath =
    process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/**
 * The answer's text, once it is that of the present inputs.
 * @param {import("playwright-core").Page} page
 */
export function verdict(page) {
  return page.locator('#verdict[aria-busy="false"]').innerText();
}
