import type { EncounterSummary } from "../api/responses";
import { Verdict } from "../bed/status";
import { address } from "../shell/address";
import { Table } from "../ui/parts";
import { dayAndClock, duration } from "../text/time";
import { primaryTurbulence, turbulenceText } from "../text/turbulence";
import { bedName, formatNumber, vpbBurden, vpbsPerHour, withUnit } from "../text/values";
import { PatientLink } from "./PatientLink";

export function Treatments({ encounters, named = false }: { encounters: EncounterSummary[]; named?: boolean }) {
  const headings = [
    "Start",
    ...(named ? ["Patient"] : []),
    "Bed",
    "#Length",
    "#VPBs an hour",
    "#Of all beats",
    "Turbulence",
    "Report",
  ];
  return (
    <Table label="Treatments" headings={headings}>
      {encounters.map(({ encounter, start, end, bed, patient, totals, turbulence }) => (
        <tr key={encounter}>
          <td>
            <a href={address("encounter", encounter)}>{dayAndClock(start)}</a>
          </td>
          {named && (
            <td>
              <PatientLink patient={patient} />
            </td>
          )}
          <td>{bedName(bed)}</td>
          <td class="number">{end === null ? <span class="tag">Ongoing</span> : duration(end - start)}</td>
          <td class="number">{formatNumber(vpbsPerHour(totals))}</td>
          <td class="number">{withUnit(vpbBurden(totals), 1, "%")}</td>
          <td>
            <Verdict text={turbulenceText(primaryTurbulence(turbulence), end !== null)} />
          </td>
          <td>
            <a href={address("encounter", encounter, "report")}>Report</a>
          </td>
        </tr>
      ))}
    </Table>
  );
}
