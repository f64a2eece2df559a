import { useState } from "preact/hooks";
import { act } from "../api/client";
import type { Note } from "../api/events";
import { station } from "../live/station";
import { partAt } from "../treatment/parts";
import { useTreatment } from "../treatment/useTreatment";
import { type Fields, FormDialog } from "../ui/Dialog";
import { Choice } from "../ui/parts";
import { lastTimeAt } from "../text/time";
import { NOTE_KINDS } from "../text/values";

/** Offered as buttons, because typing in gloves is slow. */
const COMMON_SYMPTOMS = ["Dizziness", "Cramps", "Nausea", "Chest pain", "Short of breath", "Palpitations"];

/** Pass `end` for an encounter that has ended. The event's time is then required. */
export function NoteDialog({ encounter, end }: { encounter: number; end?: number }) {
  const [kind, setKind] = useState<Note["kind"]>("blood-pressure");
  const [text, setText] = useState("");
  const parts = useTreatment(encounter).data?.parts ?? [];
  const hasPressure = kind === "blood-pressure" || kind === "hypotension";

  const save = (field: Fields) => {
    const number = (name: string) => (field(name) === null ? undefined : Number(field(name)));
    const time = field("time");
    const t = time === null ? undefined : lastTimeAt(time, end ?? station.time.value);
    const part = t === undefined ? undefined : partAt(parts, t);
    return act("POST", `encounters/${part?.encounter ?? encounter}/notes`, {
      kind,
      systolic: number("systolic"),
      diastolic: number("diastolic"),
      text: field("text") ?? undefined,
      t,
    });
  };

  return (
    <FormDialog title="Log an event" verb="Log" done="Logged" action={save}>
      <Choice
        label="Kind"
        options={Object.entries(NOTE_KINDS) as [Note["kind"], string][]}
        chosen={kind}
        choose={setKind}
      />
      {hasPressure && (
        <div class="fields">
          <label>
            Systolic, mmHg
            <input name="systolic" type="number" inputMode="numeric" required={kind === "blood-pressure"} />
          </label>
          <label>
            Diastolic, mmHg
            <input name="diastolic" type="number" inputMode="numeric" required={kind === "blood-pressure"} />
          </label>
        </div>
      )}
      {kind === "symptom" && (
        <div class="tools">
          {COMMON_SYMPTOMS.map((symptom) => (
            <button
              key={symptom}
              type="button"
              onClick={() => setText(text ? `${text}, ${symptom.toLowerCase()}` : symptom)}
            >
              {symptom}
            </button>
          ))}
        </div>
      )}
      <label>
        {hasPressure ? "Remark, if any" : "What happened"}
        <input
          name="text"
          value={text}
          required={!hasPressure}
          onInput={(event) => setText(event.currentTarget.value)}
        />
      </label>
      <label>
        {end ? "Time" : "Time, if not just now"}
        <input name="time" type="time" required={!!end} />
      </label>
    </FormDialog>
  );
}
