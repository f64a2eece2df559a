import { NotebookPen, UserPen } from "lucide-preact";
import type { Encounter } from "../api/responses";
import { mayAct } from "../api/session";
import { useResource } from "../api/useResource";
import { IdentifyDialog } from "../bed/identity";
import { NoteDialog } from "../bed/NoteDialog";
import { SamePatient } from "../bed/SamePatient";
import { station } from "../live/station";
import { PatientLink } from "../patient/PatientLink";
import { openDialog } from "../ui/Dialog";
import { Heading, Pending } from "../ui/parts";
import { patientDetails } from "../text/patient";
import { duration, period } from "../text/time";
import { bedName } from "../text/values";
import { EncounterTabs } from "./EncounterTabs";

export function PastEncounterView({ id }: { id: number }) {
  const stored = useResource<Encounter>(`encounters/${id}`);
  if (!stored.data) return <Pending of={stored} />;
  const { patient, paced, bed, start, end, follows } = stored.data;
  return (
    <div class="page">
      <Heading
        title={
          <>
            <span class="bed-badge past">{end === null ? "Not live" : "Ended"}</span> <PatientLink patient={patient} />
          </>
        }
        details={[...patientDetails(patient), bedName(bed), period(start, end), end !== null && duration(end - start)]}
      >
        {mayAct.value && (
          <>
            <button onClick={() => openDialog(<NoteDialog encounter={id} end={end ?? undefined} />)}>
              <NotebookPen /> Log event
            </button>
            <button onClick={() => openDialog(<IdentifyDialog encounter={id} patient={patient} paced={paced} />)}>
              <UserPen /> Edit patient
            </button>
          </>
        )}
      </Heading>
      {follows && <SamePatient of={{ encounter: id, follows }} />}
      <EncounterTabs encounter={stored.data} now={station.time.peek()} />
    </div>
  );
}
