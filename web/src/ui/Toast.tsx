import { signal } from "@preact/signals";
import { X } from "lucide-preact";
import { messageOf } from "../api/client";

const CONFIRMATION_MS = 4000;

const toast = signal<{ text: string; failed: boolean } | null>(null);

export function showToast(text: string): void {
  const shown = (toast.value = { text, failed: false });
  setTimeout(() => toast.value === shown && (toast.value = null), CONFIRMATION_MS);
}

/** Stays until it is dismissed: whoever touched the button may have turned away. */
export function reportFailure(error: unknown): void {
  toast.value = { text: messageOf(error), failed: true };
}

export function Toast() {
  const shown = toast.value;
  return (
    <div class="toasts" role="status">
      {shown && (
        <div class={`toast ${shown.failed ? "failed" : ""}`}>
          <span>{shown.text}</span>
          {shown.failed && (
            <button class="quiet icon" aria-label="Dismiss" onClick={() => (toast.value = null)}>
              <X />
            </button>
          )}
        </div>
      )}
    </div>
  );
}
