import { useState } from "preact/hooks";
import { query } from "../api/client";
import type { BedInfo } from "../api/events";
import type { LimitInfo, Trend } from "../api/responses";
import { useResource } from "../api/useResource";
import { station } from "../live/station";
import { FITTED_S, fittingLimits } from "./fitting";

const POINTS = 120;

interface Props {
  info: BedInfo;
  table: LimitInfo[];
  accept: (limits: Record<string, number>) => void;
}

export function FittingLimits({ info, table, accept }: Props) {
  const [to] = useState(() => station.bed(info.bed)?.lastTime ?? station.time.peek());
  const span = query({ from: to - FITTED_S, to, points: POINTS, scope: "treatment" });
  const trend = useResource<Trend>(`encounters/${info.encounter}/trend${span}`);
  if (!trend.data) return <p class="hint">{trend.error ?? "Looking at the last hour…"}</p>;
  const fitting = fittingLimits(trend.data, info.limits);
  if (!fitting) return <p class="hint">After ten minutes of signal, limits that fit this patient are offered here.</p>;
  const offered = table.filter(({ key }) => key in fitting);
  if (!offered.length) return <p class="hint">The present limits fit this patient's last hour.</p>;
  return (
    <section class="fitting" aria-label="Limits that fit the last hour">
      <h3>To fit the last hour</h3>
      <ul>
        {offered.map(({ key, label, unit }) => (
          <li key={key}>
            {label}: {info.limits[key]!.value} → <strong>{fitting[key]}</strong> {unit}
          </li>
        ))}
      </ul>
      <p class="hint">Use them only if that hour was acceptable for this patient.</p>
      <button type="button" onClick={() => accept(fitting)}>
        Use these limits
      </button>
    </section>
  );
}
