// The live state that the websocket's events build. Freshness is judged by when messages arrive, because the
// browser's clock, the daemon's and a replayed bed's may all differ.
import { batch, signal } from "@preact/signals";
import { byUrgency } from "../alerts/urgency";
import type { Alert, BedInfo, LiveEvent, Numbers } from "../api/events";
import { Bed } from "./bed";

/** Ticks and numbers come each second. Waiting for three still gives a warning within five seconds. */
export const STALE_AFTER_MS = 3500;

const inWardOrder = (a: BedInfo, b: BedInfo) =>
  (a.node ?? "").localeCompare(b.node ?? "", undefined, { numeric: true }) || a.order - b.order;

export class Station {
  readonly connection = signal<"connecting" | "up" | "down">("connecting");
  readonly beds = signal<Bed[]>([]);
  /** Open, and neither hidden nor only logged; the most urgent first. They stay while the connection is down. */
  readonly alerts = signal<Alert[]>([]);
  /** The daemon's time at its last tick. */
  readonly time = signal(0);

  private readonly byName = new Map<string, Bed>();
  private readonly shownAlerts = new Map<number, Alert>();
  /** `shownAlerts` as they were when no snapshot was half received. */
  private listedAlerts: Alert[] = [];
  private keptAlerts: Alert[] = [];
  /** The beds listed so far by the snapshot that is arriving; null between snapshots. */
  private snapshot: Set<string> | null = null;
  private bedsChanged = false;
  private alertsChanged = false;

  bed(name: string | null): Bed | undefined {
    return name === null ? undefined : this.byName.get(name);
  }

  /** The current time on the bed's own clock. */
  timeAt(bed: Bed): number {
    const time = this.time.value;
    return bed.numbers.value?.t ?? bed.lastTime ?? time;
  }

  receive(events: LiveEvent[], now_ms: number): void {
    batch(() => {
      for (const event of events) this.apply(event, now_ms);
      if (!this.snapshot) this.publish();
    });
  }

  /** Shows these beside the daemon's own alerts. */
  keep(alerts: Alert[]): void {
    if (!alerts.length && !this.keptAlerts.length) return;
    this.keptAlerts = alerts;
    batch(() => this.publishAlerts());
  }

  /** Blanks the numbers that have stopped coming. */
  expire(now_ms: number): void {
    if (this.connection.peek() !== "up") return;
    batch(() => {
      for (const bed of this.byName.values()) {
        if (now_ms - bed.receivedAt_ms <= STALE_AFTER_MS) continue;
        bed.numbers.value = null;
        bed.stale.value = bed.info.peek().state === "monitoring";
      }
    });
  }

  disconnect(now_ms: number): void {
    batch(() => {
      this.connection.value = "down";
      for (const bed of this.byName.values()) bed.reset(now_ms);
    });
  }

  private apply(event: LiveEvent, now_ms: number): void {
    const bed = this.bed(event.bed ?? null);
    const current = bed?.info.peek().encounter === event.encounter ? bed : undefined;
    switch (event.type) {
      case "hello":
        this.snapshot = new Set();
        this.shownAlerts.clear();
        break;
      case "tick":
        this.time.value = event.t;
        if (this.snapshot) this.finishSnapshot(this.snapshot, now_ms);
        break;
      case "bed":
        this.updateBed(event, now_ms);
        break;
      case "alert":
        if (event.open && !event.hidden && event.notice !== "log") this.shownAlerts.set(event.id, event);
        else this.shownAlerts.delete(event.id);
        this.alertsChanged = true;
        break;
      case "clock-step":
        if (!bed) break;
        bed.lastTime = null;
        bed.clockSteps.value++;
        break;
      case "numbers":
        if (current) this.takeNumbers(current, event, now_ms);
        break;
      case "turbulence":
        if (current) current.turbulence.value = { ...current.turbulence.peek(), [event.source]: event };
        break;
      case "teaching":
        if (current) current.teaching.value = event;
        break;
      case "rhythm":
        if (current) current.rhythm.value = { ...current.rhythm.peek(), [event.source]: event };
        break;
    }
  }

  private takeNumbers(bed: Bed, numbers: Numbers, now_ms: number): void {
    bed.lastTime = numbers.t;
    // A snapshot repeats the latest numbers, however old they are.
    if (this.snapshot || bed.info.peek().state !== "monitoring") return;
    bed.numbers.value = numbers;
    bed.stale.value = false;
    bed.receivedAt_ms = now_ms;
  }

  private updateBed(info: BedInfo, now_ms: number): void {
    const bed = this.byName.get(info.bed);
    this.snapshot?.add(info.bed);
    this.bedsChanged ||= !bed || info.state === "removed" || inWardOrder(bed.info.peek(), info) !== 0;
    this.alertsChanged ||= this.keptAlerts.length > 0;
    if (info.state === "removed") this.byName.delete(info.bed);
    else if (bed) bed.update(info, now_ms);
    else this.byName.set(info.bed, new Bed(info, now_ms));
  }

  private finishSnapshot(named: Set<string>, now_ms: number): void {
    for (const [name, bed] of this.byName) {
      if (named.has(name)) bed.receivedAt_ms = now_ms;
      else this.byName.delete(name);
    }
    this.snapshot = null;
    this.bedsChanged = this.alertsChanged = true;
    this.connection.value = "up";
  }

  private publish(): void {
    if (this.bedsChanged)
      this.beds.value = [...this.byName.values()].sort((a, b) => inWardOrder(a.info.peek(), b.info.peek()));
    if (this.alertsChanged || this.bedsChanged) {
      this.listedAlerts = [...this.shownAlerts.values()];
      this.publishAlerts();
    }
    this.bedsChanged = this.alertsChanged = false;
  }

  private publishAlerts(): void {
    const kept = this.keptAlerts.filter(({ id }) => !this.listedAlerts.some((alert) => alert.id === id));
    const alerts = [...this.listedAlerts, ...kept.map((alert) => this.markIfPatientLeft(alert))].sort(byUrgency);
    const byBed = new Map<string | null, Alert[]>();
    for (const alert of [...this.alerts.peek(), ...alerts]) byBed.set(alert.bed, []);
    for (const alert of alerts) byBed.get(alert.bed)?.push(alert);
    for (const [name, own] of byBed) {
      const bed = this.bed(name);
      const before = bed?.allAlerts.peek();
      if (bed && (own.length !== before?.length || own.some((alert, i) => alert !== before[i])))
        bed.allAlerts.value = own;
    }
    this.alerts.value = alerts;
  }

  /** The daemon marks its own alerts, but knows nothing of those that the page keeps. */
  private markIfPatientLeft(alert: Alert): Alert {
    const bed = this.bed(alert.bed);
    const left = bed && alert.encounter !== null && bed.info.peek().encounter !== alert.encounter;
    return left ? { ...alert, previous_patient: true } : alert;
  }
}

export const station = new Station();
