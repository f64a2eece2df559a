// Limits that leave room for the patient's last hour, so that only a change from it raises an alert.
import type { Limit, Value } from "../api/events";
import type { Trend } from "../api/responses";

export const FITTED_S = 3600;
/** Less signal says too little about what is usual. */
const LEAST_SIGNAL_S = 600;
/** This share of the time may lie beyond a limit, so that an artefact or one brief event does not move it. */
const LEFT_OUT = 0.1;
const RATE_MARGIN_BPM = 5;
const SPO2_MARGIN_PERCENT = 2;
const VPB_MARGIN_FACTOR = 1.5;

const roundUp = (value: number) => 5 * Math.ceil(value / 5);
const roundDown = (value: number) => 5 * Math.floor(value / 5);

/**
 * The limits that would change, or null if there is too little signal. None becomes tighter than the profile's, or
 * leaves the range that the admin allows. Those of VT, pauses, a lost pulse and deep desaturation are never offered.
 */
export function fittingLimits(trend: Trend, limits: Record<string, Limit>): Record<string, number> | null {
  const quantile = (column: Value[] | undefined, share: number) => {
    const sorted = (column ?? []).filter((value) => value !== null).sort((a, b) => a - b);
    return sorted.length * trend.step_s < LEAST_SIGNAL_S ? NaN : sorted[Math.round(share * (sorted.length - 1))]!;
  };
  const fitting: Record<string, number> = {};
  const offer = (key: string, wider: (a: number, b: number) => number, value: number) => {
    const limit = limits[key];
    if (limit && !Number.isNaN(value))
      fitting[key] = Math.max(limit.min, Math.min(limit.max, wider(limit.profile, value)));
  };
  const [slowest, fastest] = [quantile(trend.rate_min, LEFT_OUT), quantile(trend.rate_max, 1 - LEFT_OUT)];
  if (Number.isNaN(slowest)) return null;

  offer("brady_bpm", Math.min, roundDown(slowest - RATE_MARGIN_BPM));
  offer("extreme_brady_bpm", Math.min, roundDown(slowest - RATE_MARGIN_BPM));
  offer("tachy_bpm", Math.max, roundUp(fastest + RATE_MARGIN_BPM));
  offer("extreme_tachy_bpm", Math.max, roundUp(fastest + 3 * RATE_MARGIN_BPM));
  offer("spo2_low_percent", Math.min, Math.floor(quantile(trend.spo2_min, LEFT_OUT)) - SPO2_MARGIN_PERCENT);
  offer("vpb_per_min", Math.max, roundUp(VPB_MARGIN_FACTOR * quantile(trend.vpb_min, 1 - LEFT_OUT)));

  // An ordinary limit must not pass its extreme one, which the admin may have kept from moving.
  const final = (key: string) => fitting[key] ?? limits[key]?.value;
  const keepInside = (key: string, inner: (a: number, b: number) => number, extreme: number | undefined) => {
    if (key in fitting && extreme !== undefined) fitting[key] = inner(fitting[key]!, extreme);
  };
  keepInside("brady_bpm", Math.max, final("extreme_brady_bpm"));
  keepInside("tachy_bpm", Math.min, final("extreme_tachy_bpm"));
  keepInside("spo2_low_percent", Math.max, final("desaturation_percent"));
  return Object.fromEntries(Object.entries(fitting).filter(([key, value]) => value !== limits[key]!.value));
}
