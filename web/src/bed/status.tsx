// A bed's status indicators. Each reads its own signals, so that the update each second renders little.
import { computed, useComputed } from "@preact/signals";
import { BellMinus, BellOff } from "lucide-preact";
import { useMemo } from "preact/hooks";
import { type Numbers, type Source, SOURCES } from "../api/events";
import type { AlertKind } from "../api/responses";
import { useResource } from "../api/useResource";
import type { Bed } from "../live/bed";
import { station } from "../live/station";
import { SOURCE_NAMES } from "../text/signals";
import { clock, countdown, duration } from "../text/time";
import { primaryTurbulence, turbulenceText, type TurbulenceText } from "../text/turbulence";
import { findsVpbs } from "./Monitor";

type OfBed = { bed: Bed };

const QUALITY_TEXT = ["none", "poor", "fair", "good"];
/** A readable signal below this quality loses a bar. */
const FAIR_BELOW = 0.7;

/** Icons of the turbulence curve: a dip and a rise after the VPB, flatter as the response weakens. */
const GLYPHS = {
  normal: "M1 9h3c2 0 2 6 4 6 4 0 4-13 8-13 3 0 3 7 7 7",
  reduced: "M1 9h3c2 0 2 2.5 4 2.5 4 0 4-5 8-5 3 0 3 2.5 7 2.5",
  blunted: "M1 9h22",
  none: "M1 9h.1M8 9h.1M15 9h.1",
};

export function Elapsed({ bed, start }: OfBed & { start: number }) {
  const { state, absent } = bed.info.value;
  const text = useMemo(() => computed(() => duration(station.timeAt(bed) - start)), [bed, start]);
  if (state !== "monitoring" || absent || station.connection.value !== "up") return null;
  return <span class="elapsed">{text}</span>;
}

export function Verdict({ text, prefix = "" }: { text: TurbulenceText; prefix?: string }) {
  return (
    <span class={`verdict ${text.tone}`}>
      <svg viewBox="0 0 24 18" aria-hidden="true">
        <path d={GLYPHS[text.tone]} />
      </svg>
      <span>
        {prefix && <span class="prefix">{prefix} </span>}
        <strong>{text.verdict}</strong>{" "}
        <small>
          {text.basis}
          {text.provisional && <span class="provisional">, provisional</span>}
        </small>
      </span>
    </span>
  );
}

export function TurbulenceLine({ bed }: OfBed) {
  if (station.connection.value !== "up") return <span class="verdict" />;
  if (!findsVpbs(bed.info.value)) return <span class="verdict">No VPBs or turbulence without a wave</span>;
  return <Verdict text={turbulenceText(primaryTurbulence(bed.turbulence.value))} prefix="Turbulence" />;
}

export function RhythmTags({ bed }: OfBed) {
  const { ecg, ppg } = bed.rhythm.value;
  const { paced, usual_wide_qrs, known_af, cuff_on_probe_arm } = bed.info.value;
  const decided = ecg && ecg.rhythm !== "unknown" ? ecg : ppg;
  const af = known_af ? "Known AF" : decided?.rhythm === "af" && (decided.source === "ecg" ? "AF" : "Possible AF");
  const rhythm = af || (paced && "Paced");
  return (
    <>
      {rhythm && <span class="tag">{rhythm}</span>}
      {usual_wide_qrs && <span class="tag">Usually wide</span>}
      {cuff_on_probe_arm && <span class="tag">Cuff arm</span>}
    </>
  );
}

/** With `named`, it lists the kinds. Otherwise it only counts them. */
export function TurnedDown({ bed, named = false }: OfBed & { named?: boolean }) {
  const turnedDown = Object.entries(bed.info.value.notices ?? {}).filter(([, notice]) => notice.turned_down);
  const kinds = useResource<AlertKind[]>(named && turnedDown.length ? "alert-kinds" : null).data;
  if (!turnedDown.length) return null;
  const labels = turnedDown.map(([kind]) => kinds?.find((each) => each.kind === kind)?.label ?? kind);
  return (
    <span class="tag turned-down">
      <BellMinus /> {kinds ? `Turned down: ${labels.join(", ")}` : `${labels.length} turned down`}
    </span>
  );
}

export function AudioPause({ bed }: OfBed) {
  const pause = bed.info.value.audio_pause;
  if (!pause || station.connection.value !== "up" || station.timeAt(bed) >= pause.until) return null;
  return (
    <span class="audio-pause">
      <BellOff />
      <span class="visually-hidden">Sound paused for </span>
      {countdown(pause.until - Math.max(pause.t, station.timeAt(bed)))}
      <span class="aside">
        {" "}
        by {pause.by} at {clock(pause.t)}
      </span>
    </span>
  );
}

function bars(numbers: Numbers | null, source: Source): number {
  const state = numbers?.[source];
  if (state === "poor") return 1;
  if (state !== "good" && state !== "learning") return 0;
  return (numbers?.[`${source}_quality`] ?? 1) < FAIR_BELOW ? 2 : 3;
}

function QualityBars({ bed, source }: OfBed & { source: Source }) {
  const lit = useComputed(() => bars(bed.numbers.value, source)).value;
  const text = `${SOURCE_NAMES[source]} signal: ${QUALITY_TEXT[lit]}`;
  return (
    <span class={`quality ${source}`} role="img" aria-label={text} title={text}>
      {[1, 2, 3].map((bar) => (
        <i key={bar} class={bar <= lit ? "on" : ""} />
      ))}
    </span>
  );
}

export function SignalQuality({ bed }: OfBed) {
  const sources = SOURCES.filter((source) => bed.info.value.signals[source]);
  return (
    <span class="qualities">
      {sources.map((source) => (
        <QualityBars key={source} bed={bed} source={source} />
      ))}
    </span>
  );
}
