// What this screen remembers between visits.
import { stored } from "./storage";

export const theme = stored<"dark" | "light">("theme", "dark");
export const namesHidden = stored("names-hidden", false);
export const chosenUnit = stored<string | null>("unit", null);
export const chosenBeds = stored<{ user: string | null; beds: string[] }>("my-beds", { user: null, beds: [] });
