import { computed, signal } from "@preact/signals";
import type { Alert, BedInfo, BySource, Numbers, Rhythm, Teaching, Turbulence } from "../api/events";

const NEITHER = { ecg: null, ppg: null };

/** One bed's live state. Each part is a signal, so that a change redraws only what shows it. */
export class Bed {
  readonly name: string;
  readonly info;
  /** Null unless they are fresh. */
  readonly numbers = signal<Numbers | null>(null);
  /** The bed is being monitored, but its numbers have stopped arriving. */
  readonly stale = signal(false);
  readonly turbulence = signal<BySource<Turbulence>>(NEITHER);
  readonly rhythm = signal<BySource<Rhythm>>(NEITHER);
  readonly teaching = signal<Teaching | null>(null);
  /** Its open alerts, the most urgent first, whichever patient's they are. */
  readonly allAlerts = signal<Alert[]>([]);
  /** Only these say anything about the patient who is in the bed now. */
  readonly alerts = computed(() => this.allAlerts.value.filter((alert) => !alert.previous_patient));
  readonly previousPatientAlerts = computed(() => this.allAlerts.value.filter((alert) => alert.previous_patient));
  /** Counts the steps of its clock, after each of which all that was read of its encounter has the wrong times. */
  readonly clockSteps = signal(0);
  /** The time on the bed's own clock when it last reported. */
  lastTime: number | null = null;

  constructor(
    info: BedInfo,
    public receivedAt_ms: number,
  ) {
    this.name = info.bed;
    this.info = signal(info);
  }

  update(info: BedInfo, now_ms: number): void {
    const before = this.info.peek();
    if (info.encounter !== before.encounter || info.state !== before.state) this.reset(now_ms);
    this.info.value = info;
  }

  reset(now_ms: number): void {
    this.numbers.value = null;
    this.stale.value = false;
    this.turbulence.value = NEITHER;
    this.rhythm.value = NEITHER;
    this.teaching.value = null;
    this.receivedAt_ms = now_ms;
    this.lastTime = null;
  }
}

export const NO_UNIT = "Other beds";
export const unitOf = (info: BedInfo) => info.unit || info.node || NO_UNIT;
