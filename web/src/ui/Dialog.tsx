import { computed, signal } from "@preact/signals";
import { X } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../api/client";
import { showToast } from "./Toast";

const shown = signal<VNode | null>(null);

export const dialogIsOpen = computed(() => shown.value !== null);

/** The dialog keeps the props that it was opened with, so its action names the encounter that the user saw. */
export function openDialog(dialog: VNode): void {
  shown.value = dialog;
}

export function closeDialog(): void {
  shown.value = null;
}

/** Keeps dialogs below the top of `view`, clear of the alert bar, until the returned function is called. */
export function keepDialogsWithin(view: HTMLElement): () => void {
  const observer = new ResizeObserver(() => document.body.style.setProperty("--view-top", `${view.offsetTop}px`));
  observer.observe(view);
  return () => observer.disconnect();
}

export const DialogHost = () => shown.value;

export function Dialog({ title, children }: { title: string; children: ComponentChildren }) {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current!;
    element.showModal();
    element.onclose = closeDialog;
    return () => {
      element.onclose = null; // or it would close the dialog that replaces this one
      element.close(); // gives the focus back
    };
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby="dialog-title">
      <h2 id="dialog-title">{title}</h2>
      {children}
      <button class="quiet icon close" aria-label="Close" onClick={closeDialog}>
        <X />
      </button>
    </dialog>
  );
}

/** Why something was refused. It scrolls itself into view, since a dialog may be longer than the screen. */
export function Problem({ id, children }: { id?: string; children: string }) {
  const box = useRef<HTMLParagraphElement>(null);
  useLayoutEffect(() => box.current!.scrollIntoView({ block: "center" }), [children]);
  return (
    <p ref={box} id={id} class="problem" role="alert">
      {children}
    </p>
  );
}

/** Returns a field's trimmed text, or null if it is empty. */
export type Fields = (name: string) => string | null;

/** Runs a form's action, one at a time, and shows the error if it fails. */
export function useSubmit(action: (field: Fields, form: FormData) => Promise<void>) {
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<string | null>(null);
  const onSubmit = (event: SubmitEvent) => {
    event.preventDefault();
    if (busy) return;
    const form = new FormData(event.currentTarget as HTMLFormElement);
    setBusy(true);
    setError(null);
    action((name) => (form.get(name) as string | null)?.trim() || null, form)
      .catch((cause) => setError(messageOf(cause)))
      .finally(() => setBusy(false));
  };
  const problem = error && <Problem>{error}</Problem>;
  return { busy, problem, onSubmit };
}

export function finishDialog(done: string): void {
  closeDialog();
  showToast(done);
}

/** With `onBack`, the first button returns to the form instead of closing it. */
export function DialogButtons({ verb, busy, onBack }: { verb: string; busy: boolean; onBack?: () => void }) {
  return (
    <div class="buttons">
      <button type="button" onClick={onBack ?? closeDialog}>
        {onBack ? "Go back" : "Cancel"}
      </button>
      <button class="primary" aria-disabled={busy}>
        {verb}
      </button>
    </div>
  );
}

interface FormProps<Result> {
  title: string;
  verb: string;
  done: string | ((result: Result) => string);
  action: (field: Fields, form: FormData) => Promise<Result>;
  children: ComponentChildren;
}

/** Stays open, with what was typed, if the action fails. */
export function FormDialog<Result>({ title, verb, done, action, children }: FormProps<Result>) {
  const { busy, problem, onSubmit } = useSubmit(async (field, form) => {
    const result = await action(field, form);
    finishDialog(typeof done === "string" ? done : done(result));
  });
  return (
    <Dialog title={title}>
      <form onSubmit={onSubmit} autocomplete="off">
        {children}
        {problem}
        <DialogButtons verb={verb} busy={busy} />
      </form>
    </Dialog>
  );
}
