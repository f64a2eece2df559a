// Each view's address: #/VIEW/NAME/TAB?t=TIME&page=N

export interface Route {
  view: string;
  name: string;
  tab: string;
  t: number | null;
  page: number;
}

function decoded(part = ""): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part; // typed by hand, with a lone %
  }
}

export function parseAddress(hash: string): Route {
  const [path = "", search] = hash.replace(/^#\/?/, "").split("?");
  const [view = "", name, tab = ""] = path.split("/");
  const parameters = new URLSearchParams(search);
  const positive = (key: string) => {
    const value = Number(parameters.get(key));
    return value > 0 && Number.isFinite(value) ? value : null;
  };
  return { view, name: decoded(name), tab, t: positive("t"), page: Math.ceil(positive("page") ?? 1) };
}

export function address(view: string, name?: string | number | null, tab = "", t?: number | null): string {
  const path = [view, encodeURIComponent(name ?? ""), tab].filter(Boolean).join("/");
  return `#/${path}${t == null ? "" : `?t=${t.toFixed(2)}`}`;
}
