import { NotebookPen, UserPen } from "lucide-preact";
import { useLayoutEffect } from "preact/hooks";
import { mayAct } from "../api/session";
import { NoteDialog } from "../bed/NoteDialog";
import { station } from "../live/station";
import { IdentifyDialog } from "../patient/identityDialogs";
import { PatientLink } from "../patient/PatientLink";
import { address } from "../shell/address";
import { replaceAddress, route } from "../shell/route";
import { SamePatient, Unconfirmed } from "../treatment/SamePatient";
import { useTreatment } from "../treatment/useTreatment";
import { openDialog } from "../ui/Dialog";
import { Heading } from "../ui/parts";
import { flagTexts, patientDetails } from "../text/patient";
import { teachingText } from "../text/premature";
import { duration, period } from "../text/time";
import { bedsText } from "../text/treatment";
import { EncounterTabs } from "./EncounterTabs";
import { TreatmentPending } from "./TreatmentPending";

/** An address that names an earlier part of a treatment which goes on leads to the bed, at the same tab and time. */
function useBedIfLive(encounter: number | undefined): boolean {
  const live = station.beds.value.some((bed) => bed.info.value.encounter === encounter);
  useLayoutEffect(() => {
    const { tab, t } = route.peek();
    if (live) replaceAddress(address("encounter", encounter, tab, t));
  }, [live, encounter]);
  return live;
}

export function PastEncounterView({ id }: { id: number }) {
  const stored = useTreatment(id);
  const treatment = stored.data;
  const live = useBedIfLive(treatment?.encounter);
  if (!treatment || live) return <TreatmentPending encounter={id} of={stored} />;
  const { encounter, patient, parts, start, end, follows } = treatment;
  return (
    <div class="page">
      <Heading
        title={
          <>
            <span class="bed-badge past">{end === null ? "Not live" : "Ended"}</span> <PatientLink patient={patient} />
          </>
        }
        details={[
          ...patientDetails(patient),
          ...flagTexts(treatment),
          bedsText(parts),
          period(start, end),
          end !== null && duration(end - start),
          treatment.turbulence.ppg !== null && teachingText(treatment.teaching),
        ]}
      >
        {mayAct.value && (
          <>
            <button onClick={() => openDialog(<NoteDialog encounter={encounter} end={end ?? undefined} />)}>
              <NotebookPen /> Log event
            </button>
            <button onClick={() => openDialog(<IdentifyDialog encounter={encounter} of={treatment} />)}>
              <UserPen /> Edit patient
            </button>
          </>
        )}
      </Heading>
      {follows && <SamePatient of={{ encounter, follows }} />}
      <Unconfirmed treatment={treatment} />
      <EncounterTabs treatment={treatment} now={station.time.peek()} />
    </div>
  );
}
