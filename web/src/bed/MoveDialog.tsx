import { useState } from "preact/hooks";
import { alertName, PriorityMark } from "../alerts/parts";
import { actOn } from "../api/client";
import type { BedInfo } from "../api/events";
import type { Bed } from "../live/bed";
import { station } from "../live/station";
import { address } from "../shell/address";
import { navigate } from "../shell/route";
import { isNamed, patientName } from "../text/patient";
import { bedName } from "../text/values";
import { SecondLookDialog } from "../ui/SecondLookDialog";
import { lastingPatientAlert, moveConfirmations, occupancyText } from "./move";

function Target({ bed }: { bed: Bed }) {
  const info = bed.info.value;
  return (
    <option value={bed.name} disabled={isNamed(info.patient)}>
      {bedName(bed.name)}, {occupancyText(info, bed.numbers.value, bed.alerts.value)}
    </option>
  );
}

export function MoveDialog({ info }: { info: BedInfo }) {
  const [to, setTo] = useState("");
  const others = station.beds.value.filter((bed) => bed.name !== info.bed && bed.info.value.node === info.node);
  const anyFree = others.some((bed) => !isNamed(bed.info.value.patient));
  const target = station.bed(to);
  const alert = target && lastingPatientAlert(target.alerts.value);
  const move = async (confirmation: object) => {
    await actOn(info, "move", { to, ...confirmation });
    navigate(address("bed", to));
  };
  return (
    <SecondLookDialog
      title={`Move from ${bedName(info.bed)}`}
      verb="Move"
      done="Moved"
      // If somebody else has come to the target meanwhile, the user has not confirmed that.
      subject={[to, target?.info.value.encounter]}
      send={move}
      confirmations={(question) => moveConfirmations(question, !!target?.info.value.absent)}
    >
      <p>
        <strong>{patientName(info.patient)}</strong>
      </p>
      <label>
        To
        <select name="to" required value={to} onChange={(event) => setTo(event.currentTarget.value)}>
          <option value="">{anyFree ? "Choose a bed" : "Every other bed has a named patient"}</option>
          {others.map((bed) => (
            <Target key={bed.name} bed={bed} />
          ))}
        </select>
      </label>
      {alert && (
        <p>
          <PriorityMark priority={alert.priority} /> <strong>{alertName(alert)}</strong>
        </p>
      )}
    </SecondLookDialog>
  );
}
