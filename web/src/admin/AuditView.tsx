import type { AuditEntry } from "../api/responses";
import { query } from "../api/client";
import { useResource } from "../api/useResource";
import { station } from "../live/station";
import { address } from "../shell/address";
import { namesHidden } from "../shell/preferences";
import { Heading, Pending, Table } from "../ui/parts";
import { dayAndClock, timeOrDate } from "../text/time";
import { bedName } from "../text/values";

const MAX_ROWS = 300;
const REFRESH_S = 10;

function detailText(detail: unknown): string {
  if (typeof detail === "string") return detail;
  if (typeof detail !== "object") return JSON.stringify(detail) ?? "";
  const given = Object.entries(detail ?? {}).filter(([, value]) => value !== null);
  return given
    .map(
      ([key, value]) => `${key.replaceAll("_", " ")}: ${key === "t" ? dayAndClock(Number(value)) : detailText(value)}`,
    )
    .join(", ");
}

export function AuditView() {
  const audit = useResource<AuditEntry[]>(`audit${query({ limit: MAX_ROWS })}`, REFRESH_S);
  return (
    <div class="page">
      <Heading title="Audit trail" details={[`The latest ${MAX_ROWS} entries`]} />
      <div class="card">
        {audit.data ? (
          <Table label="Audit trail" headings={["Time", "User", "Action", "Bed", "Details"]}>
            {audit.data.map(({ t, user, action, bed, encounter, detail }, i) => (
              <tr key={i}>
                <td>{timeOrDate(t, station.time.peek())}</td>
                <td>{user}</td>
                <td>
                  {encounter === null ? action : <a href={address("encounter", encounter, "history", t)}>{action}</a>}
                </td>
                <td>{bed !== null && bedName(bed)}</td>
                <td class="prose">{namesHidden.value ? "Hidden" : detailText(detail)}</td>
              </tr>
            ))}
          </Table>
        ) : (
          <Pending of={audit} />
        )}
      </div>
    </div>
  );
}
