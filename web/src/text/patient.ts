import type { Patient } from "../api/events";
import { namesHidden } from "../shell/preferences";
import { birthday } from "./time";

export const isNamed = (patient: Patient | null): patient is Patient => !!(patient?.name || patient?.id);

export function patientName(patient: Patient | null): string {
  if (!isNamed(patient)) return "No name yet";
  return namesHidden.value ? "Name hidden" : patient.name || `No. ${patient.id}`;
}

export function patientDetails(patient: Patient | null): string[] {
  if (!patient || namesHidden.value) return [];
  return [patient.name && patient.id && `No. ${patient.id}`, patient.born && `Born ${birthday(patient.born)}`].filter(
    (detail) => typeof detail === "string" && detail !== "",
  ) as string[];
}
