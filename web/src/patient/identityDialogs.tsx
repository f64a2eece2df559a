import { useState } from "preact/hooks";
import { act, actOn } from "../api/client";
import type { BedInfo } from "../api/events";
import type { EncounterSpan } from "../api/responses";
import { patientName } from "../text/patient";
import { partText } from "../text/treatment";
import { bedName } from "../text/values";
import { isJoined } from "../treatment/parts";
import { useTreatment } from "../treatment/useTreatment";
import { type Answer, Question } from "../ui/Question";
import { SecondLookDialog } from "../ui/SecondLookDialog";
import { changesTo, type Identified, type Identity, identityOf, mayBeAnotherPerson, NOBODY } from "./identity";
import { IdentityFields } from "./IdentityFields";

export const confirmIdentity = () => [{ text: "I have checked who this is, and the number is right" }];

export function AdmitDialog({ info }: { info: BedInfo }) {
  const [typed, setTyped] = useState(NOBODY);
  const entered = changesTo(NOBODY, typed);
  return (
    <SecondLookDialog
      title={`Admit to ${bedName(info.bed)}`}
      verb="Admit"
      done="Admitted"
      subject={entered.patient ?? null}
      send={(confirmation) => actOn(info, "admit", { ...entered, ...confirmation })}
      confirmations={confirmIdentity}
    >
      {info.encounter !== null && <p>This ends the present treatment ({patientName(info.patient)}).</p>}
      <IdentityFields of={info} typed={typed} edit={(changes) => setTyped({ ...typed, ...changes })} />
    </SecondLookDialog>
  );
}

interface Correction extends Answer {
  same_patient: boolean;
}

const correctionsOf = (part: EncounterSpan | undefined): Correction[] => [
  { same_patient: true, text: "It was mistyped", detail: "Corrects the whole treatment." },
  {
    same_patient: false,
    text: "This is another person",
    detail: `Takes one recording${part ? ` (${partText(part)})` : ""} out of the treatment. Enter their details above.`,
  },
];

interface IdentifyProps {
  encounter: number;
  of: Identified & { treatment?: number | null };
}

export function IdentifyDialog({ encounter, of }: IdentifyProps) {
  const [edits, setEdits] = useState<Partial<Identity>>({});
  const [chosen, choose] = useState<Correction>();
  const stored = useTreatment(encounter).data;
  // A patient can be named also while the store does not answer.
  const joined = stored ? isJoined(stored) : (of.treatment ?? encounter) !== encounter;
  const before = identityOf(of);
  const asks = joined && mayBeAnotherPerson(before, { ...before, ...edits });
  const same_patient = asks ? chosen?.same_patient : undefined;
  // Another person keeps nothing of the first one's that was merely left standing in the form.
  const kept = same_patient === false ? NOBODY : before;
  const typed = { ...kept, ...edits };
  const changes = { ...changesTo(kept, typed), ...(asks && { same_patient }) };
  return (
    <SecondLookDialog
      title="Who is this?"
      verb="Save"
      done="Saved"
      subject={[changes.patient, same_patient]}
      send={async (confirmation) =>
        Object.keys(changes).length && act("PATCH", `encounters/${encounter}`, { ...changes, ...confirmation })
      }
      confirmations={confirmIdentity}
    >
      <p>This names the whole treatment, from its start. For the next patient in the bed, use Admit.</p>
      <IdentityFields of={of} typed={typed} edit={(more) => setEdits({ ...edits, ...more })} />
      {asks && (
        <Question
          title="Mistyped, or another person?"
          answers={correctionsOf(stored?.parts.find((part) => part.encounter === encounter))}
          {...{ chosen, choose }}
          whileTyping
        >
          This treatment was joined from several recordings.
        </Question>
      )}
    </SecondLookDialog>
  );
}
