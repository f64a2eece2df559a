import { Check } from "lucide-preact";
import { Acknowledge, AlertTags, PriorityMark } from "../alerts/parts";
import { alertClasses, unacknowledgedFirst } from "../alerts/urgency";
import type { Alert } from "../api/events";
import { Monitor } from "../bed/Monitor";
import { SamePatient } from "../bed/SamePatient";
import { AudioPause, Elapsed, RhythmTag, SignalQuality, TurbulenceLine } from "../bed/status";
import type { Bed } from "../live/bed";
import { address } from "../shell/address";
import { isNamed, patientName } from "../text/patient";
import { clock } from "../text/time";
import { bedName } from "../text/values";

function TileAlert({ alert, others }: { alert: Alert; others: number }) {
  const { priority, title, acknowledged } = alert;
  return (
    <span class="tile-alert">
      <PriorityMark priority={priority} />
      <strong>{title}</strong>
      <AlertTags alert={alert} most={1} />
      {others > 0 && <span>+{others}</span>}
      {acknowledged && (
        <small>
          <Check aria-label="Acknowledged by" /> {acknowledged.by} {clock(acknowledged.t)}
        </small>
      )}
    </span>
  );
}

export function Tile({ bed }: { bed: Bed }) {
  const { state, patient, follows, node, encounter } = bed.info.value;
  // The frame has the gravest alert's colour, but a lesser one that nobody has answered must still be read.
  const gravest = bed.alerts.value[0];
  const first = unacknowledgedFirst(bed.alerts.value)[0];
  return (
    <article class="tile-cell" aria-label={bedName(bed.name)}>
      <div class={`tile ${state} ${gravest ? `alerting ${gravest.priority}` : ""}`}>
        <header class={first && `alert ${alertClasses(first)}`}>
          <h2>
            <a href={address("bed", bed.name)} aria-label={`Open ${bedName(bed.name)}`}>
              {node && <small>{node}/</small>}
              {node ? bed.name.slice(node.length + 1) : bed.name}
            </a>
          </h2>
          <div class="who">
            <bdi class={`name ${isNamed(patient) ? "" : "unnamed"}`}>{encounter !== null && patientName(patient)}</bdi>
            {first && <TileAlert alert={first} others={bed.alerts.value.length - 1} />}
          </div>
          <Elapsed bed={bed} />
          {first && <Acknowledge alert={first} />}
        </header>
        <Monitor key={encounter} bed={bed} />
        {state === "monitoring" && (
          <div class="tile-foot">
            {follows ? <SamePatient of={{ encounter: encounter!, follows }} brief /> : <TurbulenceLine bed={bed} />}
            <RhythmTag bed={bed} />
            <AudioPause bed={bed} />
            <SignalQuality bed={bed} />
          </div>
        )}
      </div>
    </article>
  );
}
