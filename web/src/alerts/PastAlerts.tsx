import type { Alert } from "../api/events";
import { station } from "../live/station";
import { shortDuration, timeOrDate } from "../text/time";
import { bedName } from "../text/values";
import { Table } from "../ui/parts";
import { alertAddress, AlertTags, PriorityMark } from "./parts";
import { closureText, noAnswerText, reminderText } from "./words";

const lasted = ({ raised, cleared }: Alert) => shortDuration((cleared ?? raised) - raised);

export function PastAlerts({ label, alerts }: { label: string; alerts: Alert[] }) {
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
          <td class="prose">
            {alert.reason}
            {alert.reminder && <small>{reminderText(alert)}</small>}
            {alert.closed_by && <small>{closureText(alert)}</small>}
          </td>
          <td class="number">{lasted(alert)}</td>
          <td>
            {alert.acknowledged
              ? `${alert.acknowledged.by}, ${timeOrDate(alert.acknowledged.t, now)}`
              : noAnswerText(alert)}
          </td>
        </tr>
      ))}
    </Table>
  );
}
