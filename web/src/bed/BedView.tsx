import { AlertList } from "../alerts/AlertCard";
import { OpenEncounterTabs } from "../encounter/EncounterTabs";
import type { Bed } from "../live/bed";
import { station } from "../live/station";
import { detailsOf } from "../measures/select";
import { PatientLink } from "../patient/PatientLink";
import { Card, Heading } from "../ui/parts";
import { patientDetails } from "../text/patient";
import { period } from "../text/time";
import { bedName, withUnit } from "../text/values";
import { BedActions } from "./BedActions";
import { leadsOf, Monitor } from "./Monitor";
import { SamePatient } from "./SamePatient";
import { AudioPause, Elapsed, RhythmTag, SignalQuality, TurbulenceLine } from "./status";

function OtherNumbers({ bed }: { bed: Bed }) {
  const numbers = bed.numbers.value;
  return (
    <span class="details">
      {detailsOf(numbers).map(({ key, label, decimals, unit }) => (
        <span key={key}>
          {label} {withUnit(numbers?.[key], decimals, unit)}
        </span>
      ))}
    </span>
  );
}

function Live({ bed }: { bed: Bed }) {
  const info = bed.info.value;
  return (
    <section class="live card" aria-label="Live" style={{ "--channels": leadsOf(info, "ecg") + leadsOf(info, "ppg") }}>
      <Monitor key={info.encounter} bed={bed} paper />
      {info.state === "monitoring" && (
        <div class="tile-foot">
          <TurbulenceLine bed={bed} />
          <RhythmTag bed={bed} />
          <AudioPause bed={bed} />
          <OtherNumbers bed={bed} />
          <SignalQuality bed={bed} />
        </div>
      )}
    </section>
  );
}

/** The bar may be full of other beds' alerts, and cuts long reasons short. */
function BedAlerts({ bed }: { bed: Bed }) {
  const [own, previous] = [bed.alerts.value, bed.previousPatientAlerts.value];
  return (
    <>
      {own.length > 0 && <AlertList alerts={own} label="This bed's alerts" />}
      {previous.length > 0 && (
        <Card title="Unanswered from the previous patient">
          <AlertList alerts={previous} label="The previous patient's alerts" />
        </Card>
      )}
    </>
  );
}

export function BedView({ bed }: { bed: Bed }) {
  const { encounter, patient, start, follows, unit, profile } = bed.info.value;
  const since = start !== null && period(start, null);
  return (
    <div class="page">
      <Heading
        title={
          <>
            <span class="bed-badge">{bedName(bed.name)}</span> {encounter !== null && <PatientLink patient={patient} />}
          </>
        }
        details={[...patientDetails(patient), since, since && <Elapsed bed={bed} />, unit, `Limits: ${profile}`]}
      >
        <BedActions bed={bed} />
      </Heading>
      {encounter !== null && follows && <SamePatient of={{ encounter, follows }} />}
      <Live bed={bed} />
      <BedAlerts bed={bed} />
      {encounter !== null && (
        <OpenEncounterTabs key={encounter} id={encounter} now={() => bed.lastTime ?? station.time.peek()} />
      )}
    </div>
  );
}
