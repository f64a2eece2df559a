// A daemon that crashes can lose an alert that it has sent but not yet stored. So the page remembers each red alert
// that it shows, and keeps on screen any that the daemon no longer knows, until someone dismisses it here.
import { batch, computed, type Signal, signal } from "@preact/signals";
import type { Alert, LiveEvent } from "../api/events";

const RETRY_S = 5;

/** Only these reach the browser's storage, so that a field which the daemon gains later cannot put a name there. */
const STORED_FIELDS = [
  ...["type", "t", "id", "bed", "encounter", "kind", "title", "reason", "priority", "class"],
  ...["onset", "raised", "cleared", "acknowledged", "escalation", "hidden", "open"],
  ...["closed_by", "reminder", "previous_patient"],
] as const satisfies string[];

const forStorage = (alert: Alert) =>
  Object.fromEntries(STORED_FIELDS.map((key) => [key, alert[key]])) as unknown as Alert;
const isRedOnScreen = (alert: Alert) => alert.priority === "high" && alert.open && !alert.hidden;

export class RedAlertMemory {
  /** Those to show although the daemon does not list them. */
  readonly kept = computed(() =>
    this.alerts.value.filter(({ id, lost }) => lost || (this.missing.value.has(id) && this.shownSinceLoad.has(id))),
  );

  /** Absent from the last snapshot. */
  private readonly missing = signal(new Set<number>());
  /** These stay in view while they are looked up. One from an earlier visit was probably acknowledged long ago. */
  private readonly shownSinceLoad = new Set<number>();
  /** When to repeat a look-up that failed, by id. */
  private readonly retryAt = new Map<number, number>();
  private inSnapshot: Set<number> | null = null;

  /** `isRecorded` asks the daemon, and throws if that cannot tell. */
  constructor(
    private readonly alerts: Signal<Alert[]>,
    private readonly isRecorded: (alert: Alert) => Promise<boolean>,
  ) {}

  remember(shown: Alert[]): void {
    for (const alert of shown) {
      if (!isRedOnScreen(alert) || alert.lost) continue;
      this.shownSinceLoad.add(alert.id);
      if (!this.find(alert.id)) this.alerts.value = [...this.alerts.peek(), forStorage(alert)];
    }
  }

  forget(id: number): void {
    this.shownSinceLoad.delete(id);
    this.retryAt.delete(id);
    this.alerts.value = this.alerts.peek().filter((alert) => alert.id !== id);
  }

  receive(event: LiveEvent): void {
    if (event.type === "hello") this.inSnapshot = new Set();
    else if (event.type === "alert") this.update(event);
    else if (event.type === "tick") this.lookUpMissing(event.t);
  }

  private find(id: number): Alert | undefined {
    return this.alerts.peek().find((alert) => alert.id === id);
  }

  private replace(alert: Alert): void {
    this.alerts.value = this.alerts.peek().map((each) => (each.id === alert.id ? alert : each));
  }

  private update(alert: Alert): void {
    this.inSnapshot?.add(alert.id);
    if (!this.find(alert.id)) return;
    batch(() => {
      this.missing.value = new Set([...this.missing.peek()].filter((id) => id !== alert.id));
      if (isRedOnScreen(alert)) this.replace(forStorage(alert));
      else this.forget(alert.id);
    });
  }

  private lookUpMissing(now: number): void {
    const listed = this.inSnapshot;
    this.inSnapshot = null;
    const remembered = this.alerts.peek();
    if (listed) this.missing.value = new Set(remembered.map(({ id }) => id).filter((id) => !listed.has(id)));
    for (const alert of remembered) {
      const due = listed || now >= (this.retryAt.get(alert.id) ?? Infinity);
      if (due && this.missing.peek().has(alert.id)) void this.lookUp(alert, now);
    }
  }

  /** If the daemon cannot tell, the alert counts as lost for now, so that staff can dismiss it. */
  private async lookUp(alert: Alert, now: number): Promise<void> {
    this.retryAt.delete(alert.id);
    const recorded = await this.isRecorded(alert).catch(() => null);
    if (!this.missing.peek().has(alert.id)) return;
    if (recorded) return this.forget(alert.id);
    if (recorded === null) this.retryAt.set(alert.id, now + RETRY_S);
    this.replace({ ...alert, lost: true });
  }
}
