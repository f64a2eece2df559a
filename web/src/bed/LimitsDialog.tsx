import { Minus, Plus } from "lucide-preact";
import { useState } from "preact/hooks";
import type { LimitInfo } from "../api/responses";
import { actOn } from "../api/client";
import type { BedInfo, Limit } from "../api/events";
import { useResource } from "../api/useResource";
import { FormDialog } from "../ui/Dialog";
import { Pending } from "../ui/parts";
import { bedName } from "../text/values";

/** A step that covers the limit's range in about twenty presses. */
const stepOf = ({ min, max }: Limit) => (max - min < 3 ? 0.5 : max - min < 30 ? 1 : 5);

function LimitField(props: { about: LimitInfo; limit: Limit; text: string; change: (text: string) => void }) {
  const { about, limit, text, change } = props;
  const nudge = (steps: number) =>
    change(String(Math.max(limit.min, Math.min(limit.max, Number(text) + steps * stepOf(limit)))));
  return (
    <div class={`limit ${Number(text) === limit.profile ? "" : "own"}`}>
      <label for={about.key}>
        {about.label}
        <small>
          Usually {limit.profile} {about.unit}; {limit.min} to {limit.max}
        </small>
      </label>
      <button type="button" class="icon" aria-label={`Lower: ${about.label}`} onClick={() => nudge(-1)}>
        <Minus />
      </button>
      <input
        id={about.key}
        type="number"
        step="any"
        required
        min={limit.min}
        max={limit.max}
        value={text}
        onInput={(event) => change(event.currentTarget.value)}
      />
      <button type="button" class="icon" aria-label={`Raise: ${about.label}`} onClick={() => nudge(1)}>
        <Plus />
      </button>
    </div>
  );
}

export function LimitsDialog({ info }: { info: BedInfo }) {
  const table = useResource<LimitInfo[]>("limits");
  const [typed, setTyped] = useState<Record<string, string>>({});
  const limits = Object.entries(info.limits);

  // Only what was changed is sent, so that a colleague's change to another limit is not overwritten.
  const save = async () => {
    const changes = limits
      .filter(([key, { value }]) => key in typed && Number(typed[key]) !== value)
      .map(([key, { profile }]) => [key, Number(typed[key]) === profile ? null : Number(typed[key])] as const);
    if (changes.length) await actOn(info, "limits", { limits: Object.fromEntries(changes) });
  };
  const reset = () => setTyped(Object.fromEntries(limits.map(([key, { profile }]) => [key, String(profile)])));

  return (
    <FormDialog title={`Limits for ${bedName(info.bed)}`} verb="Save" done="Limits saved" action={save}>
      <p>These hold for this patient until discharge.</p>
      {!table.data && <Pending of={table} />}
      <div class="limits">
        {table.data?.map((about) => {
          const limit = info.limits[about.key];
          const change = (text: string) => setTyped({ ...typed, [about.key]: text });
          return (
            limit && (
              <LimitField
                key={about.key}
                about={about}
                limit={limit}
                text={typed[about.key] ?? String(limit.value)}
                change={change}
              />
            )
          );
        })}
      </div>
      <button type="button" class="quiet" onClick={reset}>
        Back to the usual limits
      </button>
    </FormDialog>
  );
}
