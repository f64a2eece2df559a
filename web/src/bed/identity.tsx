import { useState } from "preact/hooks";
import type { PatientMatch } from "../api/responses";
import { act, actOn, query } from "../api/client";
import type { BedInfo, Patient } from "../api/events";
import { useResource } from "../api/useResource";
import { type Fields, FormDialog } from "../ui/Dialog";
import { useDebounced } from "../ui/hooks";
import { patientName } from "../text/patient";
import { birthday } from "../text/time";
import { bedName } from "../text/values";

const NOBODY = { id: null, name: null, born: null };
const MAX_SUGGESTED = 3;
const TYPING_MS = 200;

function identityIn(field: Fields) {
  const patient = { id: field("number"), name: field("name"), born: field("born") };
  return { patient: Object.values(patient).some(Boolean) ? patient : null, paced: field("paced") !== null };
}

/** Suggests known patients, because a mistyped number would split a patient's history in two. */
function IdentityFields({ patient, paced }: { patient: Patient | null; paced: boolean }) {
  const [typed, setTyped] = useState<Patient>(patient ?? NOBODY);
  const [search, setSearch] = useState("");
  const q = useDebounced(search.trim(), TYPING_MS);
  const searching = q.length >= 2 && search !== "";
  const matches = useResource<PatientMatch[]>(searching ? `patients${query({ q })}` : null).data;
  const type = (key: keyof Patient) => (event: { currentTarget: HTMLInputElement }) => {
    setTyped({ ...typed, [key]: event.currentTarget.value });
    if (key !== "born") setSearch(event.currentTarget.value);
  };
  const choose = (match: Patient) => {
    setTyped(match);
    setSearch("");
  };
  return (
    <>
      <label>
        Name
        <input name="name" value={typed.name ?? ""} onInput={type("name")} />
      </label>
      <div class="fields">
        <label>
          Patient number
          <input name="number" value={typed.id ?? ""} onInput={type("id")} />
        </label>
        <label>
          Date of birth
          <input name="born" type="date" max="9999-12-31" value={typed.born ?? ""} onInput={type("born")} />
        </label>
      </div>
      {searching && !!matches?.length && (
        <div class="menu" role="group" aria-label="Returning patients">
          {matches.slice(0, MAX_SUGGESTED).map((match) => (
            <button key={match.id} type="button" onClick={() => choose(match)}>
              <strong>{match.name}</strong>{" "}
              <span>
                Returning patient, no. {match.id}
                {match.born && `, born ${birthday(match.born)}`}
              </span>
            </button>
          ))}
        </div>
      )}
      <label class="check">
        <input name="paced" type="checkbox" defaultChecked={paced} /> Has a pacemaker
      </label>
      <p class="hint">The number joins a patient's treatments into a history.</p>
    </>
  );
}

export function AdmitDialog({ info }: { info: BedInfo }) {
  return (
    <FormDialog
      title={`Admit to ${bedName(info.bed)}`}
      verb="Admit"
      done="Admitted"
      action={(field) => actOn(info, "admit", identityIn(field))}
    >
      {info.encounter !== null && <p>This ends the present treatment ({patientName(info.patient)}).</p>}
      <IdentityFields patient={null} paced={false} />
    </FormDialog>
  );
}

export function IdentifyDialog(props: { encounter: number; patient: Patient | null; paced: boolean }) {
  return (
    <FormDialog
      title="Who is this?"
      verb="Save"
      done="Saved"
      action={(field) => act("PATCH", `encounters/${props.encounter}`, identityIn(field))}
    >
      <p>This names the whole recording, from its start. For the next patient in the bed, use Admit.</p>
      <IdentityFields patient={props.patient} paced={props.paced} />
    </FormDialog>
  );
}
