// A treatment on A4 or Letter: a summary on page one, and on further pages every alert and event.
import { Printer } from "lucide-preact";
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
import { dayAndClock, duration, period, timeOrDate } from "../text/time";
import { bedsText, gapsText, partText } from "../text/treatment";
import { formatNumber, vpbBurden, vpbsPerHour, withUnit } from "../text/values";
import { gravestEntries, LINE_CHARACTERS } from "./summary";
import type { Entry } from "./timeline";
import { TreatmentPending } from "./TreatmentPending";
import { EntryMark, Trends } from "./Trends";
import { MeanResponse, Verdicts } from "./TurbulenceTab";
import { useTimeline } from "./useTimeline";

/** What page one has room for. */
const ENTRY_LINES = 8;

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

function Entries({ entries, start }: { entries: Entry[]; start: number }) {
  return (
    <ol class="entries">
      {entries.map((entry) => (
        <li key={entry.key}>
          <time>{timeOrDate(entry.t, start)}</time> <EntryMark entry={entry} /> <strong>{entry.title}</strong>{" "}
          {entry.alert && <AlertTags alert={entry.alert} inOwnRecord />}{" "}
          {entry.alert?.closed_by && `${closureText(entry.alert)} · `}
          {entry.detail}
        </li>
      ))}
    </ol>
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
  const { entries, error } = useTimeline(treatment, "all");
  const gaps = useGaps(treatment);
  const omitted = omissions(treatment, gaps);
  const omittedLines = omitted.reduce((lines, text) => lines + Math.ceil(text.length / LINE_CHARACTERS), 0);
  const gravest = gravestEntries(entries, ENTRY_LINES - omittedLines);
  const hasMore = gravest.length < entries.length;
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
        entries.length > 0 && (
          <>
            <h2>
              Alerts and events{" "}
              {hasMore && (
                <small>
                  the {gravest.length} gravest; all {entries.length} follow
                </small>
              )}
            </h2>
            <Entries entries={gravest} start={start} />
          </>
        )
      )}
      <p class="hint">
        {treatment.turbulence.ppg && `${teachingText(treatment.teaching)}. `}
        Made by hrtd {session.value?.version} on {dayAndClock(now)}. Automatic analysis, which no clinician has
        confirmed.
      </p>
      {hasMore && (
        <table class="further-pages">
          {/* A table's head is printed on every page, so that none is without the patient's name. */}
          <thead>
            <tr>
              <th>
                All alerts and events · <bdi>{patientName(patient)}</bdi> ·{" "}
                {[...patientDetails(patient), period(start, end)].join(" · ")}
              </th>
            </tr>
          </thead>
          <tbody>
            <tr>
              <td>
                <Entries entries={[...entries].sort((a, b) => a.t - b.t)} start={start} />
              </td>
            </tr>
          </tbody>
        </table>
      )}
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
