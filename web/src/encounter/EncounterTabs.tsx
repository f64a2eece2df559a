import { Download, Printer } from "lucide-preact";
import type { Treatment } from "../api/responses";
import { apiUrl } from "../api/client";
import { mayAct } from "../api/session";
import { address } from "../shell/address";
import { route } from "../shell/route";
import { partsKey, treatmentPath } from "../treatment/parts";
import { TreatmentParts } from "../treatment/TreatmentParts";
import { useGaps } from "../treatment/useGaps";
import { History } from "./History";
import { ResearchTab } from "./ResearchTab";
import { TurbulenceTab } from "./TurbulenceTab";

const TABS = { history: "History", turbulence: "Turbulence", research: "Research" };

export const CsvLink = ({ path }: { path: string }) => (
  <a class="button quiet" href={apiUrl(path)} download>
    <Download /> CSV
  </a>
);

interface Props {
  treatment: Treatment;
  /** The current time on its bed's clock. */
  now: number;
}

function Tabs({ treatment, now }: Props) {
  const gaps = useGaps(treatment);
  const { view, name, tab } = route.value;
  const shown = tab in TABS ? tab : "history";
  return (
    <>
      <TreatmentParts treatment={treatment} gaps={gaps} />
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
            <a class="button quiet" href={address("encounter", treatment.encounter, "report")}>
              <Printer /> Report
            </a>
            <CsvLink path={treatmentPath(treatment, "export.csv")} />
          </div>
        )}
      </div>
      {shown === "history" && <History treatment={treatment} gaps={gaps} now={now} />}
      {shown === "turbulence" && <TurbulenceTab treatment={treatment} />}
      {shown === "research" && <ResearchTab treatment={treatment} />}
    </>
  );
}

/** The tabs with a treatment's stored data. */
export const EncounterTabs = (props: Props) => <Tabs key={partsKey(props.treatment)} {...props} />;
