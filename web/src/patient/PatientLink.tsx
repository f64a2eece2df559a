import type { Patient } from "../api/events";
import { mayAct } from "../api/session";
import { address } from "../shell/address";
import { patientName } from "../text/patient";

/** The name, leading to the patient's history if there is one. */
export function PatientLink({ patient }: { patient: Patient | null }) {
  const name = <bdi>{patientName(patient)}</bdi>;
  return patient?.id && mayAct.value ? <a href={address("patient", patient.id)}>{name}</a> : name;
}
