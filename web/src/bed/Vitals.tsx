import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Trend } from "../api/answers";
import { query, request } from "../api/client";
import type { Alert, Value } from "../api/events";
import { Sparkline } from "../chart/Sparkline";
import type { Bed } from "../live/bed";
import { station } from "../live/station";
import { useVisible } from "../ui/hooks";
import { figure } from "../words/values";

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
  value: Value | undefined;
  alerts: Alert[];
  children: ComponentChildren;
}

function Vital({ kind, colour, label, limits, value, alerts, children }: VitalProps) {
  const alert = alerts.find((each) => each.cleared === null && ABOUT[kind].test(each.kind));
  return (
    <div class={`vital ${kind} ${colour} ${value == null ? "blank" : alert ? `lit ${alert.priority}` : ""}`}>
      <dt>
        {label} <small>{limits}</small>
      </dt>
      <dd>
        <b>{figure(value)}</b>
        {children}
      </dd>
    </div>
  );
}

export function Vitals({ bed }: { bed: Bed }) {
  const list = useRef<HTMLDListElement>(null);
  const { signals, limits, state } = bed.info.value;
  const numbers = bed.numbers.value;
  const trend = useRecentTrend(bed, useVisible(list) && station.link.value === "up" && state === "monitoring");
  const alerts = bed.alerts.value;
  const fromEcg = !!signals.ecg && (numbers?.hr != null || numbers?.pr == null);
  const limit = (key: string) => figure(limits?.[key]?.value);
  return (
    <dl ref={list} class="vitals">
      <Vital
        kind="rate"
        colour={fromEcg ? "ecg" : "ppg"}
        label={fromEcg ? "HR" : "Pulse"}
        limits={`${limit("brady_bpm")}–${limit("tachy_bpm")}`}
        value={fromEcg ? numbers?.hr : numbers?.pr}
        alerts={alerts}
      >
        <Sparkline values={fromEcg ? trend?.hr : trend?.pr} minSpan={20} />
      </Vital>
      {signals.ppg && (
        <Vital
          kind="spo2"
          colour="ppg"
          label="SpO₂"
          limits={`≥${limit("spo2_low_percent")}`}
          value={numbers?.spo2}
          alerts={alerts}
        >
          <Sparkline values={trend?.spo2} minSpan={8} />
        </Vital>
      )}
      <Vital
        kind="vpb"
        colour="vpb"
        label="VPB/min"
        limits={`≤${limit("vpb_per_min")}`}
        value={numbers?.vpb_min}
        alerts={alerts}
      >
        <Sparkline values={trend?.vpb_min} minSpan={5} bars />
      </Vital>
    </dl>
  );
}
