export type Kind = "pitch" | "formants";

/** The library's `TrackOptions`. */
export interface Options {
  pitch: boolean;
  formants: boolean;
  pitch_axis: "auto" | "picture" | "hertz" | "notes";
  min_pitch: number | null;
  max_pitch: number | null;
  ceiling: number | null;
}

export interface Span {
  start: number;
  end: number;
}

export interface Band {
  low: number;
  high: number;
}

/** Where the pitch is looked for, and how each track is cut into blocks. */
export type Range = Band & Record<Kind, { seconds: number; count: number }>;

/** `freqs` has the pitch alone, or each formant. NaN stands where there is none. */
export interface Block {
  times: Float64Array;
  freqs: Float64Array[];
}

/** A view spread over a picture's pixels, as the viewer's class of this name has it. */
export interface Projection {
  view: Span & Band;
  grid: string;
  width: number;
  height: number;
  x(time: number): number;
  y(hertz: number): number;
}

/** The pitch's own axis. */
export type Axis = Band & { grid: "linear" | "log" };
