// The shapes of the page's data. Only the type checker reads this file.

export type Spelling = { name: string; unit: string; factor: number; takes: string; without_it: string };

/** A key's declaration. "toml" is for what only an opened config has, such as a range to optimise over. */
export type Key = {
  label: string;
  help: string;
  kind: "physical" | "number" | "numbers" | "word" | "words" | "text" | "toml";
  words: string[];
  open: boolean;
  needed: boolean;
  repeated: boolean;
  rivals: string[];
  metric: Spelling;
  inch: Spelling | null;
};

export type Values = [name: string, value: string][];
export type Processes = Record<string, { keys: Key[]; example: Values }>;
export type Start = { id: number; values: Values };

/** A key in one row of its table. `name` is the metric one, as in `vibration.2.amplitude_um`. */
export type Slot = { name: string; table: string; row: number; label: string; key: Key };

/** As it was typed, so that changing the units back and forth changes no number. */
export type Field = { text: string; spread?: string; inch?: boolean };

/** One reading of each of some outputs. Rows with the same `part` and `cut` are of one part. */
export type Row = {
  part: number;
  readings_um: Record<string, number>;
  /** The values that go into the table beside the readings. */
  cut: Record<string, number | string>;
  /** All that the form said of the lathe, the tool and the part when it was measured. */
  setup: Record<string, string>;
  source: string;
};

/** Browsers keep it, so a later version must go on reading format 1. */
export type Draft = {
  format: 1;
  /** The config that it began with. */
  origin: string;
  process: string;
  units: "metric" | "inch";
  fields: Record<string, Field>;
  rows: Row[];
};

export type Fault = { message: string; field?: string; file?: string; line?: number | null };
export type Plot = { name: string; title: string; caption: string; svg: string };
export type Digest = {
  tone: string;
  sentences: string[];
  warnings: string[];
  notes: string[];
  cut: Values;
  plots: Plot[];
};
export type Inputs = Record<string, number | string>;

export type Readings = {
  rows: { part: number; inputs: Inputs; readings_um: Record<string, number[]> }[];
  columns: { header: string; meaning: string }[];
  warnings: string[];
};

export type Measured = {
  profiles: { parameters: Record<string, number | null>; in_doubt: string[]; cutoff_mm: number }[];
  limits: Record<string, { upper: number }>;
};

export type Answers = {
  answer: {
    summary: { cases: { dynamics?: object | null; next_trial: { inputs: Inputs } | null }[] };
    digest: Digest;
    curves: Digest | null;
  };
  lobes: { digest: Digest };
  capability: { digest: Digest };
  fastest: { summary: { best: { inputs: Inputs } | null }; digest: Digest };
  report: { html: string };
  read: { values: Values } | { readings: Readings } | { measured: Measured; digest: Digest };
};
