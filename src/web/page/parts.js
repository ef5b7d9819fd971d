// The panel of measured parts: where a reading is typed, and the list of them.

import { given, numberIn, rounded, slots, spelling } from "./config.js";
import { button, byId, counted, make } from "./dom.js";
import { OUTPUTS, cutOf, differences, partCount, setupOf } from "./logbook.js";
import { Fault } from "./server.js";

/** @import { Draft, Readings, Row } from "./types.js" */

const UM_PER_UIN = 0.0254;

/** @param {Draft} draft */
const heightUnit = (draft) =>
  draft.units === "inch" ? { unit: "µin", factor: UM_PER_UIN } : { unit: "µm", factor: 1 };

/**
 * Ra, and whichever of the others has a limit.
 * @param {Draft} draft
 */
export function outputsToMeasure(draft) {
  const names = given(draft).map(({ name }) => name);
  return OUTPUTS.filter((output) => output === "Ra" || names.includes(`limits.${output}_um`));
}

/**
 * A part for each number that was typed. The first of each output belongs to the first part.
 * @param {Draft} draft
 * @param {[output: string, text: string][]} entries
 * @returns {Readings["rows"]}
 */
export function typedRows(draft, entries) {
  const lists = entries.map(([output, text]) => {
    // Among decimal points, and among microinches, a comma stands between two readings.
    const separators = text.includes(".") || draft.units === "inch" ? /[\s;,]+/ : /,?\s+|;/;
    const values = text
      .split(separators)
      .filter(Boolean)
      .map((word) => {
        if (draft.units === "inch" && /\d,\d/.test(text))
          throw new Fault({ message: "write decimals with a point, and put a space between readings" });
        const value = numberIn(word.replace(",", "."));
        if (!(value > 0))
          throw new Fault({ message: `a reading of ${output} must be a number above 0, found ${word}` });
        return rounded(value * heightUnit(draft).factor, 12);
      });
    return { output, values };
  });
  const count = Math.max(...lists.map(({ values }) => values.length));
  if (count === 0) throw new Fault({ message: "type the reading of a part first" });
  return Array.from({ length: count }, (_, part) => {
    const readings = lists
      .filter(({ values }) => part < values.length)
      .map(({ output, values }) => [output, [values[part]]]);
    return { part, inputs: {}, readings_um: Object.fromEntries(readings) };
  });
}

/**
 * The title of each key's column, and its values in the units shown.
 * @param {Draft} draft
 */
function columnsOf(draft) {
  const keys = new Map(slots(draft, 1).map((slot) => [slot.name, slot]));
  return (/** @type {string} */ name) => {
    const slot = keys.get(name);
    const { unit, factor } = slot ? spelling(slot.key, draft.units === "inch") : { unit: "", factor: 1 };
    const inUnits = (/** @type {number | string | undefined} */ value) =>
      String(typeof value === "number" ? rounded(value / factor) : (value ?? ""));
    return { name, label: slot?.label ?? name, unit, inUnits };
  };
}

/**
 * "feed 0.15 mm/rev, depth of cut 0.5 mm".
 * @param {Draft} draft
 * @param {Row["cut"]} cut
 */
export function cutInWords(draft, cut) {
  const columns = Object.keys(cut).map(columnsOf(draft));
  return columns
    .map(({ name, label, unit, inUnits }) => `${label.toLowerCase()} ${inUnits(cut[name])} ${unit}`.trim())
    .join(", ");
}

/** @param {Draft} draft */
function showEntry(draft) {
  const { unit } = heightUnit(draft);
  const [place, outputs] = [byId("reading-fields"), outputsToMeasure(draft)];
  byId("made-at").textContent = `Made at ${cutInWords(draft, cutOf(draft)) || "this cut"}.`;
  if (place.dataset.layout === `${outputs} ${unit}`) return;
  place.dataset.layout = `${outputs} ${unit}`;
  place.replaceChildren(
    ...outputs.map((output) =>
      make(
        "div",
        { class: "field" },
        make(
          "label",
          { for: `measured-${output}` },
          `Measured ${output}`,
          make("span", { class: "unit" }, `, ${unit}`),
        ),
        make(
          "div",
          { class: "entry" },
          make("input", {
            id: `measured-${output}`,
            name: output,
            type: "text",
            inputmode: "decimal",
            autocomplete: "off",
          }),
        ),
      ),
    ),
  );
}

/** What the list was last made from. A slider's move changes none of it. */
let listed = "";
/** @type {Map<Row, HTMLElement>} */
let lines = new Map();

/**
 * @param {Draft} draft
 * @param {(what: string, change: () => void) => void} alter makes a change that can be undone
 */
export function showParts(draft, alter) {
  byId("parts").hidden = !slots(draft).some(({ name }) => name === "limits.Ra_um");
  showEntry(draft);
  const reasons = differences(draft);
  const state = JSON.stringify([draft.units, reasons, draft.rows.map(({ part }) => part)]);
  if (state === listed && draft.rows.every((row) => lines.has(row))) return;
  listed = state;

  const aside = draft.rows.filter((_, index) => reasons[index]);
  const countThem = () =>
    alter("They count for this set-up now.", () => {
      for (const row of aside) Object.assign(row, { setup: setupOf(draft), cut: cutOf(draft, row.cut) });
    });
  byId("set-aside").replaceChildren(
    ...aside
      .slice(0, 1)
      .map(() =>
        make(
          "p",
          { class: "warning" },
          `The answer leaves out ${counted(partCount(aside), "part")} made with another “${reasons.find(Boolean)}”.`,
          button("They were made on this set-up", countThem),
        ),
      ),
  );

  const { unit, factor } = heightUnit(draft);
  const keys = [...new Set(draft.rows.flatMap((row) => Object.keys(row.cut)))].map(columnsOf(draft));
  const outputs = OUTPUTS.filter((output) => draft.rows.some((row) => output in row.readings_um));
  lines = new Map(
    draft.rows.map((row, index) => {
      const part = make("input", {
        type: "text",
        value: String(row.part),
        "aria-label": `Part of reading ${index + 1}`,
        title: "Readings with one number are of one part",
      });
      part.addEventListener("change", () => {
        if (/^[1-9]\d{0,8}$/.test(part.value))
          alter(`That reading is of part ${part.value} now.`, () => (row.part = Number(part.value)));
        else part.value = String(row.part);
      });
      const remove = () => {
        alter(`A reading of part ${row.part} was removed.`, () => draft.rows.splice(index, 1));
        byId("measured-Ra").focus();
      };
      const cells = [
        part,
        ...outputs.map((output) =>
          output in row.readings_um ? String(rounded(row.readings_um[output] / factor)) : "",
        ),
        ...keys.map(({ name, inUnits }) => inUnits(row.cut[name])),
        reasons[index] ? `${row.source}; left out` : row.source,
        button("✕", remove, { "aria-label": `Remove reading ${index + 1}` }),
      ];
      return [row, make("tr", reasons[index] ? { class: "aside" } : {}, ...cells.map((cell) => make("td", {}, cell)))];
    }),
  );
  const clear = button("Clear", () => alter("All readings were removed.", () => (draft.rows = [])), {
    "aria-label": "Remove all readings",
  });
  const titles = [
    "Part",
    ...outputs.map((output) => `${output}, ${unit}`),
    ...keys.map(({ label, unit }) => (unit ? `${label}, ${unit}` : label)),
    "From",
    clear,
  ];
  const table = make(
    "table",
    {},
    make("thead", {}, make("tr", {}, ...titles.map((title) => make("th", {}, title)))),
    make("tbody", {}, ...lines.values()),
  );
  byId("rows").replaceChildren(...(lines.size ? [table] : []));
  byId("rows").scrollTop = byId("rows").scrollHeight;
}

/**
 * Marks the one row that is at fault, or none.
 * @param {Row} [faulty]
 */
export function markRow(faulty) {
  for (const [row, line] of lines) line.setAttribute("aria-invalid", String(row === faulty));
}
