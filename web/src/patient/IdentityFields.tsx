import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { query } from "../api/client";
import type { Patient, PatientFlags } from "../api/events";
import type { PatientMatch } from "../api/responses";
import { useResource } from "../api/useResource";
import { namesHidden } from "../shell/preferences";
import { birthday } from "../text/time";
import { useDebounced } from "../ui/hooks";
import type { Identified, Identity } from "./identity";

const MAX_SUGGESTED = 3;
const TYPING_MS = 200;

interface Props {
  /** The bed or encounter. That of a node of release 1 lacks a flag, which is then not offered. */
  of: Identified;
  typed: Identity;
  edit: (changes: Partial<Identity>) => void;
}

/** Suggests known patients, because a mistyped number would split a patient's history in two. */
export function IdentityFields({ of, typed, edit }: Props) {
  const [search, setSearch] = useState("");
  const q = useDebounced(search.trim(), TYPING_MS);
  const searching = q.length >= 2 && search !== "";
  const found = useResource<PatientMatch[]>(searching ? `patients${query({ q })}` : null).data;
  // A screen that hides names is one that other patients can see.
  const matches = found?.filter(({ id }) => !namesHidden.value || id?.toLowerCase() === q.toLowerCase());
  const type = (key: keyof Patient) => (event: { currentTarget: HTMLInputElement }) => {
    edit({ [key]: event.currentTarget.value });
    if (key !== "born") setSearch(event.currentTarget.value);
  };
  const choose = ({ id, name, born }: Patient) => {
    edit({ id, name, born });
    setSearch("");
  };
  const flag = (key: keyof PatientFlags, label: ComponentChildren) =>
    of[key] !== undefined && (
      <label class="check">
        <input
          type="checkbox"
          checked={typed[key]}
          onChange={(event) => edit({ [key]: event.currentTarget.checked })}
        />
        {label}
      </label>
    );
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
              <strong>{!namesHidden.value && match.name}</strong>{" "}
              <span>
                Returning patient, no. {match.id}
                {match.born && !namesHidden.value && `, born ${birthday(match.born)}`}
              </span>
            </button>
          ))}
        </div>
      )}
      <p class="hint">The number joins a patient's treatments into a history.</p>
      <div>
        {flag("paced", "Has a pacemaker")}
        {flag(
          "usual_wide_qrs",
          <span>
            Wide beats are usual for this patient <small>As in bundle branch block</small>
          </span>,
        )}
        {flag(
          "known_af",
          <span>
            Known AF <small>It is then only logged. Rate alerts still sound</small>
          </span>,
        )}
        {flag(
          "cuff_on_probe_arm",
          <span>
            Blood-pressure cuff on the probe's arm <small>A short stop of the pulse is then shown without sound</small>
          </span>,
        )}
      </div>
    </>
  );
}
