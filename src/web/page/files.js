// Has the server read a file, and asks the user for what a profile's file leaves open.

import { byId } from "./dom.js";
import { Fault, ask } from "./server.js";

/** @import { Answers } from "./types.js" */

const MOST_BYTES = 16 << 20;
const HINTED = /As a profile: (.*?)[;:,] [^;:]*--(x-unit|z-unit|spacing-um|z-column|row)/;

/** @param {File} file */
async function asBase64(file) {
  if (file.size > MOST_BYTES) throw new Fault({ message: `it is over the limit of ${MOST_BYTES >> 20} MB` });
  const content = await file.arrayBuffer().catch(() => undefined);
  if (!content) throw new Fault({ message: "it cannot be read" });
  const bytes = new Uint8Array(content);
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(text);
}

/**
 * What the user fills in, or nothing if the file is to be left out.
 * @param {string} reason
 */
async function askForHints(reason) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("hints"));
  byId("hints-reason").textContent = `${reason}.`;
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((closed) => dialog.addEventListener("close", closed, { once: true }));
  const filled = [...new FormData(dialog.querySelector("form") ?? undefined)].filter(([, value]) => value);
  const hints = filled.map(([name, value]) => [name, name.endsWith("unit") ? value : Number(value)]);
  return dialog.returnValue === "again" ? Object.fromEntries(hints) : undefined;
}

/**
 * @param {File} file
 * @param {string} config
 * @returns {Promise<Answers["read"]>}
 */
export async function read(file, config) {
  const question = { file: [file.name, await asBase64(file)], config, hints: {} };
  for (;;) {
    try {
      return await ask("read", question);
    } catch (error) {
      // What is pasted is a table, even if it could be read as heights.
      const reason = error instanceof Fault && file.name !== "pasted" && HINTED.exec(error.message)?.[1];
      question.hints = reason && (await askForHints(reason));
      if (!question.hints) throw error;
    }
  }
}
