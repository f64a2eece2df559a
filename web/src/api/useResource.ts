import { useEffect, useState } from "preact/hooks";
import { ApiError, messageOf, request, revision } from "./client";

const RETRY_S = 5;

export interface Resource<T> {
  data: T | null;
  error: string | null;
  /** The account's role may not read it. */
  forbidden?: boolean;
}

type Fetch<T> = (path: string) => Promise<T>;
const get = <T>(path: string) => request<T>("GET", path);

const failed = (error: unknown): Resource<never> => ({
  data: null,
  error: messageOf(error),
  forbidden: error instanceof ApiError && error.status === 403,
});

/**
 * Fetches routes, and again after each action and every `refresh_s`. The old data stays while new paths load, so give
 * the component a key wherever the old data could be another patient's.
 */
export function useResources<T>(paths: string[], refresh_s = 0, fetch: Fetch<T> = get): Resource<T[]> {
  const [resource, setResource] = useState<Resource<T[]>>({ data: null, error: null });
  const seen = revision.value;
  // As one string, so that an equal list does not fetch again.
  const joined = paths.join("\n");

  useEffect(() => {
    if (!joined) return;
    let wanted = true;
    let timer = 0;
    const read = async () => {
      const answers = Promise.all(joined.split("\n").map((path) => fetch(path)));
      const next: Resource<T[]> = await answers.then((data) => ({ data, error: null }), failed);
      if (!wanted) return;
      setResource(next);
      const wait_s = next.error ? RETRY_S : refresh_s;
      if (wait_s) timer = setTimeout(() => void read(), wait_s * 1000);
    };
    void read();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [joined, refresh_s, fetch, seen]);

  return resource;
}

/** The same for one route, or for none yet. */
export function useResource<T>(path: string | null, refresh_s = 0): Resource<T> {
  const resource = useResources<T>(path === null ? [] : [path], refresh_s);
  return { ...resource, data: resource.data?.[0] ?? null };
}
