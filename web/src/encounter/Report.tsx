// A treatment on one sheet of A4 or Letter.
import { Printer } from "lucide-preact";
import { AlertTags } from "../alerts/parts";
import { PRIORITIES } from "../alerts/urgency";
import { closureText } from "../alerts/words";
import type { Encounter } from "../api/responses";
import { session } from "../api/session";
import { useResource } from "../api/useResource";
import { station } from "../live/station";
import { address } from "../shell/address";
import { Fact, Pending } from "../ui/parts";
import { patientDetails, patientName } from "../text/patient";
import { clock, dayAndClock, duration, period } from "../text/time";
import { bedName, formatNumber, vpbBurden, vpbsPerHour, withUnit } from "../text/values";
import { useTimeline } from "./History";
import { type Entry, mostImportant } from "./timeline";
import { EntryMark, Trends } from "./Trends";
import { MeanResponse, Verdicts } from "./TurbulenceTab";

/** As many as the sheet has room for. */
const MAX_ENTRIES = 8;

function Summary({ encounter: { totals, alert_counts } }: { encounter: Encounter }) {
  return (
    <dl class="facts">
      <Fact label="Readable for">{totals ? duration(totals.monitored_s) : formatNumber(null)}</Fact>
      <Fact label="VPBs">{formatNumber(totals?.vpbs)}</Fact>
      <Fact label="VPBs an hour">{formatNumber(vpbsPerHour(totals))}</Fact>
      <Fact label="Of all beats">{withUnit(vpbBurden(totals), 1, "%")}</Fact>
      <Fact label="Time in AF">{withUnit(totals?.af_burden, 0, "%")}</Fact>
      <Fact label="Alerts" note="high / medium / low">
        {PRIORITIES.map((priority) => alert_counts[priority]).join(" / ")}
      </Fact>
    </dl>
  );
}

function Entries({ entries }: { entries: Entry[] }) {
  const listed = mostImportant(entries, MAX_ENTRIES).sort((a, b) => a.t - b.t);
  return (
    <>
      <h2>
        Alerts and events
        {entries.length > listed.length && (
          <small>
            {" "}
            the {listed.length} gravest of {entries.length}
          </small>
        )}
      </h2>
      <ol class="entries">
        {listed.map((entry) => (
          <li key={entry.key}>
            <time>{clock(entry.t)}</time> <EntryMark entry={entry} /> <strong>{entry.title}</strong>{" "}
            {entry.alert && <AlertTags alert={entry.alert} inOwnRecord />}{" "}
            {entry.alert?.closed_by && `${closureText(entry.alert)} · `}
            {entry.detail}
          </li>
        ))}
      </ol>
    </>
  );
}

function Sheet({ encounter }: { encounter: Encounter }) {
  const { patient, bed, start, end, paced } = encounter;
  const { entries, error } = useTimeline(encounter);
  const now = station.time.peek();
  return (
    <article class="sheet light">
      <header>
        <div>
          <h1>
            <bdi>{patientName(patient)}</bdi>
          </h1>
          <p>{[...patientDetails(patient), paced && "Pacemaker"].filter(Boolean).join(" · ")}</p>
        </div>
        <div>
          <strong>Treatment report</strong>
          <p>
            {bedName(bed)} · {period(start, end)}
          </p>
        </div>
      </header>
      <Summary encounter={encounter} />
      <Trends
        encounter={encounter.encounter}
        span={[start, Math.max(start + 60, end ?? station.bed(bed)?.lastTime ?? now)]}
        entries={entries}
      />
      <h2>Turbulence</h2>
      <div class="pair">
        <MeanResponse encounter={encounter} />
        <Verdicts turbulence={encounter.turbulence} ended={end !== null} />
      </div>
      {error ? (
        <p class="problem">The alerts could not be read. {error}</p>
      ) : (
        entries.length > 0 && <Entries entries={entries} />
      )}
      <p class="hint">
        Made by hrtd {session.value?.version} on {dayAndClock(now)}. Automatic analysis, which no clinician has
        confirmed.
      </p>
    </article>
  );
}

export function Report({ id }: { id: number }) {
  const stored = useResource<Encounter>(`encounters/${id}`);
  if (!stored.data) return <Pending of={stored} />;
  return (
    <div class="page report">
      <div class="tools">
        <a class="button" href={address("encounter", id)}>
          Open the recording
        </a>
        <button class="primary" onClick={() => print()}>
          <Printer /> Print
        </button>
      </div>
      <Sheet encounter={stored.data} />
    </div>
  );
}
