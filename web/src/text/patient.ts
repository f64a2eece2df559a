import { type BedInfo, FLAGS, type Patient, type PatientFlags } from "../api/events";
import type { Identified } from "../patient/identity";
import { namesHidden } from "../shell/preferences";
import { birthday } from "./time";

export const isNamed = (patient: Patient | null): patient is Patient => !!(patient?.name || patient?.id);

export function patientName(patient: Patient | null): string {
  if (!isNamed(patient)) return "No name yet";
  return namesHidden.value ? "Name hidden" : patient.name || `No. ${patient.id}`;
}

const FLAG_TEXTS: Record<keyof PatientFlags, string> = {
  paced: "Pacemaker",
  usual_wide_qrs: "Wide beats are usual",
  known_af: "Known AF",
  cuff_on_probe_arm: "Cuff on the probe's arm",
};

export const flagTexts = (of: Identified) => FLAGS.filter((flag) => of[flag]).map((flag) => FLAG_TEXTS[flag]);

/** The name in the middle of a sentence. */
export const nameInText = (patient: Patient | null) =>
  isNamed(patient) && !namesHidden.value ? patientName(patient) : "the patient";

export function patientDetails(patient: Patient | null): string[] {
  if (!patient || namesHidden.value) return [];
  return [patient.name && patient.id && `No. ${patient.id}`, patient.born && `Born ${birthday(patient.born)}`].filter(
    (detail) => typeof detail === "string" && detail !== "",
  ) as string[];
}

/** The patient of an absent bed has not been seen for long, so the name alone would mislead. */
export const absentPrefix = ({ absent, patient }: BedInfo) => (absent && isNamed(patient) ? "Last here: " : "");
