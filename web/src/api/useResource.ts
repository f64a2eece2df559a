import { useEffect, useState } from "preact/hooks";
import { messageOf, request, revision } from "./client";

const RETRY_S = 5;

export interface Resource<T> {
  data: T | null;
  error: string | null;
}

/**
 * Fetches a route, and again after each action and every `refresh_s`. The old data stays while a new path loads, so
 * give the component a key wherever the old data could be another patient's.
 */
export function useResource<T>(path: string | null, refresh_s = 0): Resource<T> {
  const [resource, setResource] = useState<Resource<T>>({ data: null, error: null });
  const seen = revision.value;

  useEffect(() => {
    if (path === null) return;
    let wanted = true;
    let timer = 0;
    const read = async () => {
      const next: Resource<T> = await request<T>("GET", path).then(
        (data) => ({ data, error: null }),
        (error) => ({ data: null, error: messageOf(error) }),
      );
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
  }, [path, refresh_s, seen]);

  return resource;
}
