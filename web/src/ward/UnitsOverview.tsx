// For a central station with too many beds for tiles: a card for each unit, with a square for each bed.
import { PriorityMark } from "../alerts/parts";
import { gravest, PRIORITIES } from "../alerts/urgency";
import { type Bed, unitOf } from "../live/bed";
import { units } from "../live/screen";
import { station } from "../live/station";
import { address } from "../shell/address";
import { plural } from "../text/values";

function stateOf(bed: Bed): string {
  const { state, absent } = bed.info.value;
  if (station.connection.value !== "up" || state === "unreachable" || bed.stale.value) return "unreachable";
  return gravest(bed.allAlerts.value)?.priority ?? (absent ? "standby" : state);
}

function UnitCard({ name, beds }: { name: string; beds: Bed[] }) {
  const states = beds.map(stateOf);
  const count = (state: string) => states.filter((each) => each === state).length;
  const nodes = [...new Set(beds.flatMap((bed) => bed.info.value.node ?? []))].filter((node) => node !== name);
  return (
    <li class="unit card">
      <h2>
        <a href={address("ward", name)}>{name}</a>
      </h2>
      <p class="details">
        <span>{plural(beds.length, "bed")}</span>
        {nodes.length > 0 && <span>{nodes.length > 2 ? plural(nodes.length, "node") : nodes.join(", ")}</span>}
      </p>
      <div class="squares" aria-hidden="true">
        {beds.map((bed, i) => (
          <i key={bed.name} class={states[i]} />
        ))}
      </div>
      <p class="counts">
        {PRIORITIES.filter(count).map((priority) => (
          <span key={priority}>
            <PriorityMark priority={priority} /> {count(priority)}
          </span>
        ))}
        {count("unreachable") > 0 && <strong>{count("unreachable")} not live</strong>}
      </p>
    </li>
  );
}

export function UnitsOverview() {
  const byUnit = new Map(units.value.map((name) => [name, [] as Bed[]]));
  for (const bed of station.beds.value) byUnit.get(unitOf(bed.info.value))?.push(bed);
  return (
    <ul class="units">
      {[...byUnit].map(([name, beds]) => (
        <UnitCard key={name} name={name} beds={beds} />
      ))}
    </ul>
  );
}
