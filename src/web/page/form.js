// The form of the cut, made from the keys' declarations.

import { given, metric, numberIn, processes, rounded, shown, slots, spelling } from "./config.js";
import { button, byId, make } from "./dom.js";

/** @import { Draft, Slot, Values } from "./types.js" */

const FEEDS = ["cut.feed_mm", "cut.feed_per_tooth_mm", "across.step_mm"];
const SHORT = [
  "limits.Ra_um",
  "limits.Rz_um",
  "workpiece.material",
  "tool.insert",
  ...FEEDS,
  "cut.speed_m_min",
  "cut.depth_mm",
  "workpiece.diameter_mm",
  "workpiece.length_mm",
  "machine.preset",
  "machine.support",
];
/** Whatever these tables are given joins the short form, so that it shows the whole cut. */
const OF_THE_CUT = ["limits", "cut", "tool", "bar", "across", "along", "wheel", "drum"];
const CURVE_POINTS = 11;

/** The slider's ends and step, in the units shown. They hold still while the feed stays within. */
let span = { from: 0, to: 0, step: 0 };

/** @param {string} name */
const inWords = (name) => name[0].toUpperCase() + name.slice(1).replaceAll(/[._]/g, " ");

/** @param {Draft} draft */
const feedSlot = (draft) => slots(draft).find(({ name }) => FEEDS.includes(name));

/**
 * Text of the library's, with each key's label in place of its name, and of a flag that sets it.
 * @param {Draft} draft
 * @param {string} text
 */
export function labelled(draft, text) {
  const labels = new Map();
  for (const { name, label, key } of text.includes("`") ? slots(draft) : []) {
    const own = (/** @type {string} */ full) => full.slice(full.lastIndexOf(".") + 1);
    labels.set(name, label).set(name.replace(/\w+$/, own(spelling(key, true).name)), label);
  }
  return text.replaceAll(/`(?:--set )?([^`= ]+)(?:[= ]([^`]+))?`/g, (whole, name, value) => {
    const label = labels.get(name === "--trials" ? "batch.trials" : name);
    return label ? `“${label}”${value ? ` = ${value}` : ""}` : whole;
  });
}

/**
 * @param {Draft} draft
 * @param {Slot} slot
 * @param {HTMLInputElement} slider
 */
function placeSlider(draft, slot, slider) {
  const feed = numberIn(shown(draft, slot).text);
  slider.disabled = !(feed > 0);
  if (slider.disabled) return;
  if (feed < span.from || feed > span.to) {
    const decade = 10 ** Math.floor(Math.log10(feed));
    const step = rounded(feed < 3 * decade ? decade / 20 : decade / 10);
    const [from, to] = [0.33, 2].map((share) => rounded(Math.ceil((share * feed) / step) * step));
    span = { from, to, step };
  }
  Object.assign(slider, { min: span.from, max: span.to, step: span.step, value: feed });
}

/**
 * The feed's key, and the metric feeds to plot: across the slider, and where the curves have a kink.
 * @param {Draft} draft
 */
export function feedsToPlot(draft) {
  const slot = feedSlot(draft);
  if (!slot || !(metric(draft, slot) > 0)) return null;
  const { factor } = spelling(slot.key, shown(draft, slot).inch);
  const even = Array.from(
    { length: CURVE_POINTS },
    (_, index) => span.from + ((span.to - span.from) * index) / (CURVE_POINTS - 1),
  );
  const measured = [...new Set(draft.rows.map((row) => Number(row.cut[slot.name])))]
    .filter((feed) => feed > 0)
    .slice(-4);
  const feeds = new Set([...even.map((feed) => rounded(feed * factor)), ...measured, metric(draft, slot)]);
  return [slot.name, [...feeds].sort((a, b) => a - b)];
}

/**
 * @param {Slot} slot
 * @param {string} fallback
 */
function control({ name, key }, fallback) {
  if (key.kind === "word" && !key.open) {
    const options = key.words.map((word) => make("option", { value: word }, word.replaceAll("_", " ")));
    return make("select", { id: name }, make("option", { value: "" }, `(${fallback})`), ...options);
  }
  const input = make("input", {
    id: name,
    type: "text",
    placeholder: fallback,
    autocomplete: "off",
    spellcheck: "false",
  });
  if (key.open) input.setAttribute("list", `${name}-words`);
  return input;
}

/**
 * @param {Draft} draft
 * @param {Slot} slot
 * @param {boolean} isShort
 * @param {() => void} changed
 */
function field(draft, slot, isShort, changed) {
  const { name, label, key } = slot;
  const typed = shown(draft, slot);
  const { unit, takes, without_it } = spelling(key, typed.inch);
  const plain = (/** @type {string} */ text) => labelled(draft, text).replaceAll("`", "");
  const value = control(slot, plain(without_it));
  const spread = make("input", {
    type: "text",
    class: "spread",
    placeholder: "SD",
    "aria-label": `Standard deviation of ${label}`,
  });
  const slider = make("input", { type: "range", "aria-label": `${label} slider` });
  const hasSlider = FEEDS.includes(name);
  const help = plain(
    key.kind === "text" || (key.kind === "word" && !key.open)
      ? key.help
      : `${key.help} It takes ${takes.replace(/^(from|above)/, "a number $1")}.`,
  );

  function edited() {
    draft.fields[name] = { text: value.value, spread: spread.value, inch: typed.inch };
    if (hasSlider) placeSlider(draft, slot, slider);
    changed();
  }
  const toggle = button(
    "±",
    () => {
      showSpread(Boolean(spread.hidden));
      if (!spread.hidden) return spread.focus();
      spread.value = "";
      edited();
    },
    { "aria-label": `Spread of ${label}`, title: "Give it a spread, as a standard deviation" },
  );
  /** @param {boolean} isShown */
  function showSpread(isShown) {
    spread.hidden = !isShown;
    toggle.setAttribute("aria-expanded", String(isShown));
  }

  [value.value, spread.value] = [typed.text, typed.spread];
  value.setAttribute("aria-describedby", `${name}-error ${name}-help`);
  showSpread(typed.spread !== "");
  for (const input of [value, spread]) input.addEventListener("input", edited);
  slider.addEventListener("input", () => {
    value.value = slider.value;
    edited();
  });
  if (hasSlider) placeSlider(draft, slot, slider);
  if (isShort) value.title = help;
  return make(
    "div",
    { class: hasSlider ? "field wide" : "field" },
    make("label", { for: name }, label, make("span", { class: "unit" }, unit && `, ${unit}`)),
    make(
      "div",
      { class: "entry" },
      value,
      ...(key.kind === "physical" ? [toggle, spread] : []),
      ...(hasSlider ? [slider] : []),
    ),
    ...(key.open
      ? [make("datalist", { id: `${name}-words` }, ...key.words.map((word) => make("option", {}, word)))]
      : []),
    make("p", { id: `${name}-error`, class: "error" }),
    make("p", { id: `${name}-help`, class: "help" }, isShort ? "" : help),
  );
}

/**
 * Makes the whole form anew. Typing never does, so the focus stays where it is.
 * @param {Draft} draft
 * @param {() => void} changed
 */
export function showForm(draft, changed) {
  const filled = new Set(given(draft).map(({ name }) => name));
  /** Its place in the short form, or −1. @param {Slot} slot */
  function rank({ name, table }) {
    if (SHORT.includes(name) || !OF_THE_CUT.includes(table) || !filled.has(name)) return SHORT.indexOf(name);
    return table === "limits" ? 1.5 : SHORT.length;
  }
  const all = slots(draft, 1);
  span = { from: 0, to: 0, step: 0 };
  const short = all.filter((slot) => rank(slot) >= 0).sort((a, b) => rank(a) - rank(b));
  byId("short").replaceChildren(...short.map((slot) => field(draft, slot, true, changed)));

  const wereOpen = [...document.querySelectorAll("#groups details[open]")].map((group) => group.id);
  const rest = all.filter((slot) => rank(slot) < 0).sort((a, b) => a.row - b.row);
  const tables = Map.groupBy(rest, ({ table }) => table || "report");
  const order = [...new Set(all.map(({ table }) => table))].filter((table) => tables.has(table));
  byId("groups").replaceChildren(
    ...order.map((table) => {
      const members = tables.get(table) ?? [];
      const count = members.filter(({ name }) => filled.has(name)).length;
      const group = make(
        "details",
        { id: `table-${table}` },
        make("summary", {}, inWords(table), make("span", { class: "help" }, count ? ` · ${count} given` : "")),
        make("div", { class: "fields" }, ...members.map((slot) => field(draft, slot, false, changed))),
      );
      group.open = wereOpen.includes(group.id);
      if (members[0].key.repeated) {
        group.append(
          button("Add a row", () => {
            showForm(draft, changed);
            const own = slots(draft, 1).filter((slot) => slot.table === table);
            document.getElementById(own.find((slot) => slot.row === own.at(-1)?.row)?.name ?? "")?.focus();
          }),
        );
      }
      return group;
    }),
  );

  const choices = Object.keys(processes).map((name) => new Option(inWords(name), name, false, name === draft.process));
  byId("process").replaceChildren(...choices);
  byId("cut-heading").textContent = `The cut: ${inWords(draft.process).toLowerCase()}`;
  for (const radio of byId("units").querySelectorAll("input")) radio.checked = radio.value === draft.units;
}

/**
 * Shows a message at one field, and takes it from any other. It tells whether there is that field.
 * @param {string} name
 * @param {string} message
 */
export function markField(name = "", message = "") {
  for (const marked of byId("cut").querySelectorAll("[aria-invalid]")) {
    marked.removeAttribute("aria-invalid");
    byId(`${marked.id}-error`).textContent = "";
  }
  const place = document.getElementById(`${name}-error`);
  if (!place) return false;
  place.textContent = message;
  byId(name).setAttribute("aria-invalid", "true");
  for (let group = place.closest("details"); group; group = group.parentElement?.closest("details") ?? null)
    group.open = true;
  return true;
}

/**
 * Says under the insert and the material how each was understood.
 * @param {Values} cut
 */
export function showUnderstood(cut) {
  const words = Object.fromEntries(cut);
  for (const [name, label] of [
    ["tool.insert", "Insert"],
    ["workpiece.material", "Material"],
  ]) {
    const place = document.getElementById(`${name}-help`);
    if (place) place.textContent = words[label]?.replace(/^[^:]*: /, "").replaceAll("_", " ") ?? "";
  }
}
