// A treatment on one sheet of A4 or Letter.
import { Printer } from "lucide-preact";
import { latestOfEachEpisode } from "../alerts/episodes";
import { AlertTags } from "../alerts/parts";
import { PRIORITIES } from "../alerts/urgency";
import { closureText } from "../alerts/words";
import type { Treatment } from "../api/responses";
import { session } from "../api/session";
import type { Span } from "../chart/geometry";
import { station } from "../live/station";
import { address } from "../shell/address";
import { partsKey } from "../treatment/parts";
import { Unconfirmed } from "../treatment/SamePatient";
import { useGaps } from "../treatment/useGaps";
import { useTreatment } from "../treatment/useTreatment";
import { Fact } from "../ui/parts";
import { flagTexts, patientDetails, patientName } from "../text/patient";
import { ectopyOf, teachingText } from "../text/premature";
import { clock, dayAndClock, duration, period } from "../text/time";
import { bedsText, gapsText, partText } from "../text/treatment";
import { formatNumber, vpbBurden, vpbsPerHour, withUnit } from "../text/values";
import { useTimeline } from "./History";
import { type Entry, mostImportant } from "./timeline";
import { TreatmentPending } from "./TreatmentPending";
import { EntryMark, Trends } from "./Trends";
import { MeanResponse, Verdicts } from "./TurbulenceTab";

/** As many as the sheet has room for. */
const MAX_ENTRIES = 8;
/** The gravest are listed even if that takes a second sheet. */
const MIN_ENTRIES = 4;
const LINE_CHARACTERS = 110;

function Summary({ treatment: { totals, alert_counts } }: { treatment: Treatment }) {
  const ectopy = ectopyOf(totals);
  return (
    <dl class="facts">
      <Fact label="Readable for">{totals ? duration(totals.monitored_s) : formatNumber(null)}</Fact>
      <Fact label={ectopy.label} note={ectopy.share}>
        {formatNumber(ectopy.totals?.vpbs)}
      </Fact>
      <Fact label={ectopy.share ? "An hour" : "VPBs an hour"}>{formatNumber(vpbsPerHour(ectopy.totals))}</Fact>
      <Fact label="Of all beats">{withUnit(vpbBurden(ectopy.totals), 1, "%")}</Fact>
      <Fact label="Time in AF">{withUnit(totals?.af_burden, 0, "%")}</Fact>
      <Fact label="Alerts" note="high / medium / low">
        {PRIORITIES.map((priority) => alert_counts[priority]).join(" / ")}
      </Fact>
    </dl>
  );
}

function Entries({ entries: all, room }: { entries: Entry[]; room: number }) {
  const episodes = new Set(latestOfEachEpisode(all.flatMap(({ alert }) => alert ?? [])));
  const entries = all.filter(({ alert }) => !alert || episodes.has(alert));
  const listed = mostImportant(entries, room).sort((a, b) => a.t - b.t);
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

/** What the figures leave out. */
function omissions({ unconfirmed }: Treatment, gaps: Span[]): string[] {
  return [
    gaps.length > 0 && gapsText(gaps),
    unconfirmed.length > 0 && `Left out, since nobody has said whose it is: ${unconfirmed.map(partText).join("; ")}.`,
  ].filter((text) => typeof text === "string");
}

function Sheet({ treatment }: { treatment: Treatment }) {
  const { patient, bed, parts, start, end } = treatment;
  const { entries, error } = useTimeline(treatment);
  const gaps = useGaps(treatment);
  const omitted = omissions(treatment, gaps);
  const omittedLines = omitted.reduce((lines, text) => lines + Math.ceil(text.length / LINE_CHARACTERS), 0);
  const now = station.time.peek();
  return (
    <article class="sheet light">
      <header>
        <div>
          <h1>
            <bdi>{patientName(patient)}</bdi>
          </h1>
          <p>{[...patientDetails(patient), ...flagTexts(treatment)].join(" · ")}</p>
        </div>
        <div>
          <strong>Treatment report</strong>
          <p>
            {bedsText(parts)} · {period(start, end)}
          </p>
        </div>
      </header>
      {omitted.length > 0 && (
        <ul class="omissions">
          {omitted.map((text) => (
            <li key={text}>{text}</li>
          ))}
        </ul>
      )}
      <Summary treatment={treatment} />
      <Trends
        {...{ treatment, gaps }}
        span={[start, Math.max(start + 60, end ?? station.bed(bed)?.lastTime ?? now)]}
        entries={entries}
      />
      <h2>Turbulence</h2>
      <div class="pair">
        <MeanResponse treatment={treatment} />
        <Verdicts turbulence={treatment.turbulence} ended={end !== null} />
      </div>
      {error ? (
        <p class="problem">The alerts could not be read. {error}</p>
      ) : (
        entries.length > 0 && <Entries entries={entries} room={Math.max(MIN_ENTRIES, MAX_ENTRIES - omittedLines)} />
      )}
      <p class="hint">
        {treatment.turbulence.ppg && `${teachingText(treatment.teaching)}. `}
        Made by hrtd {session.value?.version} on {dayAndClock(now)}. Automatic analysis, which no clinician has
        confirmed.
      </p>
    </article>
  );
}

export function Report({ id }: { id: number }) {
  const stored = useTreatment(id);
  if (!stored.data) return <TreatmentPending encounter={id} of={stored} />;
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
      <Unconfirmed treatment={stored.data} />
      <Sheet key={partsKey(stored.data)} treatment={stored.data} />
    </div>
  );
}
