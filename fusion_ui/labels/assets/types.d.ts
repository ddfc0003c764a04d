// What a sound's labels consist of, and what the server and the viewer give the add-on.
// ../entries.py makes and reads the same entries.

/** Seconds and hertz. A span has no frequencies, and a point ends where it starts. */
export interface Edges {
  start: number;
  end: number;
  low: number | null;
  high: number | null;
}

/** A label as the server read it, where `tier` is an index. Its other fields are carried along. */
export interface ReadLabel extends Edges {
  label: string;
  tier: number | null;
  /** The cells under its file's `headings`, as a JSON array. */
  cells?: string;
  /** The recording that its row names, and whether that is another one than this. */
  file?: string;
  isElsewhere?: boolean;
  channel?: number;
}

/** Here `tier` is an id. */
export interface Label extends ReadLabel {
  type: "label";
  id: number;
  /** The id of the file that it came from. */
  source?: number;
  /** Where that file had it, once it has moved. */
  origin?: Edges;
}

export interface ReadTier {
  name: string;
  kind: "interval" | "point";
  extent: number[] | null;
  /** Those of its blank intervals. */
  boundaries: number[];
  /** The start and text of each interval that holds only white space. */
  blanks?: [number, string][];
  /** Only its labels speak of it, as in a table's column of tiers. */
  isImplied?: boolean;
}

export interface Tier extends ReadTier {
  type: "tier";
  id: number;
  /** Tiers stand in the order of this number. */
  place: number;
}

export interface ReadFile {
  name: string;
  extent: number[] | null;
  /** Those of the columns that are kept without being understood. */
  headings: string[];
  /** The sentence that says which columns were used. */
  used: string;
  /** The library's `Layout`, without the tiers and the extent. */
  layout: { format?: string; columns?: { name: string; role: string; unit: string }[] };
}

export interface OpenedFile extends ReadFile {
  type: "file";
  id: number;
}

export interface FileContents {
  file: ReadFile;
  tiers: ReadTier[];
  labels: ReadLabel[];
}

export type Entry = Label | Tier | OpenedFile;

export interface Change {
  put: Entry[];
  drop: number[];
}

export interface Status {
  rate: number;
  format: string;
  unsaved: boolean;
}

/** One of the visitor's sounds. */
export interface Sound {
  id: string;
  number: number;
  name: string;
  /** Its labels' name in the browser's storage. */
  shelf: string;
  rate: number;
  duration: number;
  mirror: { id: string; isEmpty: boolean; unsaved: boolean };
  /** The label files that were uploaded for it, and wait to be opened. */
  inbox: { id: string; name: string }[];
}

/** A measurement, with a number or null under each name that `measuresFor` gives. */
export interface Numbers {
  edges: (number | null)[];
  note: string;
  [name: string]: unknown;
}

export interface PageData {
  onShow: string;
  sounds: Sound[];
  /** Changes when the measurements do. */
  analysis: string;
  channel: number | null;
  limits: { labels: number; megabytes: number; tiers: number };
  formats: Record<string, string>;
  selected: Numbers | null;
  contour: { times: number[]; freqs: (number | null)[]; isPitch: boolean } | null;
  /** Whose measurements are taken too. */
  tracks: { pitch: boolean; formants: boolean };
}

export interface Projection {
  view: { start: number; end: number };
  width: number;
  x(time: number): number;
  time(x: number): number;
}

/** What docs/development/viewer.md says that an add-on gets. */
export interface Viewer {
  root: HTMLElement;
  slots: Record<"selection" | "measures" | "selectionMenu" | "below" | "menu", HTMLElement>;
  selection: Edges | null;
  point: [number, number] | null;
  view: { start: number; end: number };
  projection: Projection | undefined;
  on(name: "selection", listener: (selection: Edges | null, cause: string) => void): void;
  on(name: "label", listener: (label: Label) => void): void;
  select(selection: Edges | null, cause?: string): void;
  clearPoint(): void;
  reveal(selection: Edges): void;
  setLabels(labels: Label[], active: Label | null, lines: number[]): void;
  setStrips(strips: object): void;
  setContour(contour: PageData["contour"]): void;
  addKey(command: { keys: string[]; does: string; run: () => unknown }): void;
  addMenu(menu: HTMLElement): void;
  request(): void;
  focus(): void;
}
