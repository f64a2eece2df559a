import { Acknowledge, AlertTags, PriorityMark } from "../alerts/parts";
import { alertClasses, unansweredFirst } from "../alerts/urgency";
import { Monitor } from "../bed/Monitor";
import { SamePatient } from "../bed/SamePatient";
import { AudioPause, Elapsed, RhythmTag, SignalQuality, TurbulenceLine } from "../bed/status";
import type { Bed } from "../live/bed";
import { address } from "../shell/address";
import { isNamed, patientName } from "../words/patient";
import { clock } from "../words/time";
import { bedName } from "../words/values";

function TileAlert({ bed }: { bed: Bed }) {
  const [alert, ...others] = bed.alerts.value;
  if (!alert) return null;
  // The colour is the gravest alert's, but a lesser one that nobody has answered must still be read.
  const told = unansweredFirst(bed.alerts.value)[0]!;
  return (
    <>
      <span class="tile-alert">
        <PriorityMark priority={told.priority} />
        <strong>{told.title}</strong>
        {others.length > 0 && <span>+{others.length}</span>}
        <span class="aside">
          <AlertTags alert={told} />
          {told.acknowledged && `✓ ${told.acknowledged.by} ${clock(told.acknowledged.t)}`}
        </span>
      </span>
      <Acknowledge alert={told} />
    </>
  );
}

export function Tile({ bed }: { bed: Bed }) {
  const { state, patient, follows, node, encounter } = bed.info.value;
  const gravest = bed.alerts.value[0];
  const told = unansweredFirst(bed.alerts.value)[0];
  return (
    <article class="tile-place" aria-label={bedName(bed.name)}>
      <div class={`tile ${state} ${gravest ? `alerting ${gravest.priority}` : ""}`}>
        <header class={told && `alert ${alertClasses(told)}`}>
          <h2>
            <a href={address("bed", bed.name)} aria-label={`Open ${bedName(bed.name)}`}>
              {node && <small>{node}/</small>}
              {node ? bed.name.slice(node.length + 1) : bed.name}
            </a>
          </h2>
          <bdi class={`name ${isNamed(patient) ? "" : "unnamed"}`}>{encounter !== null && patientName(patient)}</bdi>
          {told ? <TileAlert bed={bed} /> : <Elapsed bed={bed} />}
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
