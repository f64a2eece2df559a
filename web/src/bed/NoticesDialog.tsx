import { useState } from "preact/hooks";
import { actOn } from "../api/client";
import { type BedInfo, type Notice, NOTICES } from "../api/events";
import type { AlertKind } from "../api/responses";
import { useResource } from "../api/useResource";
import { bedName } from "../text/values";
import { FormDialog } from "../ui/Dialog";
import { Choice, Pending } from "../ui/parts";

const NAMES: Record<Notice, string> = { sound: "Sound", show: "Show", log: "Log" };

export function NoticesDialog({ info }: { info: BedInfo }) {
  const kinds = useResource<AlertKind[]>("alert-kinds");
  const [chosen, setChosen] = useState<Record<string, Notice>>({});
  const notices = Object.entries(info.notices ?? {});

  // Only what was changed is sent, so that a colleague's change to another kind is not overwritten.
  const save = async () => {
    const changes = notices
      .filter(([kind, { value }]) => kind in chosen && chosen[kind] !== value)
      .map(([kind, { profile }]) => [kind, chosen[kind] === profile ? null : chosen[kind]] as const);
    if (changes.length) await actOn(info, "notices", { notices: Object.fromEntries(changes) });
  };
  const reset = () => setChosen(Object.fromEntries(notices.map(([kind, { profile }]) => [kind, profile])));
  const settable = kinds.data?.filter(({ kind }) => (info.notices?.[kind]?.quietest ?? "sound") !== "sound");
  const fixed = kinds.data?.filter((each) => !settable?.includes(each));

  return (
    <FormDialog title={`Alert sounds for ${bedName(info.bed)}`} verb="Save" done="Alert sounds saved" action={save}>
      <p>
        These hold for this patient until discharge. <strong>Show</strong> is on the screen without sound.{" "}
        <strong>Log</strong> is only in the history.
      </p>
      {!kinds.data && <Pending of={kinds} />}
      <div class="limits">
        {settable?.map(({ kind, label }) => {
          const { value, profile, quietest } = info.notices![kind]!;
          const isKnownAf = kind === "af" && info.known_af;
          return (
            <div key={kind} class="notice">
              <span>
                {label}
                <small>Usually: {NAMES[profile]}</small>
              </span>
              {isKnownAf ? (
                <span>Logged, as known AF</span>
              ) : (
                <Choice
                  label={label}
                  options={NOTICES.slice(0, NOTICES.indexOf(quietest) + 1).map((notice) => [notice, NAMES[notice]])}
                  chosen={chosen[kind] ?? value}
                  choose={(notice) => setChosen({ ...chosen, [kind]: notice })}
                />
              )}
            </div>
          );
        })}
      </div>
      {fixed && <p class="hint">These always sound: {fixed.map(({ label }) => label).join(", ")}.</p>}
      <button type="button" class="quiet" onClick={reset}>
        Back to the usual sounds
      </button>
    </FormDialog>
  );
}
