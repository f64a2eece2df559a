// What staff are told and asked about the bed that a patient moves to.
import { isLasting } from "../alerts/urgency";
import { type Alert, type BedInfo, type Numbers, SOURCES } from "../api/events";
import type { Confirmation } from "../ui/SecondLookDialog";

const NO_SIGNAL = [null, "off", "lost"];

/** `alerts` are those of the bed's present patient, the most urgent first. */
export const lastingPatientAlert = (alerts: Alert[]) =>
  alerts.find((each) => each.class === "physiological" && isLasting(each));

export function occupancyText(info: BedInfo, numbers: Numbers | null, alerts: Alert[]): string {
  const { state, patient, absent, expects, follows } = info;
  if (patient?.name || patient?.id) return "has a patient";
  const alert = lastingPatientAlert(alerts);
  if (alert) return `monitoring someone unnamed: ${alert.title}`;
  // A bed whose numbers are missing is not called free.
  const silent = absent || (numbers && SOURCES.every((source) => NO_SIGNAL.includes(numbers[source])));
  if (state !== "standby" && !silent) return "monitoring someone unnamed";
  if (expects || follows) return "expects a patient back";
  return state === "standby" ? "in standby" : "no signal";
}

const JOIN = { text: "It is this patient: join what was recorded", adds: { same_patient: true } };
const END = { text: "It is somebody else: end that recording", adds: { same_patient: false } };
const JOIN_EFFECT = "The alerts there go on.";
const END_EFFECT = "That person is then no longer monitored.";
const LIKELY = "Likely";

export function moveConfirmations(question: string, targetAbsent: boolean): Confirmation[] {
  const whyOther = targetAbsent ? "The signal there stopped long ago." : "Both beds had a signal at the same time.";
  switch (question) {
    case "target-likely-same-patient":
      return [
        { ...JOIN, tag: LIKELY, detail: `The signal there began after this bed's stopped. ${JOIN_EFFECT}` },
        { ...END, detail: END_EFFECT },
      ];
    case "target-likely-other-patient":
      return [
        { ...JOIN, detail: JOIN_EFFECT },
        { ...END, tag: LIKELY, detail: `${whyOther} ${END_EFFECT}` },
      ];
    default:
      return [{ text: "I have checked that the bed is free" }];
  }
}
