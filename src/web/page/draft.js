// What has been typed, kept in the browser so that neither a reload nor a stopped server loses it.

import { formOf, processes } from "./config.js";
import { notify } from "./dom.js";

/** @import { Draft, Start } from "./types.js" */

/** @param {Start} start */
export const storageKey = (start) => `profilogram ${start.id}`;

/**
 * @param {Start} start
 * @returns {Draft}
 */
export function fresh({ values }) {
  return { format: 1, origin: JSON.stringify(values), ...formOf(values), rows: [] };
}

/**
 * @param {Start} start
 * @returns {Draft | undefined}
 */
export function stored(start) {
  try {
    const draft = JSON.parse(localStorage.getItem(storageKey(start)) ?? "null");
    return draft?.format === 1 && draft.process in processes ? draft : undefined;
  } catch {
    return undefined;
  }
}

/**
 * @param {Start} start
 * @param {Draft} draft
 */
export function store(start, draft) {
  try {
    localStorage.setItem(storageKey(start), JSON.stringify(draft));
  } catch {
    notify(["This browser cannot keep what you type. Download the config and the readings before you leave."]);
  }
}
