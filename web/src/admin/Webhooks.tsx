import { CircleCheck, TriangleAlert } from "lucide-preact";
import { useState } from "preact/hooks";
import { act, query } from "../api/client";
import type { Webhook } from "../api/responses";
import { useResource } from "../api/useResource";
import { Card, Table } from "../ui/parts";
import { reportFailure, showToast } from "../ui/Toast";

const REFRESH_S = 2;

function TestButton({ name }: { name: string }) {
  const [busy, setBusy] = useState(false);
  const send = () => {
    if (busy) return;
    setBusy(true);
    void act("POST", `webhooks/-/test${query({ name })}`)
      .then(() => showToast(`${name} has accepted the test message`), reportFailure)
      .finally(() => setBusy(false));
  };
  return (
    <button aria-disabled={busy} aria-label={`Send a test to ${name}`} onClick={send}>
      {busy ? "Sending…" : "Send a test"}
    </button>
  );
}

export function Webhooks() {
  const webhooks = useResource<Webhook[]>("webhooks", REFRESH_S).data;
  if (!webhooks?.length) return null;
  return (
    <Card title="Webhooks">
      <Table label="Webhooks" headings={["Webhook", "State", "Gets", "#Delivered", "#Waiting", "Test"]}>
        {webhooks.map(({ name, server, error, priority, unit, after_s, delivered, waiting }) => (
          <tr key={name}>
            <th scope="row">
              {name}
              <small>{server}</small>
            </th>
            <td class="prose">
              <span class={`state ${error ? "failing" : "working"}`}>
                {error ? <TriangleAlert /> : <CircleCheck />} {error ? "failing" : "working"}
              </span>
              {error && <small>{error}</small>}
            </td>
            <td class="prose">
              {priority === "high" ? "High" : `From ${priority}`} priority, in {unit ?? "every unit"},{" "}
              {after_s ? `if unanswered for ${after_s} s` : "at once"}
            </td>
            <td class="number">{delivered}</td>
            <td class="number">{waiting}</td>
            <td>
              <TestButton name={name} />
            </td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}
