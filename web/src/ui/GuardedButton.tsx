// A button that silences or dismisses something. It refuses clicks for a moment after it has appeared, moved or changed
// its subject, because such a click was aimed at whatever was there before.
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { onTimer } from "../live/timer";
import { ClickGuard, type Position } from "./clickGuard";
import { dialogIsOpen } from "./Dialog";
import { showToast } from "./Toast";

interface Props {
  /** Identifies what a click would act on. */
  subject: string | number;
  onPress: () => void;
  disabled?: boolean;
  class?: string;
  label?: string;
  children: ComponentChildren;
}

/** One for each guarded button on the page. */
const checks = new Set<() => void>();
let checkQueued = false;

/** When one button comes or goes the others may move, and that must not wait for the timer. */
function checkAllSoon(): void {
  if (checkQueued) return;
  checkQueued = true;
  queueMicrotask(() => {
    checkQueued = false;
    checks.forEach((check) => check());
  });
}

function positionOf(button: Element): Position {
  const { left, top, width, height } = button.getBoundingClientRect();
  const { scrollTop = 0, scrollHeight = 0 } = button.closest("main, .alert-bar ul") ?? {};
  return { x: left + width / 2, y: top + height / 2, scrollTop, scrollHeight };
}

function Button({ onPress, disabled = false, class: classes, label, children }: Props) {
  const button = useRef<HTMLButtonElement>(null);
  const [guard] = useState(() => new ClickGuard());
  const [ready, setReady] = useState(false);
  const covered = dialogIsOpen.value;

  useLayoutEffect(() => {
    const check = () => {
      guard.observe(positionOf(button.current!), performance.now());
      setReady(guard.allows(performance.now()));
    };
    const stopTimer = onTimer(check);
    checks.add(check);
    return () => {
      stopTimer();
      checks.delete(check);
      checkAllSoon();
    };
  }, [guard]);

  // A double tap on a dialog's button must not reach what was behind the dialog.
  useLayoutEffect(() => {
    if (!covered) guard.restart(performance.now());
    checkAllSoon();
  }, [guard, covered, disabled]);

  const onClick = (event: MouseEvent) => {
    if (disabled) return;
    guard.observe(positionOf(button.current!), performance.now());
    // The event's own time counts, since a busy page may handle it much later.
    if (!guard.allows(event.timeStamp))
      return showToast("Not done: the screen had just changed. Check, then press again.");
    onPress();
  };
  return (
    <button ref={button} class={classes} aria-label={label} aria-disabled={disabled || !ready} onClick={onClick}>
      {children}
    </button>
  );
}

/** A new subject gets a new element, which also drops the keyboard's focus and a press that had begun. */
export const GuardedButton = (props: Props) => <Button key={props.subject} {...props} />;
