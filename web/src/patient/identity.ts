// What the form for a patient's identity sends.
import { FLAGS, type Patient, type PatientFlags } from "../api/events";

export type Identity = Patient & PatientFlags;

/** As a bed or an encounter has it. */
export type Identified = { patient: Patient | null } & { [Flag in keyof PatientFlags]?: boolean | null };

const TEXTS = ["id", "name", "born"] as const;

export const identityOf = (of: Identified): Identity => ({
  ...{ id: null, name: null, born: null },
  ...of.patient,
  ...(Object.fromEntries(FLAGS.map((flag) => [flag, !!of[flag]])) as PatientFlags),
});

export const NOBODY = identityOf({ patient: null });

const trimmed = (text: string | null) => text?.trim() || null;

/**
 * Only what was changed. An untouched field must not undo a colleague's entry or a flag that comes with a returning
 * patient, and a node of release 1 refuses the flags that it lacks.
 */
export function changesTo(before: Identity, typed: Identity): Partial<Identified> {
  const patient = { id: trimmed(typed.id), name: trimmed(typed.name), born: trimmed(typed.born) };
  const changes: Partial<Identified> = {};
  if (TEXTS.some((key) => patient[key] !== before[key]))
    changes.patient = TEXTS.some((key) => patient[key]) ? patient : null;
  for (const flag of FLAGS) if (typed[flag] !== before[flag]) changes[flag] = typed[flag];
  return changes;
}

/** The number tells people apart. Without one, the name and the date of birth do. */
export function mayBeAnotherPerson(before: Patient, typed: Patient): boolean {
  const telling = before.id ? (["id"] as const) : TEXTS.filter((key) => before[key]);
  return telling.some((key) => trimmed(typed[key]) !== before[key]);
}
