// The websocket's events. See docs/events.md and docs/api.md. Times are Unix seconds.
import type { MeasureKey } from "../measures/table";

export const SOURCES = ["ecg", "ppg"] as const;
export type Source = (typeof SOURCES)[number];
export type BySource<T> = Record<Source, T | null>;
export type Value = number | null;
export type Priority = "high" | "medium" | "low";
/** From the loudest to the quietest. */
export const NOTICES = ["sound", "show", "log"] as const;
export type Notice = (typeof NOTICES)[number];
export type SignalState = "good" | "learning" | "poor" | "flat" | "off" | "lost";

interface Base<Type extends string> {
  type: Type;
  t: number;
  bed: string | null;
  encounter: number | null;
}

export interface Patient {
  id: string | null;
  name: string | null;
  born: string | null;
}

export interface Limit {
  value: number;
  profile: number;
  min: number;
  max: number;
}

export interface NoticeSetting {
  value: Notice;
  profile: Notice;
  quietest: Notice;
  turned_down?: true;
}

export interface Follows {
  encounter: number;
  patient: Patient | null;
}

/** What staff know of a patient and the analysis cannot see. */
export const FLAGS = ["paced", "usual_wide_qrs", "known_af", "cuff_on_probe_arm"] as const;
export type PatientFlags = Record<(typeof FLAGS)[number], boolean>;

/** A node of release 1 lacks the optional fields. */
export interface BedInfo extends Base<"bed"> {
  bed: string;
  unit: string | null;
  order: number;
  profile: string;
  node: string | null;
  state: "monitoring" | "standby" | "unreachable" | "removed";
  signals: BySource<{ rate_hz: number; names?: string[] | null; calibrated: boolean }>;
  treatment?: number | null;
  start: Value;
  patient: Patient | null;
  paced: boolean | null;
  usual_wide_qrs?: boolean | null;
  known_af?: boolean | null;
  cuff_on_probe_arm?: boolean | null;
  follows: Follows | null;
  /** There has been no signal for so long that the next one starts a new encounter. */
  absent?: boolean;
  /** In standby, the patient who may come back. */
  expects?: Follows | null;
  limits: Record<string, Limit>;
  notices?: Record<string, NoticeSetting>;
  audio_pause: { by: string; t: number; until: number } | null;
}

export interface Beat extends Base<"beat"> {
  source: Source;
  label: "N" | "V" | "S" | "Q";
  pulse?: string | null;
}

export interface Numbers extends Base<"numbers">, BySource<SignalState>, Record<MeasureKey, Value> {
  vpb_source: Source | null;
  /** Only while the oximeter cannot tell ventricular beats from atrial ones. */
  premature_min?: number;
  ventricular_percent?: Value;
  ecg_quality: Value;
  ppg_quality: Value;
}

export interface Rhythm extends Base<"rhythm"> {
  source: Source;
  rhythm: string;
}

export type Interval = [low: Value, high: Value] | null;

export interface Turbulence extends Base<"turbulence"> {
  source: Source;
  n: number;
  needed: number;
  to: Value;
  ts: Value;
  tt: Value;
  nts: Value;
  t_sigma: Value;
  to_ci: Interval;
  ts_ci: Interval;
  status: "collecting" | "provisional" | "established" | "withheld";
  withheld: "af" | "paced" | null;
  category: Value;
  verdict: "normal" | "uncertain" | "reduced" | "blunted" | null;
  cutoffs?: { to: Value; ts: Value; t_sigma: Value };
  mean_ms: Value[] | null;
  window?: Turbulence | null;
}

export interface Totals extends Base<"totals"> {
  beats: number;
  vpbs: number;
  monitored_s: number;
  af_burden: Value;
  /** Release 1 did not count these. */
  premature?: number;
  premature_in_doubt?: number;
  premature_ventricular?: number;
}

export interface Teaching extends Base<"teaching"> {
  /** When an ECG last taught the oximeter. */
  taught: Value;
}

export interface Closure {
  cause: string;
  /** Null if nobody did it. */
  user: string | null;
  t: number;
}

/** A node of release 1 lacks the optional fields. */
export interface Alert extends Base<"alert"> {
  id: number;
  kind: string;
  title: string;
  reason: string;
  priority: Priority;
  class: "physiological" | "technical" | "advisory";
  onset: number;
  raised: number;
  cleared: Value;
  acknowledged: { by: string; t: number } | null;
  /** What ended it, if that was neither recovery nor an answer. */
  closed_by?: Closure | null;
  escalation: number;
  reminder?: "lasting" | "worse" | null;
  notice?: Notice;
  /** Why it is silent although its kind is set to sound. */
  silence?: "known" | "cuff" | "other-signal" | null;
  /** Its value is back inside its limit, perhaps not for long. */
  lapsed?: boolean;
  episode?: number;
  count?: number;
  sounded_after_s?: Value;
  answered_after_s?: Value;
  replaced_by?: number;
  previous_patient?: boolean;
  hidden: boolean;
  open: boolean;
  /** Set by the page, never by the daemon: this screen showed the alert, and the daemon no longer knows it. */
  lost?: boolean;
}

/** The daemon, or on a central station the node, monitored nobody from `start` to `end`. */
export interface OutageEvent extends Base<"outage"> {
  start: number;
  end: number;
  cause: "stopped" | "crashed" | "frozen";
  node: string | null;
}

export interface EncounterEvent extends Base<"encounter"> {
  treatment?: number;
  follows: Follows | null;
}

/** What `encounter` has recorded since a restart gets other times, and moves to the encounter `into`. */
export interface ClockStep extends Base<"clock-step"> {
  into: number;
}

export interface Note extends Base<"note"> {
  id: number;
  kind: "blood-pressure" | "symptom" | "hypotension" | "note";
  by: string;
  systolic: Value;
  diastolic: Value;
  text: string | null;
}

export type LiveEvent =
  | (Base<"hello"> & { version: string })
  | Base<"tick">
  | EncounterEvent
  | ClockStep
  | BedInfo
  | Beat
  | Numbers
  | Rhythm
  | Turbulence
  | Teaching
  | Alert
  | OutageEvent
  | Note;
