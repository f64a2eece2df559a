import { act } from "../api/client";
import type { EncounterSpan, Treatment } from "../api/responses";
import { mayAct } from "../api/session";
import type { Span } from "../chart/geometry";
import { nameInText } from "../text/patient";
import { gapsText, partText } from "../text/treatment";
import { FormDialog, openDialog } from "../ui/Dialog";
import { isJoined, joinedParts } from "./parts";

function SeparateDialog({ treatment, part }: { treatment: Treatment; part: EncounterSpan }) {
  return (
    <FormDialog
      title="Not the same patient"
      verb="Take it out"
      done="Taken out of the treatment"
      action={() => act("PATCH", `encounters/${part.encounter}`, { same_patient: false })}
    >
      <p>
        <strong>{partText(part)}</strong>
      </p>
      <p>
        This recording leaves the treatment of <bdi>{nameInText(treatment.patient)}</bdi>, with its alerts and logged
        events. It then has no name, and the usual limits.
      </p>
    </FormDialog>
  );
}

/** States a joined treatment's gaps, and lets a nurse undo a wrong join. */
export function TreatmentParts({ treatment, gaps }: { treatment: Treatment; gaps: Span[] }) {
  if (!isJoined(treatment)) return null;
  return (
    <section class="card treatment-parts" aria-label="Parts of this treatment">
      <p>
        <strong>One treatment in {treatment.parts.length} parts.</strong> {gaps.length > 0 && gapsText(gaps)}
      </p>
      <ul>
        {joinedParts(treatment).map((part) => (
          <li key={part.encounter}>
            <span>Joined: {partText(part)}</span>
            {mayAct.value && (
              <button onClick={() => openDialog(<SeparateDialog treatment={treatment} part={part} />)}>
                Not the same patient…
              </button>
            )}
          </li>
        ))}
      </ul>
    </section>
  );
}
