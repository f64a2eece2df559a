import { signal } from "@preact/signals";
import type { BedInfo } from "./events";

/** The daemon answers an action within about ten seconds, even one that travels to a node. */
const TIMEOUT_MS = 15_000;

type Parameter = string | number | null | undefined;

export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/** Counts up when what is stored may have changed under the open view, which then reads it again. */
export const revision = signal(0);

export function query(parameters: Record<string, Parameter>): string {
  const given = Object.entries(parameters).filter(([, value]) => value != null && value !== "");
  return given.length ? `?${given.map(([key, value]) => `${key}=${encodeURIComponent(value!)}`).join("&")}` : "";
}

/** Relative, so that the page also works below a proxy's path. */
export const apiUrl = (path: string) => `api/v1/${path}`;

export async function request<Answer>(method: string, path: string, body?: object): Promise<Answer> {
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
  if (!response.ok) throw new ApiError(causeIn(text) ?? `The monitor answered ${response.status}.`, response.status);
  return JSON.parse(text || "null") as Answer;
}

function causeIn(text: string): string | null {
  try {
    const { error } = JSON.parse(text) as { error: string };
    return error.charAt(0).toUpperCase() + error.slice(1);
  } catch {
    return null; // a proxy's own page
  }
}

/** A change. Even a failed one may have taken effect, so views are refreshed either way. */
export async function act(method: "POST" | "PATCH", path: string, body?: object): Promise<void> {
  try {
    await request(method, path, body);
  } finally {
    revision.value++;
  }
}

/** Names the encounter that the user sees, so that nothing is done to the next patient instead. */
export const actOn = ({ bed, encounter }: BedInfo, action: string, body = {}) =>
  act("POST", `beds/${encodeURIComponent(bed)}/${action}`, { encounter, ...body });

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));
