import { useComputed } from "@preact/signals";
import { useEffect, useRef, useState } from "preact/hooks";
import { kindOf } from "../alerts/kinds";
import { gravest, isLasting } from "../alerts/urgency";
import type { Trend } from "../api/responses";
import { query, request } from "../api/client";
import { Sparkline } from "../chart/Sparkline";
import type { Bed } from "../live/bed";
import { station } from "../live/station";
import { colourStyle, currentOf, groupsIn, limitsText, minSpanOf } from "../measures/select";
import type { Measure } from "../measures/table";
import { useVisible } from "../ui/hooks";
import { roughPercent } from "../text/premature";
import { BLANK, formatNumber } from "../text/values";

const TREND_S = 3600;
const TREND_POINTS = 30;
const TREND_REFRESH_MS = 60_000;
const GROUPS = groupsIn("vitals");

/** The last hour. A failure only leaves the small trends out, so it is not reported. */
function useRecentTrend(bed: Bed, wanted: boolean): Trend | null {
  const [trend, setTrend] = useState<Trend | null>(null);
  const { encounter } = bed.info.value;
  useEffect(() => {
    if (!wanted || encounter === null) return;
    const read = () => {
      const to = station.timeAt(bed);
      const path = `encounters/${encounter}/trend${query({ from: to - TREND_S, to, points: TREND_POINTS, scope: "treatment" })}`;
      request<Trend>("GET", path).then(setTrend, () => setTrend(null));
    };
    const timer = setInterval(read, TREND_REFRESH_MS);
    read();
    return () => clearInterval(timer);
  }, [bed, encounter, wanted]);
  return wanted ? trend : null;
}

function VentricularShare({ bed }: { bed: Bed }) {
  const share = useComputed(() => {
    const numbers = bed.numbers.value;
    return numbers?.premature_min && numbers.ventricular_percent != null
      ? roughPercent(numbers.ventricular_percent)
      : "";
  }).value;
  if (!share) return null;
  const words = `Premature beats: about ${share} are probably ventricular`;
  return (
    <span class="share" role="img" aria-label={words} title={words}>
      ~{share}
      <br />
      VPBs
    </span>
  );
}

/** The number is a signal in the markup, so that each second changes its text without a render. */
function Vital({ measure, bed, trend }: { measure: Measure; bed: Bed; trend: Trend | null }) {
  const { key, label, decimals, bars, fallbackFor } = measure;
  const premature = useComputed(() => (key === "vpb_min" ? bed.numbers.value?.premature_min : undefined));
  const inDoubt = useComputed(() => premature.value !== undefined).value;
  const text = useComputed(() => formatNumber(premature.value ?? bed.numbers.value?.[key], decimals));
  const blank = useComputed(() => text.value === BLANK).value;
  const mainKey = fallbackFor ?? key;
  const alert = gravest(
    bed.alerts.value.filter((each) => isLasting(each) && !each.lapsed && kindOf(each).vital === mainKey),
  );
  const state = blank ? "blank" : alert ? `alerting ${alert.priority}` : "";
  return (
    <div class={`vital ${mainKey === "hr" ? "rate" : key} ${state}`} style={colourStyle(measure)}>
      <dt>
        {inDoubt ? "Premature/min" : label} {!inDoubt && <small>{limitsText(measure, bed.info.value)}</small>}
      </dt>
      <dd>
        <b>{text}</b>
        {inDoubt ? (
          <VentricularShare bed={bed} />
        ) : (
          <Sparkline values={trend?.[key]} minSpan={minSpanOf(measure)} bars={bars} />
        )}
      </dd>
    </div>
  );
}

export function Vitals({ bed }: { bed: Bed }) {
  const list = useRef<HTMLDListElement>(null);
  const { state } = bed.info.value;
  const trend = useRecentTrend(bed, useVisible(list) && station.connection.value === "up" && state === "monitoring");
  // As one string, so that this renders when the choice changes and not each second.
  const keys = useComputed(() =>
    GROUPS.map((group) => currentOf(group, bed.info.value, bed.numbers.value)?.key).join(),
  );
  const chosen = keys.value.split(",");
  const shown = GROUPS.flat().filter(({ key }) => chosen.includes(key));
  return (
    <dl ref={list} class="vitals" style={{ "--small": Math.max(2, shown.length - 1) }}>
      {shown.map((measure) => (
        <Vital key={measure.key} {...{ measure, bed, trend }} />
      ))}
    </dl>
  );
}
