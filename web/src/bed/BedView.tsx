import { AlertList } from "../alerts/AlertCard";
import { EncounterTabs } from "../encounter/EncounterTabs";
import type { Bed } from "../live/bed";
import { station } from "../live/station";
import { detailsOf } from "../measures/select";
import { PatientLink } from "../patient/PatientLink";
import { SamePatient, Unconfirmed, UnconfirmedOf } from "../treatment/SamePatient";
import { useBedTreatment } from "../treatment/useTreatment";
import { Card, Heading, Pending } from "../ui/parts";
import { absentPrefix, patientDetails } from "../text/patient";
import { teachingText } from "../text/premature";
import { period } from "../text/time";
import { bedName, withUnit } from "../text/values";
import { BedActions } from "./BedActions";
import { leadsOf, Monitor } from "./Monitor";
import { AudioPause, Elapsed, RhythmTags, SignalQuality, TurbulenceLine, TurnedDown } from "./status";

const REFRESH_S = 5;

function OtherNumbers({ bed }: { bed: Bed }) {
  const numbers = bed.numbers.value;
  return (
    <span class="details">
      {detailsOf(numbers).map(({ key, label, decimals, unit }) => (
        <span key={key}>
          {label} {withUnit(numbers?.[key], decimals, unit)}
        </span>
      ))}
      {leadsOf(bed.info.value, "ppg") > 0 && <span>{teachingText(bed.teaching.value)}</span>}
    </span>
  );
}

function Live({ bed }: { bed: Bed }) {
  const info = bed.info.value;
  return (
    <section class="live card" aria-label="Live" style={{ "--channels": leadsOf(info, "ecg") + leadsOf(info, "ppg") }}>
      <Monitor bed={bed} paper />
      {info.state === "monitoring" && !info.absent && (
        <div class="tile-foot">
          <TurbulenceLine bed={bed} />
          <RhythmTags bed={bed} />
          <TurnedDown bed={bed} named />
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
  const info = bed.info.value;
  const { encounter, patient, follows, expects, unit, profile } = info;
  const stored = useBedTreatment(info, { refresh_s: REFRESH_S });
  const treatment = stored.data;
  const start = treatment?.start ?? info.start;
  const since = start !== null && period(start, null);
  const elapsed = start !== null && !info.absent && <Elapsed bed={bed} start={start} />;
  // The clock is read at each refresh, not each second.
  const now = bed.lastTime ?? station.time.peek();
  return (
    <div class="page">
      <Heading
        title={
          <>
            <span class="bed-badge">{bedName(bed.name)}</span> {absentPrefix(info)}
            {encounter !== null && <PatientLink patient={patient} />}
          </>
        }
        details={[...patientDetails(patient), since, elapsed, unit, `Limits: ${profile}`]}
      >
        <BedActions bed={bed} />
      </Heading>
      {encounter !== null && follows && <SamePatient of={{ encounter, follows }} />}
      {expects && <UnconfirmedOf key={expects.encounter} encounter={expects.encounter} />}
      <Live bed={bed} />
      <BedAlerts bed={bed} />
      {treatment && <Unconfirmed treatment={treatment} />}
      {treatment && <EncounterTabs key={bed.clockSteps.value} treatment={treatment} now={now} />}
      {encounter !== null && !treatment && <Pending of={stored} />}
    </div>
  );
}
