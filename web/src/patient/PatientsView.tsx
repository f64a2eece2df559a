import { useState } from "preact/hooks";
import type { EncounterSummary, PatientMatch } from "../api/responses";
import { query } from "../api/client";
import { useResource } from "../api/useResource";
import { groupByTreatment } from "../treatment/parts";
import { useDebounced } from "../ui/hooks";
import { Card, Empty, Heading, Pending, Table } from "../ui/parts";
import { patientDetails } from "../text/patient";
import { dayAndClock } from "../text/time";
import { PatientLink } from "./PatientLink";
import { Treatments } from "./Treatments";

const TYPING_MS = 200;
const MAX_ENCOUNTERS = 50;

function Matches({ q }: { q: string }) {
  const patients = useResource<PatientMatch[]>(`patients${query({ q })}`);
  if (!patients.data) return <Pending of={patients} />;
  if (!patients.data.length) return <Empty>No patient with a number matches.</Empty>;
  return (
    <Table label="Patients" headings={["Patient", "Identity", "#Treatments", "Last treatment"]}>
      {patients.data.map((patient) => (
        <tr key={patient.id}>
          <td>
            <PatientLink patient={patient} />
          </td>
          <td>{patientDetails(patient).join(" · ")}</td>
          <td class="number">{patient.treatments}</td>
          <td>{dayAndClock(patient.last_start)}</td>
        </tr>
      ))}
    </Table>
  );
}

export function PatientsView() {
  const [typed, setTyped] = useState("");
  const q = useDebounced(typed.trim(), TYPING_MS);
  const treatments = useResource<EncounterSummary[]>(`encounters${query({ q, limit: MAX_ENCOUNTERS })}`);
  const { data } = treatments;
  return (
    <div class="page">
      <Heading title="Patients" />
      <input
        class="search"
        type="search"
        aria-label="Search by name or number"
        placeholder="Search by name or number"
        value={typed}
        onInput={(event) => setTyped(event.currentTarget.value)}
      />
      {q && (
        <Card title="Patients">
          <Matches q={q} />
        </Card>
      )}
      <Card title={q ? "Their latest treatments" : "Latest treatments"}>
        {!data ? (
          <Pending of={treatments} />
        ) : data.length ? (
          <Treatments treatments={groupByTreatment(data)} named />
        ) : (
          <Empty>None.</Empty>
        )}
      </Card>
    </div>
  );
}
