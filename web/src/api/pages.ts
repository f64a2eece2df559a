import type { Alert } from "./events";

/** `raised` is given to the millisecond, and may have been rounded down. */
const ROUNDING_S = 0.001;

/** Every alert of a list that comes `limit` at a time, newest first. `read` gets the latest time that is wanted. */
export async function everyAlert(read: (to?: number) => Promise<Alert[]>, limit: number): Promise<Alert[]> {
  const byId = new Map<number, Alert>();
  for (let to: number | undefined; ;) {
    const [known, page] = [byId.size, await read(to)];
    for (const alert of page) byId.set(alert.id, alert);
    if (page.length < limit || byId.size === known) return [...byId.values()];
    to = page.at(-1)!.raised + ROUNDING_S;
  }
}
