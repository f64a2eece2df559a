import { signal } from "@preact/signals";
import type { BedInfo } from "./events";
import type { ActionResult } from "./responses";

/** The daemon answers an action within about ten seconds, even one that travels to a node. */
const TIMEOUT_MS = 15_000;

/** The most rows that the daemon gives in one list. */
export const MAX_LIMIT = 10_000;

type Parameter = string | number | null | undefined;

interface Failure {
  error: string;
  has_accounts?: boolean;
  question?: string;
  field?: string;
}

export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly body: Failure | null = null,
  ) {
    super(message);
  }
}

/** Incremented when stored data may have changed, which makes the open view fetch it again. */
export const revision = signal(0);

/** Events come before what they tell of is stored, on a central station by up to a second. */
const STORED_WITHIN_MS = 1500;
let refreshTimer = 0;

export function refreshOnceStored(): void {
  clearTimeout(refreshTimer);
  refreshTimer = setTimeout(() => revision.value++, STORED_WITHIN_MS);
}

export function query(parameters: Record<string, Parameter>): string {
  const given = Object.entries(parameters).filter(([, value]) => value != null && value !== "");
  return given.length ? `?${given.map(([key, value]) => `${key}=${encodeURIComponent(value!)}`).join("&")}` : "";
}

/** Relative, so that the page also works below a proxy's path. */
export const apiUrl = (path: string) => `api/v1/${path}`;

export async function request<Result>(method: string, path: string, body?: object): Promise<Result> {
  const content = method !== "GET" && {
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body ?? {}),
  };
  let response: Response;
  let text: string;
  try {
    response = await fetch(apiUrl(path), { method, signal: AbortSignal.timeout(TIMEOUT_MS), ...content });
    text = await response.text();
  } catch {
    throw new ApiError("The monitor does not answer.", 0);
  }
  if (!response.ok) throw failure(response.status, text);
  // An incomplete list would wrongly suggest that there were no other alerts.
  if (response.headers.has("Hrtd-Incomplete")) throw new ApiError("The stored alerts cannot be read just now.", 503);
  return JSON.parse(text || "null") as Result;
}

function failure(status: number, text: string): ApiError {
  try {
    const body = JSON.parse(text) as Failure;
    return new ApiError(body.error.charAt(0).toUpperCase() + body.error.slice(1), status, body);
  } catch {
    return new ApiError(`The monitor answered ${status}.`, status); // a proxy's own page
  }
}

/** Sends an action. Even a failed one may have taken effect, so views are refreshed either way. */
export async function act(method: "POST" | "PATCH", path: string, body?: object): Promise<ActionResult> {
  try {
    return await request<ActionResult>(method, path, body);
  } finally {
    revision.value++;
  }
}

/** Sends the encounter that the user sees, so that the daemon refuses if the bed has another patient by then. */
export const actOn = ({ bed, encounter }: BedInfo, action: string, body = {}) =>
  act("POST", `beds/-/${action}${query({ name: bed })}`, { encounter, ...body });

/** Why the daemon wants a second look before it acts. */
export interface Doubt {
  question: string;
  reason: string;
}

export function doubtIn(error: unknown): Doubt | null {
  return error instanceof ApiError && error.body?.question
    ? { question: error.body.question, reason: error.message }
    : null;
}

/** The limit or the kind of alert that a refusal is about. */
export const fieldIn = (error: unknown) => (error instanceof ApiError ? error.body?.field : undefined);

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));
