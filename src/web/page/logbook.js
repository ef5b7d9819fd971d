// The measured parts: each stays with the cut and the set-up that it was made on.
//
// A table's row takes from the config whatever it leaves out. So a part counts only while the form
// differs from its set-up in nothing but its row's own columns, and is set aside otherwise.

import { areRivals, given, metric, numberIn, rounded, slots, spelling } from "./config.js";
import { Fault } from "./server.js";

/** @import { Draft, Inputs, Readings, Row } from "./types.js" */

export const OUTPUTS = ["Ra", "Rz", "Rmax"];
const MOST_ROWS = 2000;

/** The keys that change from one trial cut to the next. */
const CONDITIONS =
  /^(cut\.(feed_mm|feed_per_tooth_mm|stepover_mm|speed_m_min|spindle_rpm|depth_mm)|(across|along)\.step_mm)$/;
/** The keys that change nothing about a part or its reading. */
const IMMATERIAL = /^(title$|measurement\.parameters$|(limits|batch|report|optimize|stability|solver)\.)/;

/**
 * @param {Draft} draft
 * @returns {Row["setup"]}
 */
export function setupOf(draft) {
  const material = given(draft).filter(({ name }) => !IMMATERIAL.test(name));
  const values = material.map((slot) => {
    const { text, spread = "", inch } = draft.fields[slot.name];
    const { factor } = spelling(slot.key, inch);
    const canonical = (/** @type {string} */ typed) =>
      Number.isNaN(numberIn(typed)) ? typed.trim().toLowerCase() : rounded(numberIn(typed) * factor, 12);
    return [slot.name, `${canonical(text)}±${canonical(spread)}`];
  });
  return { process: draft.process, ...Object.fromEntries(values) };
}

/**
 * The conditions of the form's cut, less those that `inputs` give in some way.
 * @param {Draft} draft
 * @param {Inputs} inputs
 * @returns {Inputs}
 */
export function cutOf(draft, inputs = {}) {
  const isOpen = (/** @type {string} */ name) => !Object.keys(inputs).some((other) => areRivals(draft, name, other));
  const conditions = given(draft).filter(({ name }) => CONDITIONS.test(name) && isOpen(name));
  const numbers = conditions.map((slot) => [slot.name, metric(draft, slot)]);
  return { ...Object.fromEntries(numbers.filter(([, value]) => !Number.isNaN(value))), ...inputs };
}

/**
 * For each row, the label of a key in which its set-up differs from the form's, if there is one.
 * @param {Draft} draft
 */
export function differences(draft) {
  const present = setupOf(draft);
  const labels = new Map(slots(draft).map(({ name, label }) => [name, label]));
  return draft.rows.map(({ setup, cut }) => {
    const isOwn = (/** @type {string} */ name) =>
      name in cut || Object.keys(cut).some((own) => areRivals(draft, name, own));
    const name = Object.keys({ ...present, ...setup }).find((name) => setup[name] !== present[name] && !isOwn(name));
    return name && (labels.get(name) ?? name);
  });
}

/**
 * Adds rows, whose `part` counts from 0, as further parts. They were made on the form's set-up.
 * @param {Draft} draft
 * @param {Readings["rows"]} rows
 * @param {string} source
 */
export function add(draft, rows, source) {
  const setup = setupOf(draft);
  const first = 1 + Math.max(0, ...draft.rows.map((row) => row.part));
  const added = rows.flatMap(({ part, inputs, readings_um }) => {
    const [cut, lists] = [cutOf(draft, inputs), Object.entries(readings_um)];
    return Array.from({ length: Math.max(...lists.map(([, list]) => list.length)) }, (_, index) => {
      const readings = lists.filter(([, list]) => index < list.length).map(([output, list]) => [output, list[index]]);
      return { part: first + part, readings_um: Object.fromEntries(readings), cut, setup, source };
    });
  });
  if (draft.rows.length + added.length > MOST_ROWS) {
    throw new Fault({ message: `the page holds at most ${MOST_ROWS} readings; more need the command line` });
  }
  draft.rows.push(...added);
  return added;
}

/** @param {Row[]} rows */
export const partCount = (rows) => new Set(rows.map(({ part, cut }) => `${part} ${JSON.stringify(cut)}`)).size;

/**
 * A spreadsheet would run a label that starts as a formula does.
 * @param {number | string} value
 */
function cell(value) {
  if (typeof value === "number") return String(value);
  return `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
}

/**
 * @param {Row[]} rows
 * @param {string[]} keys
 * @param {string[]} outputs
 */
function csv(rows, keys, outputs) {
  const header = ["Part", ...keys, ...outputs.map((output) => `${output}_um`)];
  const lines = rows.map((row) =>
    [row.part, ...keys.map((key) => row.cut[key]), ...outputs.map((output) => row.readings_um[output])].map(cell),
  );
  return [header, ...lines].map((line) => `${line.join(",")}\n`).join("");
}

/** @param {Draft} draft */
function counting(draft) {
  const reasons = differences(draft);
  return draft.rows.filter((_, index) => !reasons[index]);
}

/**
 * The parts that count, as the tables that `--measured` takes. A table has no blank cells, so rows
 * with other columns go into another.
 * @param {Draft} draft
 */
export function tables(draft) {
  const columns = (/** @type {Row} */ row) => [
    Object.keys(row.cut).sort(),
    OUTPUTS.filter((output) => output in row.readings_um),
  ];
  return [...Map.groupBy(counting(draft), (row) => String(columns(row))).values()].map((rows, index) => {
    const [keys, outputs] = columns(rows[0]);
    return { name: index ? `readings-${index + 1}.csv` : "readings.csv", text: csv(rows, keys, outputs), rows };
  });
}

/**
 * The parts of the form's very cut, with the outputs that all of them have.
 * @param {Draft} draft
 */
export function series(draft) {
  const [present, setup] = [cutOf(draft), setupOf(draft)];
  const isHere = (/** @type {[string, number | string]} */ [name, value]) =>
    name in present ? value === present[name] : setup[name] === `${String(value).toLowerCase()}±`;
  const rows = counting(draft).filter((row) => Object.entries(row.cut).every(isHere));
  const outputs = OUTPUTS.filter((output) => rows.every((row) => output in row.readings_um));
  return { parts: partCount(rows), outputs, text: csv(rows, [], outputs) };
}
