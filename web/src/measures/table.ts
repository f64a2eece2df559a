// Every measured value that the page knows. The types, a bed's numbers, the trends and the report follow from it.
import type { Source } from "../api/events";

export interface MeasureRow {
  /** Its field in the `numbers` event, and its column in `trend`. */
  key: string;
  label: string;
  unit: string;
  decimals: number;
  /** One of the colours of theme.css. */
  colour: "ecg" | "ppg" | "vpb" | "text" | "accent" | "caution";
  /** `vitals`: large, beside the waves. `details`: small, on the bed's page. `trends`: in history and report. */
  shows: readonly ("vitals" | "details" | "trends")[];

  /** It is among the vitals only on a bed that has this source. */
  source?: Source;
  /** The key of a vital that it replaces while that has no value. The two share a trend chart. */
  fallbackFor?: string;
  /** The keys of its alert limits. */
  limits?: { low?: string; high?: string };
  /** A count, drawn as bars from zero. */
  bars?: boolean;
  /** The least range of its sparkline. */
  minSpan?: number;
  /** The trend chart's title, if "label, unit" will not do. */
  title?: string;
  /** A range that the trend chart always includes. */
  axis?: readonly [low: number, high: number];
  /** The `trend` columns of each step's minimum and maximum. */
  band?: readonly [low: string, high: string];
  /** Its trend chart is shown even when it is empty. */
  alwaysCharted?: boolean;
}

const ROWS = [
  {
    key: "hr",
    label: "HR",
    unit: "/min",
    decimals: 0,
    colour: "ecg",
    shows: ["vitals", "trends"],
    source: "ecg",
    limits: { low: "brady_bpm", high: "tachy_bpm" },
    minSpan: 20,
    title: "Rate, /min",
    axis: [50, 100],
    band: ["rate_min", "rate_max"],
    alwaysCharted: true,
  },
  {
    key: "pr",
    label: "Pulse",
    unit: "/min",
    decimals: 0,
    colour: "ppg",
    shows: ["vitals", "details", "trends"],
    fallbackFor: "hr",
    limits: { low: "brady_bpm", high: "tachy_bpm" },
    minSpan: 20,
  },
  {
    key: "spo2",
    label: "SpO₂",
    unit: "%",
    decimals: 0,
    colour: "ppg",
    shows: ["vitals", "trends"],
    source: "ppg",
    limits: { low: "spo2_low_percent" },
    minSpan: 8,
    axis: [88, 100],
    band: ["spo2_min", "spo2"],
  },
  {
    key: "vpb_min",
    label: "VPB/min",
    unit: "",
    decimals: 0,
    colour: "vpb",
    shows: ["vitals", "trends"],
    limits: { high: "vpb_per_min" },
    bars: true,
    minSpan: 5,
    title: "VPBs a minute",
    axis: [0, 5],
    alwaysCharted: true,
  },
  { key: "pi", label: "Perfusion", unit: "%", decimals: 1, colour: "ppg", shows: ["details"] },
  { key: "transit_ms", label: "Transit", unit: "ms", decimals: 0, colour: "text", shows: ["details"] },
] as const satisfies readonly MeasureRow[];

type Row = (typeof ROWS)[number];

export type MeasureKey = Row["key"];
export type TrendColumn = MeasureKey | Extract<Row, { band: unknown }>["band"][number];

export interface Measure extends MeasureRow {
  key: MeasureKey;
  fallbackFor?: MeasureKey;
  band?: readonly [TrendColumn, TrendColumn];
}

export const MEASURES: readonly Measure[] = ROWS;
