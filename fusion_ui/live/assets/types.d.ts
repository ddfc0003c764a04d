// What ../choices.py, ../stream.py and ../routes.py send.

export interface Offer {
  controls: { name: string; label: string; options: [string | number, string][]; first: string | number }[];
  /** The seconds on screen. */
  span: number;
}

export type Choices = Record<string, string | number | boolean>;

export interface Layout {
  /** `step` is the seconds from one column to the next. */
  panels: { title: string; step: number }[];
  rows: number;
  grid: "linear" | "mel" | "log";
  low: number;
  high: number;
  /** A code stands for `lowestDb + code * dbStep`. */
  lowestDb: number;
  dbStep: number;
  /** 256 times red, green, blue and alpha. */
  colors: number[];
}

export interface Answer {
  /** Runs of columns, whose codes follow the header in this order. `start` is the first one's centre. */
  columns: { panel: number; start: number; count: number }[];
  pitch: number | null;
  /** The seconds until the next block is wanted. */
  wait: number;
  /** Comes with the answer to new choices. */
  layout?: Layout;
  /** Comes alone, and the server then closes the socket. */
  problem?: string;
}
