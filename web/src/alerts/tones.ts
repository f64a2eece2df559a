// Decides which tones play when. The patterns follow IEC 60601-1-8 as monitors' manuals describe it.
import type { Priority } from "../api/events";
import { PRIORITIES } from "./urgency";

export interface Pattern {
  pitch_hz: number;
  loudness: number;
  pulse_s: number;
  starts_s: number[];
  /** From the start of one burst to the start of the next. */
  every_s: number;
}

/** Three pulses, a rest of two gaps and a pulse, two more. */
const HIGH_HALF_S = [0, 0.22, 0.44, 0.88, 1.1];

export const PATTERNS: Record<Priority, Pattern> = {
  high: {
    pitch_hz: 698,
    loudness: 1,
    pulse_s: 0.13,
    starts_s: [...HIGH_HALF_S, ...HIGH_HALF_S.map((start) => start + 1.9)],
    every_s: 7,
  },
  medium: { pitch_hz: 523, loudness: 0.7, pulse_s: 0.2, starts_s: [0, 0.38, 0.76], every_s: 16 },
  low: { pitch_hz: 392, loudness: 0.5, pulse_s: 0.2, starts_s: [0, 0.38], every_s: 60 },
};

export interface SoundRequest {
  /** A new key sounds without waiting for the next repeat. */
  key: string;
  priority: Priority;
  escalated: boolean;
}

/** Decides, each time it is asked, whether a burst starts now. */
export class BurstScheduler {
  private sounded = new Set<string>();
  private last: { priority: Priority; at_s: number } | null = null;

  /** "stop" when the burst that may still be playing has lost its cause. */
  next(requests: SoundRequest[], now_s: number): Priority | "stop" | null {
    const priority = PRIORITIES.find((each) => requests.some((request) => request.priority === each));
    const last = this.last;
    if (!priority) {
      this.sounded.clear();
      this.last = null;
      return last && "stop";
    }
    const loudest = requests.filter((request) => request.priority === priority);
    const { starts_s, every_s } = PATTERNS[priority];
    const burst_s = starts_s.at(-1)! + 1;
    const isNew = loudest.some((request) => !this.sounded.has(request.key));
    const escalated = loudest.some((request) => request.escalated);
    const wait_s = isNew ? burst_s : escalated ? Math.max(burst_s + 2, every_s / 2) : every_s;
    if (last?.priority === priority && now_s - last.at_s < wait_s) return null;
    this.sounded = new Set(requests.map((request) => request.key));
    this.last = { priority, at_s: now_s };
    return priority;
  }
}
