// Decides whether a click can have been meant for the button that it landed on.

/** Longer than it takes to notice a change and stop a hand that is already moving. */
export const GUARD_MS = 1000;
/** A smaller shift leaves the same button under the finger. */
const SHIFT_PX = 6;

export interface Position {
  /** The button's centre in the window. */
  x: number;
  y: number;
  /** Of the area that it scrolls in. */
  scrollTop: number;
  scrollHeight: number;
}

/** Scrolling is the user's own doing and does not count, unless it came from a change in the content's height. */
function hasMoved(from: Position, to: Position): boolean {
  const scrolled = to.scrollHeight === from.scrollHeight ? to.scrollTop - from.scrollTop : 0;
  return Math.hypot(to.x - from.x, to.y - from.y + scrolled) > SHIFT_PX;
}

export class ClickGuard {
  private position: Position | null = null;
  private changedAt_ms = Infinity;

  /** Restarts the wait if the button is new or has moved. */
  observe(position: Position, now_ms: number): void {
    if (!this.position || hasMoved(this.position, position)) this.restart(now_ms);
    this.position = position;
  }

  restart(now_ms: number): void {
    this.changedAt_ms = now_ms;
  }

  allows(clickedAt_ms: number): boolean {
    return clickedAt_ms - this.changedAt_ms >= GUARD_MS;
  }
}
