import { Minus, Plus } from "lucide-preact";
import { useState } from "preact/hooks";
import type { LimitInfo } from "../api/responses";
import { actOn, fieldIn, messageOf } from "../api/client";
import type { BedInfo, Limit } from "../api/events";
import { useResource } from "../api/useResource";
import { Dialog, DialogButtons, finishDialog, Problem } from "../ui/Dialog";
import { Pending } from "../ui/parts";
import { bedName } from "../text/values";
import { FittingLimits } from "./FittingLimits";

/** A step that covers the limit's range in about twenty presses. */
const stepOf = ({ min, max }: Limit, whole: boolean) => (max - min < 3 && !whole ? 0.5 : max - min < 30 ? 1 : 5);

interface FieldProps {
  about: LimitInfo;
  limit: Limit;
  text: string;
  change: (text: string) => void;
  refusal: string | null;
}

function LimitField({ about, limit, text, change, refusal }: FieldProps) {
  const nudge = (steps: number) =>
    change(String(Math.max(limit.min, Math.min(limit.max, Number(text) + steps * stepOf(limit, about.whole)))));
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
        step={about.whole ? 1 : "any"}
        aria-invalid={!!refusal}
        aria-describedby={refusal ? "refusal" : undefined}
        min={limit.min}
        max={limit.max}
        value={text}
        onInput={(event) => change(event.currentTarget.value)}
      />
      <button type="button" class="icon" aria-label={`Raise: ${about.label}`} onClick={() => nudge(1)}>
        <Plus />
      </button>
      {refusal && <Problem id="refusal">{refusal}</Problem>}
    </div>
  );
}

export function LimitsDialog({ info }: { info: BedInfo }) {
  const table = useResource<LimitInfo[]>("limits");
  const [typed, setTyped] = useState<Record<string, string>>({});
  const [busy, setBusy] = useState(false);
  const [refusal, setRefusal] = useState<{ field?: string; reason: string } | null>(null);
  const limits = Object.entries(info.limits);

  // Only what was changed is sent, so that a colleague's change to another limit is not overwritten. The daemon checks
  // it all, an empty field too, so that every refusal comes in the same words and place.
  const save = async (texts: Record<string, string>) => {
    if (busy) return;
    const changes = limits
      .filter(([key, { value }]) => key in texts && Number(texts[key]) !== value)
      .map(([key, { profile }]) => [key, Number(texts[key]) === profile ? null : Number(texts[key])] as const);
    setTyped(texts);
    setRefusal(null);
    setBusy(true);
    try {
      if (changes.length) await actOn(info, "limits", { limits: Object.fromEntries(changes) });
      finishDialog("Limits saved");
    } catch (error) {
      setRefusal({ field: fieldIn(error), reason: messageOf(error) });
      setBusy(false);
    }
  };
  const accept = (fitting: Record<string, number>) =>
    void save({ ...typed, ...Object.fromEntries(Object.entries(fitting).map(([key, value]) => [key, String(value)])) });
  const onSubmit = (event: SubmitEvent) => {
    event.preventDefault();
    void save(typed);
  };
  const reset = () => setTyped(Object.fromEntries(limits.map(([key, { profile }]) => [key, String(profile)])));

  return (
    <Dialog title={`Limits for ${bedName(info.bed)}`}>
      <form onSubmit={onSubmit} autocomplete="off" noValidate>
        <p>These hold for this patient until discharge.</p>
        {table.data ? <FittingLimits info={info} table={table.data} accept={accept} /> : <Pending of={table} />}
        <div class="limits">
          {table.data?.map((about) => {
            const limit = info.limits[about.key];
            return (
              limit && (
                <LimitField
                  key={about.key}
                  about={about}
                  limit={limit}
                  text={typed[about.key] ?? String(limit.value)}
                  change={(text) => setTyped({ ...typed, [about.key]: text })}
                  refusal={refusal?.field === about.key ? refusal.reason : null}
                />
              )
            );
          })}
        </div>
        <button type="button" class="quiet" onClick={reset}>
          Back to the usual limits
        </button>
        {refusal && !refusal.field && <Problem>{refusal.reason}</Problem>}
        <DialogButtons verb="Save" busy={busy} />
      </form>
    </Dialog>
  );
}
