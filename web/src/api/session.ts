import { computed, signal } from "@preact/signals";
import type { Session } from "./responses";
import { ApiError, request } from "./client";

/** Undefined until the daemon has replied; null when signed out. */
export const session = signal<Session | null | undefined>(undefined);
/** The session ended without the user asking, so a screen that staff rely on shows no alerts. */
export const sessionExpired = signal(false);
/** How to make the first account, while there is none. */
export const firstAccountAdvice = signal<string | null>(null);

export const mayAct = computed(() => session.value != null && session.value.role !== "display");
export const isAdmin = computed(() => session.value?.role === "admin");

/** Leaves the session as it was if the daemon cannot be asked. */
export async function checkSession(): Promise<void> {
  try {
    session.value = await request<Session>("GET", "session");
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 401)) return;
    firstAccountAdvice.value = error.body?.has_accounts === false ? error.message : null;
    sessionExpired.value ||= session.value != null;
    session.value = null;
  }
}

export async function signIn(user: string, password: string): Promise<void> {
  await request("POST", "session", { user, password });
  await checkSession();
  if (!session.value) throw new Error("The browser did not keep the sign-in. Allow cookies for this page.");
  sessionExpired.value = false;
}

export async function signOut(): Promise<void> {
  await request("DELETE", "session");
  session.value = null;
  sessionExpired.value = false;
}
