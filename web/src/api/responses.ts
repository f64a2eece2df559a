// The responses of the routes under /api/v1. See docs/api.md.
import type { TrendColumn } from "../measures/table";
import type { Beat, BySource, Follows, Interval, Note, Patient, Priority, Rhythm } from "./events";
import type { Source, Teaching, Totals, Turbulence, Value } from "./events";

export interface Session {
  user: string;
  role: "display" | "nurse" | "admin";
  auth: boolean;
  version: string;
  expires: Value;
}

export interface LimitInfo {
  key: string;
  label: string;
  unit: string;
  whole: boolean;
}

export interface AlertKind {
  kind: string;
  label: string;
}

export interface LoadFigures {
  bed_hours: number;
  alerts: number;
  sounded: number;
  answered: number;
  alerts_per_bed_hour: Value;
  sounded_per_bed_hour: Value;
  answer_median_s: Value;
  answer_p90_s: Value;
}

export interface AlertLoad {
  all: LoadFigures;
  by_kind: (LoadFigures & { kind: string })[];
  by_priority: (LoadFigures & { priority: Priority })[];
  by_bed: (LoadFigures & { bed: string })[];
}

export interface Webhook {
  name: string;
  server: string;
  priority: Priority;
  unit: string | null;
  after_s: number;
  error: string | null;
  waiting: number;
  delivered: number;
}

export interface ActionResult {
  /** A relearn waits until a lethal condition is over. */
  deferred?: boolean;
}

export interface EncounterSpan {
  encounter: number;
  bed: string;
  start: number;
  end: Value;
}

export interface EncounterSummary extends EncounterSpan {
  treatment?: number;
  patient: Patient | null;
  paced: boolean;
  usual_wide_qrs?: boolean;
  known_af?: boolean;
  cuff_on_probe_arm?: boolean;
  follows: Follows | null;
  totals: Totals | null;
  turbulence: BySource<Turbulence>;
}

export interface Indices {
  t: number;
  n: number;
  sdnn_ms: Value;
  rmssd_ms: Value;
  pnn50: Value;
  rec: Value;
  det: Value;
  lmax: Value;
  entropy: Value;
  ttw_ms?: Value;
  age_years?: Value;
  r_pre?: Value;
  r_pre_pre?: Value;
  force_excluded?: string | null;
  plot?: {
    nn_ms?: Value[];
    radius_ms?: Value;
    force?: [pre_ms: number, pre_pre_ms: number, onset_difference: number][] | null;
  } | null;
}

export interface Comparison extends Record<Source, Value> {
  bias: Value;
  limits: Interval;
}

export interface Agreement {
  n: number;
  to: Comparison;
  ts: Comparison;
  transit_ms: Value[] | null;
}

/** `encounters/ID?scope=treatment`: the open or last encounter, with the start, notes and counts of them all. */
export interface Treatment extends EncounterSummary {
  /** Its encounters, oldest first. After a move, one may lie inside another. */
  parts: EncounterSpan[];
  /** Unnamed encounters that may belong to it. */
  unconfirmed: EncounterSpan[];
  rhythm: BySource<Rhythm>;
  indices: BySource<Indices>;
  agreement: Agreement | null;
  teaching: Teaching | null;
  notes: Note[];
  alert_counts: Record<Priority, number>;
}

export interface Gap {
  source: Source;
  start: number;
  end: Value;
  cause: string;
}

export interface StoredWave {
  names: string[];
  calibrated: boolean;
  segments: { t: number; period_s: number; samples: Value[][] }[];
}

export interface StoredWaves extends BySource<StoredWave> {
  beats: Beat[];
  gaps: Gap[];
}

/** An older node may lack a column. */
export interface Trend extends Partial<Record<TrendColumn, Value[]>> {
  step_s: number;
  t: number[];
}

export interface Tachogram {
  n: number;
  mean_ms: Value[];
  q1_ms: Value[];
  q3_ms: Value[];
}

export interface PatientMatch extends Patient {
  id: string;
  treatments: number;
  last_start: number;
}

export interface PatientHistory extends Patient {
  encounters: EncounterSummary[];
  turbulence: BySource<Turbulence>;
}

export interface Device {
  name: string;
  bed: string;
  port: string;
  protocol: string;
  state: string;
  rate_hz: Value;
  measured_hz: Value;
  frames: number;
  bad_frames: number;
  lost_frames: number;
  reconnects: number;
  gives_vpbs: boolean;
  error: string | null;
  advice: string | null;
}

export interface AuditEntry {
  t: number;
  user: string;
  action: string;
  bed: string | null;
  encounter: Value;
  detail: unknown;
}
