import { act } from "../api/client";
import type { Follows } from "../api/events";
import { mayAct } from "../api/session";
import { namesHidden } from "../shell/preferences";
import { GuardedButton } from "../ui/GuardedButton";
import { reportFailure } from "../ui/Toast";
import { isNamed, patientName } from "../text/patient";

/** Asked when a signal returns to a chair that was empty: the monitor cannot know who is sitting there. */
export function SamePatient({ of, brief = false }: { of: { encounter: number; follows: Follows }; brief?: boolean }) {
  const { patient } = of.follows;
  const answer = (same_patient: boolean) =>
    void act("PATCH", `encounters/${of.encounter}`, { same_patient }).catch(reportFailure);
  return (
    <div class="same-patient" role="group" aria-label="Same patient?">
      <span>
        <strong>Same patient?</strong> {!brief && "The signal came back after a break. "}
        {isNamed(patient) && !namesHidden.value && (
          <>
            Before: <bdi>{patientName(patient)}</bdi>
          </>
        )}
      </span>
      {!brief && mayAct.value && (
        <>
          <GuardedButton subject={of.encounter} onPress={() => answer(true)}>
            Yes, the same
          </GuardedButton>
          <GuardedButton subject={of.encounter} onPress={() => answer(false)}>
            No, someone else
          </GuardedButton>
        </>
      )}
    </div>
  );
}
