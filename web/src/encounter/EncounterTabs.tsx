import { Download, Printer } from "lucide-preact";
import type { Encounter } from "../api/responses";
import { apiUrl } from "../api/client";
import { mayAct } from "../api/session";
import { useResource } from "../api/useResource";
import { address } from "../shell/address";
import { route } from "../shell/route";
import { Pending } from "../ui/parts";
import { History } from "./History";
import { ResearchTab } from "./ResearchTab";
import { TurbulenceTab } from "./TurbulenceTab";

const REFRESH_S = 5;
const TABS = { history: "History", turbulence: "Turbulence", research: "Research" };

export const CsvLink = ({ path }: { path: string }) => (
  <a class="button quiet" href={apiUrl(path)} download>
    <Download /> CSV
  </a>
);

/** The tabs with an encounter's stored data. `now` is the current time on its bed's clock. */
export function EncounterTabs({ encounter, now }: { encounter: Encounter; now: number }) {
  const { view, name, tab } = route.value;
  const shown = tab in TABS ? tab : "history";
  return (
    <>
      <div class="tab-row">
        <nav class="tabs" aria-label="This treatment">
          {Object.entries(TABS).map(([key, text]) => (
            <a key={key} href={address(view, name, key)} aria-current={key === shown ? "page" : undefined}>
              {text}
            </a>
          ))}
        </nav>
        {mayAct.value && (
          <div class="tools">
            <a class="button quiet" href={address("encounter", encounter.encounter, "report")}>
              <Printer /> Report
            </a>
            <CsvLink path={`encounters/${encounter.encounter}/export.csv`} />
          </div>
        )}
      </div>
      {shown === "history" && <History encounter={encounter} now={now} />}
      {shown === "turbulence" && <TurbulenceTab encounter={encounter} />}
      {shown === "research" && <ResearchTab encounter={encounter} />}
    </>
  );
}

/** The same for an open encounter. The clock is read at each refresh, not each second. */
export function OpenEncounterTabs({ id, now }: { id: number; now: () => number }) {
  const encounter = useResource<Encounter>(`encounters/${id}`, REFRESH_S);
  return encounter.data ? <EncounterTabs encounter={encounter.data} now={now()} /> : <Pending of={encounter} />;
}
