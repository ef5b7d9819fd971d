// What the page does: every change is kept, cancels the questions under way, and asks anew.

import { forThePage, showAnswer, showNoAnswer, showSection, showWaiting } from "./answer.js";
import { asToml, formOf, given, numberIn, processes, setInputs, setProcess, slots, typedName } from "./config.js";
import { button, byId, counted, download, make, notify } from "./dom.js";
import { fresh, storageKey, store, stored } from "./draft.js";
import { read as readFile } from "./files.js";
import { feedsToPlot, labelled, markField, showForm } from "./form.js";
import { add, cutOf, differences, partCount, series, tables } from "./logbook.js";
import { cutInWords, markRow, outputsToMeasure, showParts, typedRows } from "./parts.js";
import { Fault, ask } from "./server.js";

/** @import { Answers, Digest, Draft, Inputs, Measured, Processes, Readings, Start, Values } from "./types.js" */

const PARTS_FOR_CAPABILITY = 8;
/** The lobes take longer than the verdict, so they wait until the hand rests. */
const REST_MS = 200;

/** @type {{ processes: Processes, start: Start }} */
const { processes: declared, start } = await (await fetch("start")).json();
Object.assign(processes, declared);

let draft = stored(start) ?? fresh(start);
/** Aborted by the next change. */
let asking = new AbortController();
/** Whether the notice offers to undo a change, which would undo all later ones too. */
let offersUndo = false;

function question() {
  return { config: asToml(draft).text, tables: tables(draft).map(({ name, text }) => [name, text]) };
}

/** After any change to the draft. */
function changed() {
  if (offersUndo) byId("notice").replaceChildren();
  offersUndo = false;
  store(start, draft);
  refresh();
}

/** After a change that the form does not show yet. */
function reshaped() {
  showForm(draft, changed);
  changed();
}

/**
 * Makes a change to more than one field, and offers to undo it.
 * @param {string | string[]} what
 * @param {() => void} change
 * @param {Record<string, () => void>} actions
 */
function alter(what, change, actions = {}) {
  const before = structuredClone(draft);
  change();
  reshaped();
  notify([what].flat(), { ...actions, Undo: () => ((draft = before), reshaped()) });
  offersUndo = true;
}

/**
 * Runs `work`, and hands any fault to `show`. An abort is none.
 * @param {() => Promise<void> | void} work
 * @param {(fault: Fault) => void} show
 */
async function attempt(work, show) {
  try {
    await work();
  } catch (error) {
    if (error instanceof Fault) show(error);
    else if (!(error instanceof DOMException && error.name === "AbortError")) throw error;
  }
}

function refresh() {
  asking.abort();
  asking = new AbortController();
  const { signal } = asking;
  showWaiting();
  showParts(draft, alter);
  const flags = tables(draft).map(({ name }) => ` --measured ${name}`);
  byId("command").textContent = `profilogram run cut.toml${flags.join("")}`;
  byId("download-readings").toggleAttribute("disabled", flags.length === 0);
  attempt(async () => {
    const answer = await ask("answer", { ...question(), along: feedsToPlot(draft) }, signal);
    markField();
    markRow();
    showAnswer(draft, answer, besideTheVerdict(answer));
    askFurther(Boolean(answer.summary.cases[0].dynamics), signal);
  }, showFault);
}

/** @param {Inputs} inputs */
function isOtherCut(inputs) {
  const present = cutOf(draft);
  return Object.entries(inputs).some(([name, value]) => value !== present[name]);
}

/** @param {Inputs} inputs */
function goTo(inputs) {
  alter(`The form has ${cutInWords(draft, inputs)} now.`, () => setInputs(draft, inputs));
}

/** @param {Answers["answer"]} answer */
function besideTheVerdict({ summary }) {
  const next = summary.cases[0].next_trial?.inputs ?? {};
  const warning = make("p", { class: "warning" }, "Warning: parts from another set-up are left out; see below.");
  return [
    ...(differences(draft).some(Boolean) ? [warning] : []),
    ...(isOtherCut(next) ? [button(`Go to ${cutInWords(draft, next)}`, () => goTo(next))] : []),
  ];
}

/**
 * @param {boolean} isFlexible
 * @param {AbortSignal} signal
 */
function askFurther(isFlexible, signal) {
  /** @type {(kind: "lobes" | "capability", heading: string, asked: object | false) => void} */
  const section = (kind, heading, asked) => {
    if (!asked) return showSection(draft, kind, heading);
    const show = (/** @type {Digest | string} */ content) => showSection(draft, kind, heading, content);
    setTimeout(
      () =>
        attempt(
          async () => show((await ask(kind, asked, signal)).digest),
          (fault) => show(fault.message),
        ),
      REST_MS,
    );
  };
  const { parts, outputs, text } = series(draft);
  const limited = given(draft).filter(({ name }) => outputs.some((output) => name === `limits.${output}_um`));
  const limits = limited.map((slot) => {
    const field = draft.fields[slot.name];
    return [typedName(field, slot), numberIn(field.text.replace(/N/i, ""))];
  });
  const hasEnough = parts >= PARTS_FOR_CAPABILITY && outputs.length > 0;
  section("capability", "Capability at this cut", hasEnough && { tables: [["readings.csv", text]], limits });
  section("lobes", "Chatter", isFlexible && { config: question().config });
}

/**
 * Shows a fault at its field or its row, and in place of the answer.
 * @param {Fault} fault
 */
function showFault({ message, field, file, line }) {
  const row = file && line ? tables(draft).find(({ name }) => name === file)?.rows[line - 2] : undefined;
  const named = slots(draft, 1).filter(({ name }) => message.includes(`\`${name}\``));
  const first = named.sort((a, b) => message.indexOf(a.name) - message.indexOf(b.name))[0]?.name;
  const name = field ?? (line && !file ? asToml(draft).names[line - 1] : first);
  const words = labelled(draft, row ? message.replace(/^row \d+/, `Part ${row.part}`) : message);
  const isAtField = markField(file ? "" : name, words.replaceAll("`", ""));
  markRow(row);
  showNoAnswer(row ? "A reading needs mending" : isAtField ? "A value needs mending" : "There is no answer", words);
}

/** @param {Fault} fault */
function tell(fault) {
  notify([labelled(draft, fault.message).replaceAll("`", "")]);
}

/** @param {Values} values */
const hasSweep = (values) => values.some(([name]) => name.startsWith("sweep."));

/**
 * @param {Values} values
 * @param {string} what
 */
function openConfig(values, what) {
  alter([what, ...(hasSweep(values) ? ["Its sweep is left out, since this page answers for one cut."] : [])], () =>
    Object.assign(draft, formOf(values)),
  );
}

/**
 * Adds a table's rows, and says how its columns were understood.
 * @param {Readings} readings
 * @param {string} source
 */
function addTable({ rows, columns, warnings }, source) {
  const added = add(structuredClone(draft), rows, source);
  const apart = () =>
    alter("Each row is a part of its own now.", () => {
      draft.rows.splice(-added.length);
      add(
        draft,
        rows.map((row, part) => ({ ...row, part })),
        source,
      );
    });
  const lines = [
    `${source}: ${counted(rows.length, "row")}, taken as ${counted(partCount(added), "part")}. What it leaves out is as in the form.`,
    columns
      .map(({ header, meaning }) => `${header}: ${labelled(draft, meaning.replace(/^\w+\.[\w.]+/, "`$&`"))}`)
      .join("\n"),
    ...warnings.map((warning) => `Warning: ${warning}`),
  ];
  const { inputs } = rows[rows.length - 1];
  /** @type {Record<string, () => void>} */
  const actions = {};
  if (partCount(added) < rows.length) actions["Each row is its own part"] = apart;
  if (isOtherCut(inputs)) actions["Go to its last cut"] = () => goTo(inputs);
  alter(lines, () => add(draft, rows, source), actions);
}

/**
 * The row of a profile. One that may read low could prove a bad cut, and so is refused.
 * @param {Measured} measured
 * @param {Digest} digest
 * @returns {Readings["rows"]}
 */
function profileRows({ profiles: [{ parameters, in_doubt }], limits }, { warnings }) {
  const outputs = outputsToMeasure(draft);
  const isOver = outputs.some((output) => (parameters[output] ?? 0) > (limits[output]?.upper ?? Infinity));
  if (outputs.some((output) => !parameters[output]) || (in_doubt.length > 0 && !isOver)) {
    throw new Fault({
      message: ["it gives no reading to rely on; type the instrument's own if you trust it.", ...warnings].join("\n"),
    });
  }
  return [
    {
      part: 0,
      inputs: {},
      readings_um: Object.fromEntries(outputs.map((output) => [output, [Number(parameters[output])]])),
    },
  ];
}

/** @param {File[]} files */
async function openFiles(files) {
  const isConfig = (/** @type {File} */ file) => file.name.toLowerCase().endsWith(".toml");
  /** @type {string[]} */
  const said = [];
  // A config goes first, since the readings that come with it are of its set-up.
  for (const file of [...files.filter(isConfig), ...files.filter((file) => !isConfig(file))]) {
    await attempt(
      async () => {
        const read = await readFile(file, isConfig(file) ? "" : question().config);
        if ("values" in read) return openConfig(read.values, `${file.name} is open.`);
        if ("readings" in read) return addTable(read.readings, file.name);
        const rows = profileRows(read.measured, read.digest);
        const lead = `${file.name} is a further part, evaluated at a cut-off of ${read.measured.profiles[0].cutoff_mm} mm.`;
        alter([lead, ...read.digest.warnings.map((warning) => `Warning: ${warning}`)], () =>
          add(draft, rows, file.name),
        );
      },
      ({ message, line }) => notify([`${file.name} was not taken${line ? `, for its line ${line}` : ""}: ${message}`]),
    );
    said.push(...[...byId("notice").querySelectorAll("p")].map((line) => line.textContent ?? ""));
  }
  if (files.length > 1) notify(said);
}

/** @param {[output: string, text: string][]} entries */
function addTyped(entries) {
  const place = byId("reading-error");
  place.textContent = "";
  attempt(
    () => {
      asToml(draft);
      add(draft, typedRows(draft, entries), "typed");
      /** @type {HTMLFormElement} */ (byId("reading")).reset();
      changed();
    },
    ({ message }) => (place.textContent = message[0].toUpperCase() + message.slice(1)),
  );
}

/**
 * Runs a button's work, which may take some seconds.
 * @param {string} id
 * @param {() => Promise<void> | void} work
 */
function onClick(id, work) {
  const element = byId(id);
  const label = element.textContent;
  element.addEventListener("click", async () => {
    if (element.textContent !== label) return;
    element.textContent = "Working…";
    await attempt(work, tell).finally(() => (element.textContent = label));
  });
}

onClick("fastest", async () => {
  const {
    summary: { best },
    digest,
  } = await ask("fastest", question(), asking.signal);
  const lines = [
    forThePage(draft, digest.sentences[0]),
    ...digest.warnings.map((warning) => `Warning: ${labelled(draft, warning)}`),
  ];
  if (best) alter(lines, () => setInputs(draft, best.inputs));
  else notify(lines);
});
onClick("open", () => byId("files").click());
onClick("start-over", () => alter("The form is as it began, with no readings.", () => (draft = fresh(start))));
onClick("download-config", () => download("cut.toml", asToml(draft).text));
onClick("download-readings", () => tables(draft).forEach(({ name, text }) => download(name, text)));
onClick("download-report", async () => download("report.html", (await ask("report", question(), asking.signal)).html));

byId("units").addEventListener("change", ({ target }) => {
  draft.units = /** @type {HTMLInputElement} */ (target).value === "inch" ? "inch" : "metric";
  reshaped();
});
byId("process").addEventListener("change", ({ target }) => {
  setProcess(draft, /** @type {HTMLSelectElement} */ (target).value);
  reshaped();
});
byId("reading").addEventListener("submit", (event) => {
  event.preventDefault();
  addTyped([...byId("reading").querySelectorAll("input")].map(({ name, value }) => [name, value]));
});
byId("files").addEventListener("change", ({ target }) => {
  const chooser = /** @type {HTMLInputElement} */ (target);
  openFiles([...(chooser.files ?? [])]);
  chooser.value = "";
});

document.addEventListener("paste", (event) => {
  const text = event.clipboardData?.getData("text").replace(/[\r\n]+$/, "") ?? "";
  const input = event.target instanceof HTMLInputElement ? event.target : undefined;
  if (!/[\t\n]/.test(text) || (input && !input.closest("#reading"))) return;
  event.preventDefault();
  // Numbers side by side could be a feed and its Ra, so only a single column may do without a header.
  const isColumn = text.split("\n").every((line) => /^[\d.,]*$/.test(line.trim()));
  if (isColumn) addTyped([[input?.name ?? "Ra", text]]);
  else openFiles([new File([text], "pasted")]);
});
for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") openFiles([...event.dataTransfer.files]);
  });
}
// Another tab has the same draft, and would else write its older one over it.
addEventListener("storage", ({ key }) => {
  if (key !== storageKey(start)) return;
  draft = stored(start) ?? draft;
  showForm(draft, changed);
  refresh();
});

showForm(draft, changed);
refresh();
const { origin } = fresh(start);
if (draft.origin !== origin) {
  draft.origin = origin;
  openConfig(start.values, "The config has changed since this page was last open, and the form follows it.");
} else if (hasSweep(start.values)) {
  notify(["The config's sweep is left out, since this page answers for one cut."]);
}
