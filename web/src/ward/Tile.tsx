import { Check } from "lucide-preact";
import { Acknowledge, AlertTags, PriorityMark } from "../alerts/parts";
import { alertClasses, gravest } from "../alerts/urgency";
import type { Alert } from "../api/events";
import { Monitor } from "../bed/Monitor";
import { AudioPause, Elapsed, RhythmTags, SignalQuality, TurbulenceLine, TurnedDown } from "../bed/status";
import type { Bed } from "../live/bed";
import { address } from "../shell/address";
import { treatmentOf } from "../treatment/parts";
import { SamePatient } from "../treatment/SamePatient";
import { useBedTreatment } from "../treatment/useTreatment";
import { absentPrefix, isNamed, patientName } from "../text/patient";
import { clock } from "../text/time";
import { bedName } from "../text/values";

/** A bed name with more characters than this is set smaller. */
const LONG_NAME = 10;

function TileAlert({ alert, others }: { alert: Alert; others: number }) {
  const { priority, title, acknowledged } = alert;
  return (
    <span class="tile-alert">
      <PriorityMark priority={priority} />
      <strong>{title}</strong>
      <AlertTags alert={alert} />
      {others > 0 && <span class="others">+{others}</span>}
      {acknowledged && (
        <small>
          <Check aria-label="Acknowledged by" /> {acknowledged.by} {clock(acknowledged.t)}
        </small>
      )}
    </span>
  );
}

/** Kept apart from the header, which has the present patient's name. */
function PreviousPatientAlert({ bed }: { bed: Bed }) {
  const [first, ...others] = bed.previousPatientAlerts.value;
  if (!first) return null;
  return (
    <div class={`tile-previous alert ${alertClasses(first)}`}>
      <TileAlert alert={first} others={others.length} />
      <Acknowledge alert={first} />
    </div>
  );
}

/** Only a treatment that has been joined begins before the bed's encounter, so only that one is read. */
function TreatmentElapsed({ bed }: { bed: Bed }) {
  const info = bed.info.value;
  const joined = treatmentOf(info) !== info.encounter;
  const treatment = useBedTreatment(info, { wanted: joined }).data;
  const start = joined ? treatment?.start : info.start;
  return start == null ? null : <Elapsed bed={bed} start={start} />;
}

export function Tile({ bed }: { bed: Bed }) {
  const { state, patient, follows, node, encounter, absent } = bed.info.value;
  const first = bed.alerts.value[0];
  // The header may show a lesser alert that nobody has acknowledged. The frame keeps the gravest one's colour.
  const frame = gravest(bed.alerts.value)?.priority;
  const shortName = node ? bed.name.slice(node.length + 1) : bed.name;
  return (
    <article class="tile-cell" aria-label={bedName(bed.name)}>
      <div class={`tile ${absent ? "absent" : state} ${frame ? `alerting ${frame}` : ""}`}>
        <header class={first && `alert ${alertClasses(first)}`}>
          <h2 class={shortName.length > LONG_NAME ? "long" : ""}>
            <a href={address("bed", bed.name)} aria-label={`Open ${bedName(bed.name)}`}>
              {node && <small>{node}/</small>}
              {shortName}
            </a>
          </h2>
          <bdi class={`name ${isNamed(patient) && !absent ? "" : "unnamed"}`}>
            {absentPrefix(bed.info.value)}
            {encounter !== null && patientName(patient)}
          </bdi>
          {first && <TileAlert alert={first} others={bed.alerts.value.length - 1} />}
          <TreatmentElapsed bed={bed} />
          {first && <Acknowledge alert={first} />}
        </header>
        <Monitor bed={bed} />
        {state === "monitoring" && (!absent || follows) && (
          <div class="tile-foot">
            {follows ? <SamePatient of={{ encounter: encounter!, follows }} brief /> : <TurbulenceLine bed={bed} />}
            <RhythmTags bed={bed} />
            <TurnedDown bed={bed} />
            <AudioPause bed={bed} />
            <SignalQuality bed={bed} />
          </div>
        )}
        <PreviousPatientAlert bed={bed} />
      </div>
    </article>
  );
}
