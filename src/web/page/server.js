// Questions to the server. Each has a signal, and one that is aborted never gets its answer.

/** @import { Answers, Fault as Reported } from "./types.js" */

const ASKER = crypto.randomUUID();
const GONE =
  `The server has stopped. What you typed is kept in this browser, and Config and Readings still download. ` +
  `To go on, run \`profilogram serve --port ${location.port}\` as before, and open the address that it prints.`;

/** Why there is no answer, with the field or the line that is to blame. */
export class Fault extends Error {
  /** @param {Reported} fault */
  constructor({ message, field, file, line }) {
    super(message);
    this.field = field;
    this.file = file;
    this.line = line;
  }
}

/**
 * @template {keyof Answers} Kind
 * @param {Kind} kind
 * @param {object} question
 * @param {AbortSignal} [signal]
 * @returns {Promise<Answers[Kind]>}
 */
export async function ask(kind, question, signal) {
  const body = JSON.stringify({ asker: ASKER, ...question });
  let response, text;
  try {
    response = await fetch(kind, { method: "POST", body, signal });
    text = await response.text();
  } catch {
    // An abort is told from a stopped server just below.
  }
  signal?.throwIfAborted();
  if (!response || text === undefined || response.status === 403) throw new Fault({ message: GONE });
  if (!response.ok) throw new Fault({ message: text });
  const answer = JSON.parse(text);
  if (answer.fault) throw new Fault(answer.fault);
  return answer;
}
