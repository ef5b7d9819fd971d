// Shows the library's answers. Until one is there, what was said of other inputs cannot be read.

import { byId, make } from "./dom.js";
import { labelled, showUnderstood } from "./form.js";

/** @import { Answers, Digest, Draft, Plot } from "./types.js" */

/**
 * Text without the sentences that send the reader to a command: the page has all of those.
 * @param {Draft} draft
 * @param {string} text
 */
export function forThePage(draft, text) {
  const sentences = labelled(draft, text).split(/(?<=\.) (?=[A-Z`])/);
  return sentences.filter((sentence) => !/`(profilogram |--measured)/.test(sentence)).join(" ");
}

/**
 * @param {string} text in which backticks stand around code
 * @param {string} kind
 */
function paragraph(text, kind = "") {
  return make(
    "p",
    { class: kind },
    ...text.split("`").map((part, index) => (index % 2 ? make("code", {}, part) : part)),
  );
}

/**
 * @param {Draft} draft
 * @param {Digest} digest
 * @param {string} lead the class of the first sentence
 */
function prose(draft, { sentences, warnings }, lead) {
  const said = sentences.map((sentence) => forThePage(draft, sentence)).filter(Boolean);
  return [
    ...said.map((sentence, index) => paragraph(sentence, index ? "" : lead)),
    ...warnings.map((warning) => paragraph(`Warning: ${labelled(draft, warning)}`, "warning")),
  ];
}

/** @param {Plot} plot */
function figure({ name, title, caption, svg }) {
  const drawing = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  return make(
    "figure",
    { id: `plot-${name}` },
    make("figcaption", {}, make("b", {}, `${title}. `), caption),
    make("div", { class: "scroll" }, drawing),
  );
}

/**
 * @param {string} id
 * @param {Node[]} content
 */
function fill(id, content) {
  byId(id).replaceChildren(...content);
  byId(id).setAttribute("aria-busy", "false");
}

export function showWaiting() {
  const verdict = byId("verdict");
  for (const place of [verdict, ...document.querySelectorAll(".live")]) place.setAttribute("aria-busy", "true");
  verdict.className = "";
  verdict.querySelector(".headline")?.remove();
  verdict.prepend(paragraph("Working…", "headline"));
}

/**
 * @param {Draft} draft
 * @param {Answers["answer"]} answer
 * @param {Node[]} more
 */
export function showAnswer(draft, { digest, curves }, more) {
  byId("verdict").className = digest.tone;
  fill("verdict", [...prose(draft, digest, "headline"), ...more]);
  fill("plots", [...(curves?.plots ?? []), ...digest.plots].map(figure));
  fill(
    "notes",
    digest.notes
      .map((note) => forThePage(draft, note))
      .filter(Boolean)
      .map((note) => paragraph(note)),
  );
  showUnderstood(digest.cut);
}

/**
 * @param {string} headline
 * @param {string} message
 */
export function showNoAnswer(headline, message) {
  byId("verdict").className = "wrong";
  fill("verdict", [paragraph(headline, "headline"), ...message.split("\n").map((line) => paragraph(line))]);
  for (const { id } of document.querySelectorAll(".live")) fill(id, []);
  showUnderstood([]);
}

/**
 * Fills a further section with an answer, or with why it has none, or else takes it away.
 * @param {Draft} draft
 * @param {string} id
 * @param {string} heading
 * @param {Digest | string} [content]
 */
export function showSection(draft, id, heading, content) {
  if (content === undefined) return fill(id, []);
  const body =
    typeof content === "string"
      ? [paragraph(labelled(draft, content))]
      : [...prose(draft, content, ""), ...content.plots.map(figure)];
  fill(id, [make("h2", {}, heading), ...body]);
}
