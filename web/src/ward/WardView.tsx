import { useRef } from "preact/hooks";
import type { Bed } from "../live/bed";
import { myBeds, shownBeds, unit, unitBeds, units } from "../live/screen";
import { station } from "../live/station";
import { address } from "../shell/address";
import { route } from "../shell/route";
import { rem, useSize } from "../ui/hooks";
import { Empty } from "../ui/parts";
import { wardLayout } from "./layout";
import { Tile } from "./Tile";
import { UnitsOverview } from "./UnitsOverview";

/** As many as a wall screen shows legibly. */
const MAX_TILES = 48;

function Tiles({ beds, slots }: { beds: Bed[]; slots: number }) {
  const box = useRef<HTMLDivElement>(null);
  const { width, height } = useSize(box);
  const { columns, rowHeight } = wardLayout(slots, width / rem(), (height - 1) / rem());
  return (
    <div ref={box} class="tiles" style={{ "--columns": columns, "--row": `${rowHeight}rem` }}>
      {width > 0 && beds.map((bed) => <Tile key={bed} bed={bed} />)}
    </div>
  );
}

function PagedTiles({ beds }: { beds: Bed[] }) {
  const pages = Math.ceil(beds.length / MAX_TILES);
  const size = Math.ceil(beds.length / pages);
  const page = Math.min(route.value.page, pages);
  const onPage = (number: number) => beds.slice((number - 1) * size, number * size);
  return (
    <>
      {pages > 1 && (
        <nav class="tabs" aria-label="Pages of beds">
          {Array.from({ length: pages }, (_, i) => (
            <a
              key={i}
              href={`${address("ward", unit.value)}?page=${i + 1}`}
              aria-current={i + 1 === page ? "page" : undefined}
            >
              {onPage(i + 1)[0]?.name} to {onPage(i + 1).at(-1)?.name}
            </a>
          ))}
        </nav>
      )}
      <Tiles beds={onPage(page)} slots={size} />
    </>
  );
}

export function WardView() {
  const beds = shownBeds.value;
  const overview = beds.length > MAX_TILES && unit.value === null && units.value.length > 1;
  return (
    <div class="ward">
      <h1 class="visually-hidden">{unit.value ?? "Ward"}</h1>
      {!beds.length && station.connection.value === "up" && (
        <Empty>No beds yet. The admin adds them in the configuration file.</Empty>
      )}
      {myBeds.value && (
        <p class="hint my-beds-note">
          Your beds: {beds.length} of {unitBeds.value.length}
        </p>
      )}
      {overview ? <UnitsOverview /> : beds.length > 0 && <PagedTiles beds={beds} />}
    </div>
  );
}
