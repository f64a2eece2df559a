import { useState } from "preact/hooks";
import { query } from "../api/client";
import type { Alert } from "../api/events";
import { mayAct } from "../api/session";
import { useResource } from "../api/useResource";
import { isOnScreen, screenAlerts, unit } from "../live/screen";
import { station } from "../live/station";
import { OutageCard } from "../outage/OutageNotice";
import { Card, Empty, Heading, Pending } from "../ui/parts";
import { AlertList } from "./AlertCard";
import { PastAlerts } from "./PastAlerts";

const PAGE = 100;
const MAX_ROWS = 1000;
const REFRESH_S = 10;

function Earlier() {
  const [limit, setLimit] = useState(PAGE);
  const stored = useResource<Alert[]>(`alerts${query({ limit })}`, REFRESH_S);
  const past = stored.data?.filter((alert) => !alert.open && isOnScreen(alert.bed));
  return (
    <Card title="Earlier">
      {!past ? (
        <Pending of={stored} />
      ) : past.length ? (
        <PastAlerts label="Earlier alerts" alerts={past} />
      ) : (
        <Empty>None.</Empty>
      )}
      {stored.data?.length === limit && limit < MAX_ROWS && (
        <button onClick={() => setLimit(limit + PAGE)}>Show older</button>
      )}
    </Card>
  );
}

export function AlertsView() {
  const open = screenAlerts.value;
  return (
    <div class="page">
      <Heading title="Alerts" details={[unit.value]} />
      <Card title="Now">
        {open.length ? (
          <AlertList alerts={open} />
        ) : (
          <Empty>{station.connection.value === "up" ? "No alerts." : "Not known without a connection."}</Empty>
        )}
      </Card>
      <OutageCard />
      {mayAct.value && <Earlier />}
    </div>
  );
}
