// A bed's live waves and numbers, on its tile and on its own page.
import { Armchair, Unplug, UserX } from "lucide-preact";
import { type BedInfo, type Source, SOURCES } from "../api/events";
import type { Bed } from "../live/bed";
import { station } from "../live/station";
import { nameInText } from "../text/patient";
import { LiveChannel } from "../wave/LiveChannel";
import { Vitals } from "./Vitals";

export const leadsOf = ({ signals }: BedInfo, source: Source) => signals[source]?.names?.length ?? 0;
export const findsVpbs = (info: BedInfo) => SOURCES.some((source) => leadsOf(info, source) > 0);

function Placeholder({ Icon, title, detail }: { Icon: typeof Unplug; title: string; detail: string }) {
  return (
    <div class="placeholder">
      <Icon />
      <strong>{title}</strong>
      <span>{detail}</span>
    </div>
  );
}

function Channels({ bed, paper }: { bed: Bed; paper: boolean }) {
  const info = bed.info.value;
  if (station.connection.value !== "up") return <Placeholder Icon={Unplug} title="Not live" detail="No connection" />;
  if (info.state === "unreachable")
    return <Placeholder Icon={Unplug} title="Unreachable" detail={`No contact with ${info.node}`} />;
  if (bed.stale.value) return <Placeholder Icon={Unplug} title="No data" detail="This bed is not monitored" />;
  if (!findsVpbs(info))
    return <p class="placeholder">{info.signals.ppg ? "This oximeter sends no wave" : "No device is set up"}</p>;
  const channels = (source: Source, most: number) =>
    Array.from({ length: Math.min(leadsOf(info, source), most) }, (_, channel) => (
      <LiveChannel key={`${source}${channel}`} bed={bed} source={source} channel={channel} paper={paper} />
    ));
  return <>{[...channels("ecg", paper ? 3 : 1), ...channels("ppg", 1)]}</>;
}

function Standby({ expects }: Pick<BedInfo, "expects">) {
  const detail = expects
    ? `Waiting for ${nameInText(expects.patient)} to come back`
    : "Monitoring starts with any signal";
  return <Placeholder Icon={Armchair} title="Standby" detail={detail} />;
}

export function Monitor({ bed, paper = false }: { bed: Bed; paper?: boolean }) {
  const info = bed.info.value;
  const connected = station.connection.value === "up";
  if (connected && info.state === "standby") return <Standby expects={info.expects} />;
  // It does not say that the bed is empty: an oximeter cannot tell that from an arrest.
  if (connected && info.state === "monitoring" && info.absent && !bed.stale.value)
    return <Placeholder Icon={UserX} title="Nobody is monitored" detail="No signal for a long time" />;
  return (
    <div key={[info.encounter, info.treatment, bed.clockSteps.value].join()} class="monitor">
      <div class="channels">
        <Channels bed={bed} paper={paper} />
      </div>
      <Vitals bed={bed} />
    </div>
  );
}
