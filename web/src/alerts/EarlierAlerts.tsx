import { useState } from "preact/hooks";
import { query } from "../api/client";
import type { Alert } from "../api/events";
import type { AlertKind } from "../api/responses";
import { useResource } from "../api/useResource";
import { unitBeds, unitParameter } from "../live/screen";
import { station } from "../live/station";
import { bedName } from "../text/values";
import { Card, Empty, Pending } from "../ui/parts";
import { latestOfEachEpisode } from "./episodes";
import { PastAlerts } from "./PastAlerts";

const PAGE = 100;
const MAX_ROWS = 1000;
const REFRESH_S = 10;
const NO_FILTER = { bed: "", kind: "", from: "", to: "" };

type Filter = typeof NO_FILTER;

/** From a date-and-time field, in the viewer's zone. */
const secondsOf = (text: string, add_s = 0) => (text ? Date.parse(text) / 1000 + add_s : null);

function List({ filter }: { filter: Filter }) {
  const [limit, setLimit] = useState(PAGE);
  const { bed, kind } = filter;
  const [from, to] = [secondsOf(filter.from), secondsOf(filter.to, 60)];
  const backwards = from !== null && to !== null && from >= to;
  const path = `alerts${query({ unit: unitParameter.value, bed, kind, from, to, open: "false", limit })}`;
  const stored = useResource<Alert[]>(backwards ? null : path, REFRESH_S);
  if (backwards) return <Empty>“From” must be before “To”.</Empty>;
  if (!stored.data) return <Pending of={stored} />;
  if (!stored.data.length) return <Empty>None.</Empty>;
  const hasMore = stored.data.length === limit;
  return (
    <>
      <PastAlerts label="Earlier alerts" alerts={latestOfEachEpisode(stored.data)} />
      {hasMore && limit < MAX_ROWS && <button onClick={() => setLimit(limit + PAGE)}>Show older</button>}
      {hasMore && limit >= MAX_ROWS && <p class="hint">There are older ones. Set “To” to see them.</p>}
    </>
  );
}

export function EarlierAlerts() {
  const [filter, setFilter] = useState(NO_FILTER);
  const kinds = useResource<AlertKind[]>("alert-kinds").data ?? [];
  const field = (key: keyof Filter) => ({
    value: filter[key],
    onChange: (event: { currentTarget: { value: string } }) =>
      setFilter({ ...filter, [key]: event.currentTarget.value }),
  });
  return (
    <Card title="Earlier">
      <div class="filters">
        <label>
          Bed
          <select {...field("bed")}>
            <option value="">{unitBeds.value.length < station.beds.value.length ? "All of this unit" : "All"}</option>
            {unitBeds.value.map(({ name }) => (
              <option key={name} value={name}>
                {bedName(name)}
              </option>
            ))}
          </select>
        </label>
        <label>
          Kind
          <select {...field("kind")}>
            <option value="">All</option>
            {kinds.map(({ kind, label }) => (
              <option key={kind} value={kind}>
                {label}
              </option>
            ))}
          </select>
        </label>
        <label>
          From
          <input type="datetime-local" max="2999-12-31T23:59" {...field("from")} />
        </label>
        <label>
          To
          <input type="datetime-local" max="2999-12-31T23:59" {...field("to")} />
        </label>
      </div>
      <List key={JSON.stringify(filter)} filter={filter} />
    </Card>
  );
}
