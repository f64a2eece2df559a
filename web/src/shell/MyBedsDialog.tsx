import { session } from "../api/session";
import { myBeds, unitBeds } from "../live/screen";
import { patientName } from "../text/patient";
import { bedName } from "../text/values";
import { FormDialog, finishDialog } from "../ui/Dialog";
import { chosenBeds } from "./preferences";

const ALL_BEDS = "This screen sounds for all beds";

export function MyBedsDialog() {
  const choose = (beds: string[]) => (chosenBeds.value = { user: session.value?.user ?? null, beds }).beds.length;
  const chooseAll = () => {
    choose([]);
    finishDialog(ALL_BEDS);
  };
  return (
    <FormDialog
      title="My beds"
      verb="Save"
      done={(count) => (count ? "This screen sounds for your beds" : ALL_BEDS)}
      action={(_, form) => Promise.resolve(choose(form.getAll("bed") as string[]))}
    >
      <p>
        This screen then shows and sounds for these beds. A red alert on another bed reaches you once nobody has
        answered it and it has escalated.
      </p>
      <div>
        {unitBeds.value.map((bed) => (
          <label key={bed.name} class="check">
            <input type="checkbox" name="bed" value={bed.name} defaultChecked={myBeds.peek()?.includes(bed)} />
            <span>
              {bedName(bed.name)} {bed.info.value.patient && <small>{patientName(bed.info.value.patient)}</small>}
            </span>
          </label>
        ))}
      </div>
      <button type="button" class="quiet" onClick={chooseAll}>
        Back to all beds
      </button>
    </FormDialog>
  );
}
