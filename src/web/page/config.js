// Between the form's fields and a config's TOML.

import { Fault } from "./server.js";

/** @import { Draft, Field, Inputs, Key, Processes, Slot, Spelling, Values } from "./types.js" */

/** @type {Processes} */
export const processes = {};

/**
 * @param {string} name
 * @param {string} label
 * @param {Key["kind"]} kind
 * @param {string} help
 * @returns {Key}
 */
function ownKey(name, label, kind, help) {
  const metric = { name, unit: "", factor: 1, takes: kind === "text" ? "text" : "TOML", without_it: "" };
  return { label, help, kind, words: [], open: false, needed: false, repeated: false, rivals: [], metric, inch: null };
}

/** @param {string} name */
const withoutRow = (name) => name.replace(/\.\d+\./, ".");

/**
 * Every place for a value. An array of tables has the rows in use, and `spare` more.
 * @param {Draft} draft
 * @returns {Slot[]}
 */
export function slots(draft, spare = 0) {
  const names = Object.keys(draft.fields);
  const title = ownKey("title", "Title", "text", "The heading of the report.");
  const declared = new Set(Object.values(processes).flatMap(({ keys }) => keys.map((key) => key.metric.name)));
  const opened = names.filter((name) => name !== "title" && !declared.has(withoutRow(name)));
  const own = opened.map((name) => ownKey(name, name, "toml", "From the config that was opened."));
  return [title, ...processes[draft.process].keys, ...own].flatMap((key) => {
    const { name } = key.metric;
    const table = name.slice(0, Math.max(0, key.kind === "toml" ? name.indexOf(".") : name.lastIndexOf(".")));
    if (!key.repeated) return [{ name, table, row: 0, label: key.label, key }];
    const used = names
      .filter((other) => other.startsWith(`${table}.`))
      .map((other) => parseInt(other.slice(table.length + 1)) || 0);
    return Array.from({ length: Math.max(0, ...used) + spare }, (_, index) => {
      const row = index + 1;
      return { name: `${table}.${row}${name.slice(table.length)}`, table, row, label: `${key.label} ${row}`, key };
    });
  });
}

/**
 * The slots that hold something.
 * @param {Draft} draft
 */
export function given(draft) {
  return slots(draft).filter(({ name }) => draft.fields[name]?.text.trim() || draft.fields[name]?.spread?.trim());
}

/**
 * A number with a decimal point or comma, or else NaN. "1,500" could be either of two, and is none.
 * @param {string} text
 */
export function numberIn(text) {
  const bare = text.trim().replace("−", "-");
  const isNumber =
    /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2})?$/i.test(bare) && !/^[+-]?[1-9]\d{0,2},\d{3}$/.test(bare);
  return isNumber ? Number(bare.replace(",", ".")) : NaN;
}

/** @param {number} value */
export const rounded = (value, digits = 4) => Number(value.toPrecision(digits));

/**
 * @param {Key} key
 * @param {boolean | undefined} inch
 * @returns {Spelling}
 */
export const spelling = (key, inch) => (inch && key.inch) || key.metric;

/**
 * A field's value in metric units, or NaN if it is no plain number.
 * @param {Draft} draft
 * @param {Slot} slot
 */
export function metric(draft, { name, key }) {
  const field = draft.fields[name];
  return field ? rounded(numberIn(field.text) * spelling(key, field.inch).factor, 12) : NaN;
}

/**
 * A field in the units that the page shows. What is no plain number stays in its own.
 * @param {Draft} draft
 * @param {Slot} slot
 * @returns {Required<Field>}
 */
export function shown(draft, { name, key }) {
  const inch = draft.units === "inch";
  const { text = "", spread = "", inch: typedInch = false } = draft.fields[name] ?? {};
  const scale = spelling(key, typedInch).factor / spelling(key, inch).factor;
  if (scale === 1) return { text, spread, inch };
  const converted = [text, spread].map((typed) => typed && String(rounded(numberIn(typed) * scale)));
  return converted.includes("NaN")
    ? { text, spread, inch: typedInch }
    : { text: converted[0], spread: converted[1], inch };
}

/**
 * @param {string} typed
 * @param {Slot} slot
 */
function numberAsToml(typed, { name, label }) {
  const text = typed.trim();
  if (/^([+-]?inf|[1-9]\d*)$/.test(text)) return text;
  if (!Number.isNaN(numberIn(text))) return String(numberIn(text));
  const advice = /^[\d,.]+$/.test(text) ? "; write it without a separator of thousands" : "";
  throw new Fault({ field: name, message: `${label} must be a number${text && `, found ${text}`}${advice}` });
}

/** @param {string} text */
const quoted = (text) => JSON.stringify(text.toWellFormed()).replaceAll("\x7f", "\\u007f");

/**
 * @param {Field} field
 * @param {Slot} slot
 */
function valueAsToml({ text, spread = "" }, slot) {
  const { kind } = slot.key;
  if (kind === "text" || kind === "word") return quoted(text.trim());
  if (spread.trim()) return `{ normal = { mean = ${numberAsToml(text, slot)}, sd = ${numberAsToml(spread, slot)} } }`;
  if (kind === "toml" || /^\s*[[{]/.test(text)) return text.trim();
  if (kind === "words")
    return `[${text
      .split(/[\s,;]+/)
      .filter(Boolean)
      .map(quoted)
      .join(", ")}]`;
  if (kind === "numbers")
    return `[${text
      .split(/,?\s+|;/)
      .filter(Boolean)
      .map((item) => numberAsToml(item, slot))
      .join(", ")}]`;
  return numberAsToml(text, slot);
}

/**
 * A key's name within its table, in the units that were typed. An Ra limit may be a grade, as N7.
 * @param {Field} field
 * @param {Slot} slot
 */
export function typedName({ text, inch }, { name, table, key }) {
  if (name === "limits.Ra_um" && /^\s*N\d/i.test(text)) return "grade";
  return spelling(key, inch).name.slice(table ? table.length + 1 : 0);
}

/**
 * The config's text, and the name of the field on each of its lines.
 * @param {Draft} draft
 */
export function asToml(draft) {
  const lines = [[`process = "${draft.process}"`, "process"]];
  if (draft.units === "inch") lines.push([`units = "inch"`, "units"]);
  const inOrder = given(draft).sort((a, b) => a.row - b.row);
  for (const [table, members] of Map.groupBy(inOrder, ({ table, row }) =>
    row ? `[[${table}]]#${row}` : table && `[${table}]`,
  )) {
    if (table) lines.push(["", ""], [table.split("#")[0], members[0].name]);
    for (const slot of members) {
      const field = draft.fields[slot.name];
      const name = typedName(field, slot);
      const value = name === "grade" ? quoted(field.text.trim()) : valueAsToml(field, slot);
      lines.push([`${/^\w+$/.test(name) ? name : quoted(name)} = ${value}`, slot.name]);
    }
  }
  return { text: lines.map(([line]) => `${line}\n`).join(""), names: lines.map(([, name]) => name) };
}

/**
 * @param {string} value as TOML, or text without its quotes
 * @param {Key["kind"] | undefined} kind
 * @returns {Field}
 */
function fieldOf(value, kind) {
  if (kind !== "physical" && kind !== "number") return { text: value };
  const [, text, spread] = /^\{ normal = \{ mean = ([^,]+), sd = ([^,]+) \} \}$/.exec(value) ?? [value, value, ""];
  return { text: text.replace(/\.0$/, ""), spread: spread.replace(/\.0$/, "") };
}

/**
 * The form of a config. A sweep is left out, since the page answers for one cut.
 * @param {Values} values
 * @returns {Pick<Draft, "process" | "units" | "fields">}
 */
export function formOf(values) {
  const { format: _, process, units, ...rest } = Object.fromEntries(values);
  const kinds = new Map(processes[process].keys.map((key) => [key.metric.name, key.kind]));
  const kept = Object.entries(rest).filter(([name]) => !name.startsWith("sweep."));
  const fields = Object.fromEntries(kept.map(([name, value]) => [name, fieldOf(value, kinds.get(withoutRow(name)))]));
  return { process, units: units === "inch" ? "inch" : "metric", fields };
}

/**
 * Puts in metric values, in place of their keys' and their rivals'.
 * @param {Draft} draft
 * @param {Inputs} inputs
 */
export function setInputs(draft, inputs) {
  for (const slot of slots(draft, 1)) {
    if (slot.name in inputs) {
      draft.fields[slot.name] = fieldOf(String(inputs[slot.name]), slot.key.kind);
    } else if (Object.keys(inputs).some((name) => areRivals(draft, name, slot.name))) {
      delete draft.fields[slot.name];
    }
  }
}

/**
 * Whether two keys say the same thing in two ways.
 * @param {Draft} draft
 * @param {string} one
 * @param {string} other
 */
export function areRivals(draft, one, other) {
  const { keys } = processes[draft.process];
  return keys.some(
    ({ metric: { name }, rivals }) =>
      (name === one && rivals.includes(other)) || (name === other && rivals.includes(one)),
  );
}

/**
 * Changes the process, and takes from its example what it cannot do without.
 * @param {Draft} draft
 * @param {string} process
 */
export function setProcess(draft, process) {
  draft.process = process;
  const example = formOf(processes[process].example).fields;
  for (const { name, key } of slots(draft)) {
    if (key.needed && name in example && !draft.fields[name]?.text) draft.fields[name] = example[name];
  }
}
