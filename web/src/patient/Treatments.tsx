import { Verdict } from "../bed/status";
import { address } from "../shell/address";
import { isJoined, type ListedTreatment, mayLackEarlierParts } from "../treatment/parts";
import { useTreatment } from "../treatment/useTreatment";
import { Table } from "../ui/parts";
import { kindsInDoubt } from "../text/premature";
import { dayAndClock, duration } from "../text/time";
import { bedsText } from "../text/treatment";
import { primaryTurbulence, turbulenceText } from "../text/turbulence";
import { formatNumber, vpbBurden, vpbsPerHour, withUnit } from "../text/values";
import { PatientLink } from "./PatientLink";

function Row({ listed, named }: { listed: ListedTreatment; named: boolean }) {
  const incomplete = mayLackEarlierParts(listed);
  const whole = useTreatment(incomplete ? listed.encounter : null).data;
  const treatment = (incomplete && whole) || listed;
  const { encounter, start, end, parts, patient, follows, totals, turbulence } = treatment;
  return (
    <tr>
      <td>
        <a href={address("encounter", encounter)}>{dayAndClock(start)}</a>
      </td>
      {named && (
        <td>
          <PatientLink patient={patient} /> {follows && <a href={address("encounter", encounter)}>Same patient?</a>}
        </td>
      )}
      <td>{bedsText(parts)}</td>
      <td class="number">
        {end === null ? <span class="tag">Ongoing</span> : duration(end - start)}
        {isJoined(treatment) && <small>in {parts.length} parts</small>}
      </td>
      <td class="number">
        {formatNumber(vpbsPerHour(totals))}
        {kindsInDoubt(totals) && <small>some may be atrial</small>}
      </td>
      <td class="number">{withUnit(vpbBurden(totals), 1, "%")}</td>
      <td>
        <Verdict text={turbulenceText(primaryTurbulence(turbulence), end !== null)} />
      </td>
      <td>
        <a href={address("encounter", encounter, "report")}>Report</a>
      </td>
    </tr>
  );
}

export function Treatments({ treatments, named = false }: { treatments: ListedTreatment[]; named?: boolean }) {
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
      {treatments.map((listed) => (
        <Row key={listed.encounter} {...{ listed, named }} />
      ))}
    </Table>
  );
}
