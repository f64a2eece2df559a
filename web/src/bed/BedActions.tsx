import {
  Bell,
  BellMinus,
  BellOff,
  Ellipsis,
  NotebookPen,
  SlidersHorizontal,
  UserMinus,
  UserPen,
  UserPlus,
} from "lucide-preact";
import type { VNode } from "preact";
import { actOn } from "../api/client";
import type { BedInfo } from "../api/events";
import { mayAct } from "../api/session";
import type { Bed } from "../live/bed";
import { AdmitDialog, IdentifyDialog } from "../patient/identityDialogs";
import { Dialog, FormDialog, openDialog } from "../ui/Dialog";
import { GuardedButton } from "../ui/GuardedButton";
import { reportFailure } from "../ui/Toast";
import { isNamed, patientName } from "../text/patient";
import { bedName } from "../text/values";
import { LimitsDialog } from "./LimitsDialog";
import { MoveDialog } from "./MoveDialog";
import { NoteDialog } from "./NoteDialog";
import { NoticesDialog } from "./NoticesDialog";

type OfBed = { info: BedInfo };

const PLAIN_ACTIONS = {
  relearn: {
    verb: "Relearn",
    effect:
      "Learns the normal beat and pulse anew, and discards what an ECG taught the oximeter. Do this when normal beats are marked as VPBs.",
    done: "Relearning",
  },
  standby: {
    verb: "Standby",
    effect:
      "For a break. Closes the alerts. The next signal asks whether it is the same patient, and the treatment then goes on.",
    done: "In standby",
  },
  discharge: {
    verb: "Discharge",
    effect: "Ends this treatment and its alerts. The recording is kept under Patients.",
    done: "Discharged",
  },
};

const RELEARN_DEFERRED = "Not relearning yet: it waits until the emergency is over";

function ConfirmDialog({ info, action }: OfBed & { action: keyof typeof PLAIN_ACTIONS }) {
  const { verb, effect, done } = PLAIN_ACTIONS[action];
  return (
    <FormDialog
      title={`${verb}: ${bedName(info.bed)}`}
      verb={verb}
      done={({ deferred }) => (deferred ? RELEARN_DEFERRED : done)}
      action={() => actOn(info, action)}
    >
      <p>
        <strong>{patientName(info.patient ?? info.expects?.patient ?? null)}</strong>
      </p>
      <p>{effect}</p>
    </FormDialog>
  );
}

function MoreDialog({ info }: OfBed) {
  const plain = (action: keyof typeof PLAIN_ACTIONS): [string, string, VNode] => [
    PLAIN_ACTIONS[action].verb,
    PLAIN_ACTIONS[action].effect,
    <ConfirmDialog key={action} info={info} action={action} />,
  ];
  const choices: [string, string, VNode][] = [
    plain("discharge"),
    ["Admit the next patient", "Ends this treatment and starts a new one.", <AdmitDialog key="admit" info={info} />],
    ["Move to another bed", "The recording and the limits go along.", <MoveDialog key="move" info={info} />],
    plain("standby"),
    plain("relearn"),
  ];
  return (
    <Dialog title={bedName(info.bed)}>
      <div class="menu">
        {choices.map(([text, effect, dialog]) => (
          <button key={text} onClick={() => openDialog(dialog)}>
            <strong>{text}</strong> <span>{effect}</span>
          </button>
        ))}
      </div>
    </Dialog>
  );
}

/** Guarded, so that a press meant for a lesser alert cannot silence a red one that has just come. */
function PauseSound({ bed }: { bed: Bed }) {
  const info = bed.info.value;
  const action = info.audio_pause ? "resume-audio" : "pause-audio";
  const red = bed.allAlerts.value.filter(({ priority }) => priority === "high").map(({ id }) => id);
  return (
    <GuardedButton
      subject={[action, ...red.sort()].join()}
      onPress={() => void actOn(info, action).catch(reportFailure)}
    >
      {info.audio_pause ? <Bell /> : <BellOff />} {info.audio_pause ? "Resume sound" : "Pause sound"}
    </GuardedButton>
  );
}

export function BedActions({ bed }: { bed: Bed }) {
  const info = bed.info.value;
  const { encounter, patient, expects } = info;
  if (!mayAct.value || info.state === "unreachable") return null;
  if (encounter === null) {
    return (
      <>
        {expects && (
          <button onClick={() => openDialog(<ConfirmDialog info={info} action="discharge" />)}>
            <UserMinus /> Discharge
          </button>
        )}
        <button class="primary" onClick={() => openDialog(<AdmitDialog info={info} />)}>
          <UserPlus /> Admit
        </button>
      </>
    );
  }
  return (
    <>
      <PauseSound bed={bed} />
      <button onClick={() => openDialog(<NoteDialog encounter={encounter} />)}>
        <NotebookPen /> Log event
      </button>
      <button onClick={() => openDialog(<LimitsDialog info={info} />)}>
        <SlidersHorizontal /> Limits
      </button>
      {info.notices && (
        <button onClick={() => openDialog(<NoticesDialog info={info} />)}>
          <BellMinus /> Alert sounds
        </button>
      )}
      <button
        class={isNamed(patient) ? "" : "primary"}
        onClick={() => openDialog(<IdentifyDialog encounter={encounter} of={info} />)}
      >
        <UserPen /> {isNamed(patient) ? "Edit patient" : "Add name"}
      </button>
      <button onClick={() => openDialog(<MoreDialog info={info} />)}>
        <Ellipsis /> Discharge, move…
      </button>
    </>
  );
}
