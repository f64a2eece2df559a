// Asked when a signal returns to a chair that was empty: the monitor cannot know who is sitting there.
import type { ComponentChildren } from "preact";
import { act, type Doubt, doubtIn } from "../api/client";
import type { Follows, Patient } from "../api/events";
import type { Treatment } from "../api/responses";
import { mayAct } from "../api/session";
import { confirmIdentity } from "../patient/identityDialogs";
import { address } from "../shell/address";
import { namesHidden } from "../shell/preferences";
import { isNamed, nameInText, patientName } from "../text/patient";
import { partText } from "../text/treatment";
import { openDialog } from "../ui/Dialog";
import { GuardedButton } from "../ui/GuardedButton";
import { SecondLookDialog } from "../ui/SecondLookDialog";
import { reportFailure } from "../ui/Toast";
import { useTreatment } from "./useTreatment";

/** `patient` is the one who was there before `encounter`. */
interface Asked {
  encounter: number;
  patient: Patient | null;
}

const answer = (encounter: number, same_patient: boolean, confirmation = {}) =>
  act("PATCH", `encounters/${encounter}`, { same_patient, ...confirmation });

function DoubtDialog({ encounter, patient, doubt }: Asked & { doubt: Doubt }) {
  return (
    <SecondLookDialog
      title="Same patient?"
      verb="Join"
      done="Joined"
      subject={encounter}
      send={(confirmation) => answer(encounter, true, confirmation)}
      confirmations={confirmIdentity}
      doubt={doubt}
    >
      <p>
        <strong>{patientName(patient)}</strong>
      </p>
    </SecondLookDialog>
  );
}

function Answers({ encounter, patient }: Asked) {
  const onFailure = (error: unknown) => {
    const doubt = doubtIn(error);
    if (doubt) openDialog(<DoubtDialog {...{ encounter, patient, doubt }} />);
    else reportFailure(error);
  };
  if (!mayAct.value) return null;
  return (
    <>
      <GuardedButton subject={encounter} onPress={() => void answer(encounter, true).catch(onFailure)}>
        Yes, the same
      </GuardedButton>
      <GuardedButton subject={encounter} onPress={() => void answer(encounter, false).catch(reportFailure)}>
        No, someone else
      </GuardedButton>
    </>
  );
}

function Banner({ title, asked, children }: { title: string; asked?: Asked; children: ComponentChildren }) {
  return (
    <div class="same-patient" role="group" aria-label={title}>
      <span>
        <strong>{title}</strong> {children}
      </span>
      {asked && <Answers {...asked} />}
    </div>
  );
}

/** On the unnamed encounter. */
export function SamePatient({ of, brief = false }: { of: { encounter: number; follows: Follows }; brief?: boolean }) {
  const { patient } = of.follows;
  return (
    <Banner title="Same patient?" asked={brief ? undefined : { encounter: of.encounter, patient }}>
      {!brief && "The signal came back after a break. "}
      {isNamed(patient) && !namesHidden.value && (
        <>
          Before: <bdi>{patientName(patient)}</bdi>
        </>
      )}
    </Banner>
  );
}

/** On the treatment that unnamed encounters may belong to. */
export function Unconfirmed({ treatment: { unconfirmed, patient } }: { treatment: Treatment }) {
  return (
    <>
      {unconfirmed.map((part) => (
        <Banner key={part.encounter} title="Also this patient?" asked={{ encounter: part.encounter, patient }}>
          A recording without a name may be of <bdi>{nameInText(patient)}</bdi>:{" "}
          {mayAct.value ? <a href={address("encounter", part.encounter)}>{partText(part)}</a> : partText(part)}
        </Banner>
      ))}
    </>
  );
}

/** The same, for a view that has not read the treatment. Give it the encounter as its key. */
export function UnconfirmedOf({ encounter }: { encounter: number }) {
  const { data } = useTreatment(mayAct.value ? encounter : null);
  return data && <Unconfirmed treatment={data} />;
}
