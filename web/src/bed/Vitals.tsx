import { useComputed } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Trend } from "../api/responses";
import { query, request } from "../api/client";
import { Sparkline } from "../chart/Sparkline";
import type { Bed } from "../live/bed";
import { station } from "../live/station";
import { useVisible } from "../ui/hooks";
import { BLANK, formatNumber } from "../text/values";

const TREND_S = 3600;
const TREND_POINTS = 30;
const TREND_REFRESH_MS = 60_000;

/** The alerts that are about each number, which is then lit in their colour. */
const ABOUT = {
  rate: /brady|tachy|pulse|asystole|^v[tf]$/,
  spo2: /spo2|desaturation/,
  vpb: /vpb-rate/,
};

/** The last hour. A failure only leaves the small trends out, so it is not reported. */
function useRecentTrend(bed: Bed, wanted: boolean): Trend | null {
  const [trend, setTrend] = useState<Trend | null>(null);
  const { encounter } = bed.info.value;
  useEffect(() => {
    if (!wanted || encounter === null) return;
    const read = () => {
      const to = station.timeAt(bed);
      const path = `encounters/${encounter}/trend${query({ from: to - TREND_S, to, points: TREND_POINTS })}`;
      request<Trend>("GET", path).then(setTrend, () => setTrend(null));
    };
    const timer = setInterval(read, TREND_REFRESH_MS);
    read();
    return () => clearInterval(timer);
  }, [bed, encounter, wanted]);
  return wanted ? trend : null;
}

interface VitalProps {
  kind: keyof typeof ABOUT;
  colour: string;
  label: ComponentChildren;
  limits: string;
  bed: Bed;
  column: "hr" | "pr" | "spo2" | "vpb_min";
  children: ComponentChildren;
}

/** The figure is a signal in the markup, so that a new second changes its text and renders nothing. */
function Vital({ kind, colour, label, limits, bed, column, children }: VitalProps) {
  const text = useComputed(() => formatNumber(bed.numbers.value?.[column]));
  const blank = useComputed(() => text.value === BLANK).value;
  const alert = bed.alerts.value.find((each) => each.cleared === null && ABOUT[kind].test(each.kind));
  return (
    <div class={`vital ${kind} ${colour} ${blank ? "blank" : alert ? `alerting ${alert.priority}` : ""}`}>
      <dt>
        {label} <small>{limits}</small>
      </dt>
      <dd>
        <b>{text}</b>
        {children}
      </dd>
    </div>
  );
}

export function Vitals({ bed }: { bed: Bed }) {
  const list = useRef<HTMLDListElement>(null);
  const { signals, limits, state } = bed.info.value;
  const trend = useRecentTrend(bed, useVisible(list) && station.connection.value === "up" && state === "monitoring");
  const onlyPulse = useComputed(() => bed.numbers.value?.hr == null && bed.numbers.value?.pr != null).value;
  const fromEcg = !!signals.ecg && !onlyPulse;
  const rate = fromEcg ? "hr" : "pr";
  const limit = (key: string) => formatNumber(limits?.[key]?.value);
  return (
    <dl ref={list} class="vitals">
      <Vital
        key={rate}
        kind="rate"
        colour={fromEcg ? "ecg" : "ppg"}
        label={fromEcg ? "HR" : "Pulse"}
        limits={`${limit("brady_bpm")}–${limit("tachy_bpm")}`}
        bed={bed}
        column={rate}
      >
        <Sparkline values={trend?.[rate]} minSpan={20} />
      </Vital>
      {signals.ppg && (
        <Vital kind="spo2" colour="ppg" label="SpO₂" limits={`≥${limit("spo2_low_percent")}`} bed={bed} column="spo2">
          <Sparkline values={trend?.spo2} minSpan={8} />
        </Vital>
      )}
      <Vital kind="vpb" colour="vpb" label="VPB/min" limits={`≤${limit("vpb_per_min")}`} bed={bed} column="vpb_min">
        <Sparkline values={trend?.vpb_min} minSpan={5} bars />
      </Vital>
    </dl>
  );
}
