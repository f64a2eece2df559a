import { useState } from "preact/hooks";
import { query } from "../api/client";
import type { Alert } from "../api/events";
import { mayAct } from "../api/session";
import { useResource } from "../api/useResource";
import { isOnScreen, screenAlerts, unit } from "../live/screen";
import { station } from "../live/station";
import { Card, Empty, Heading, Pending, Table } from "../ui/parts";
import { duration, timeOrDate } from "../text/time";
import { bedName } from "../text/values";
import { AlertCard } from "./AlertCard";
import { missedAlerts } from "./missed";
import { alertAddress, AlertTags, PriorityMark } from "./parts";

const PAGE = 100;
const MAX_ROWS = 1000;
const REFRESH_S = 10;

function lasted({ raised, cleared }: Alert): string {
  const seconds = (cleared ?? raised) - raised;
  return seconds < 60 ? `${Math.round(seconds)} s` : duration(seconds);
}

function PastAlerts({ label, alerts }: { label: string; alerts: Alert[] }) {
  const now = station.time.peek();
  return (
    <Table label={label} headings={["Time", "Bed", "Alert", "Why", "#Lasted", "Acknowledged"]}>
      {alerts.map((alert) => (
        <tr key={alert.id}>
          <td>{timeOrDate(alert.raised, now)}</td>
          <td>{bedName(alert.bed)}</td>
          <td>
            <PriorityMark priority={alert.priority} />{" "}
            {alert.bed === null ? alert.title : <a href={alertAddress(alert)}>{alert.title}</a>}{" "}
            <AlertTags alert={alert} />
          </td>
          <td class="prose">{alert.reason}</td>
          <td class="number">{lasted(alert)}</td>
          <td>{alert.acknowledged ? `${alert.acknowledged.by}, ${timeOrDate(alert.acknowledged.t, now)}` : "No"}</td>
        </tr>
      ))}
    </Table>
  );
}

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
      {missedAlerts.value.length > 0 && (
        <Card
          title="While this screen was disconnected"
          tools={<button onClick={() => (missedAlerts.value = [])}>Mark as seen</button>}
        >
          <PastAlerts label="Missed alerts" alerts={missedAlerts.value} />
        </Card>
      )}
      <Card title="Now">
        {open.length ? (
          <ul class="alert-list">
            {open.map((alert) => (
              <AlertCard key={alert.id} alert={alert} />
            ))}
          </ul>
        ) : (
          <Empty>{station.connection.value === "up" ? "No alerts." : "Not known without a connection."}</Empty>
        )}
      </Card>
      {mayAct.value && <Earlier />}
    </div>
  );
}
