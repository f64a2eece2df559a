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
  /** Staff have acknowledged it or paused its sound. */
  silenced: boolean;
}

/** The least silence between two bursts of one priority. */
const REST_S = 0.8;

const length_s = (priority: Priority) => PATTERNS[priority].starts_s.at(-1)! + PATTERNS[priority].pulse_s;
const isHigher = (a: Priority | undefined, b: Priority) => !!a && PRIORITIES.indexOf(a) < PRIORITIES.indexOf(b);

/** Decides, each time it is asked, whether a burst starts now. Only staff or a higher priority cut a burst short. */
export class BurstScheduler {
  private sounded = new Set<string>();
  private last: { priority: Priority; at_s: number } | null = null;

  /** "stop" when staff have silenced the burst that is playing. */
  next(all: SoundRequest[], now_s: number): Priority | "stop" | null {
    const requests = all.filter((request) => !request.silenced);
    const priority = PRIORITIES.find((each) => requests.some((request) => request.priority === each));
    const last = this.last;
    if (last && priority !== last.priority && !isHigher(priority, last.priority)) {
      const playing = now_s - last.at_s < length_s(last.priority);
      const silenced = all.some(
        (each) => each.silenced && each.priority === last.priority && this.sounded.has(each.key),
      );
      if (playing && !silenced) return null;
      this.last = null;
      if (!priority) return playing ? "stop" : null;
    }
    if (!priority) return null;
    if (last?.priority === priority && now_s - last.at_s < this.wait_s(requests, priority)) return null;
    this.sounded = new Set(requests.map((request) => request.key));
    this.last = { priority, at_s: now_s };
    return priority;
  }

  /** From the start of the last burst to the start of the next one of the same priority. */
  private wait_s(requests: SoundRequest[], priority: Priority): number {
    const loudest = requests.filter((request) => request.priority === priority);
    const { every_s } = PATTERNS[priority];
    const soonest_s = length_s(priority) + REST_S;
    if (loudest.some((request) => !this.sounded.has(request.key))) return soonest_s;
    return loudest.some((request) => request.escalated) ? Math.max(soonest_s + 2, every_s / 2) : every_s;
  }
}
