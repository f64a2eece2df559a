import { Activity, Bell, Cable, Eye, EyeOff, LayoutGrid, ScrollText, Settings, UserCheck, Users } from "lucide-preact";
import { isAdmin, mayAct, session } from "../api/session";
import { myBeds, unit, unitBeds, units } from "../live/screen";
import { station } from "../live/station";
import { openDialog } from "../ui/Dialog";
import { clock } from "../text/time";
import { address } from "./address";
import { SoundBlocked } from "./Banners";
import { MyBedsDialog } from "./MyBedsDialog";
import { namesHidden } from "./preferences";
import { navigate, route } from "./route";
import { SettingsDialog } from "./SettingsDialog";

/** Shows the daemon's time, so that a frozen page never has a running clock. */
const Clock = () => (
  <span class="clock">{station.connection.value === "up" ? clock(station.time.value) : "––:––"}</span>
);

function UnitChoice() {
  if (units.value.length < 2) return null;
  return (
    <select
      aria-label="Unit"
      value={unit.value ?? ""}
      onChange={(event) => navigate(address("ward", event.currentTarget.value))}
    >
      <option value="">All units</option>
      {units.value.map((name) => (
        <option key={name} value={name}>
          {name}
        </option>
      ))}
    </select>
  );
}

function MyBedsButton() {
  const mine = myBeds.value;
  if (!mayAct.value || (!mine && unitBeds.value.length < 2)) return null;
  return (
    <button class="quiet my-beds" aria-pressed={!!mine} onClick={() => openDialog(<MyBedsDialog />)}>
      <UserCheck />
      <span class="wide-only">My beds</span> {mine?.length}
    </button>
  );
}

function Navigation() {
  const links = [
    { text: "Ward", Icon: LayoutGrid, to: address("ward", unit.value), views: ["ward", "bed"], shown: true },
    { text: "Alerts", Icon: Bell, to: address("alerts"), views: ["alerts", "alert-load"], shown: true },
    { text: "Patients", Icon: Users, to: address("patients"), views: ["patients", "patient"], shown: mayAct.value },
    { text: "Devices", Icon: Cable, to: address("devices"), views: ["devices"], shown: isAdmin.value },
    { text: "Audit", Icon: ScrollText, to: address("audit"), views: ["audit"], shown: isAdmin.value },
  ];
  return (
    <nav aria-label="Views">
      {links
        .filter(({ shown }) => shown)
        .map(({ text, Icon, to, views }) => (
          <a key={text} href={to} aria-current={views.includes(route.value.view) ? "page" : undefined}>
            <Icon />
            <span>{text}</span>
          </a>
        ))}
    </nav>
  );
}

export const Brand = () => (
  <span class="brand">
    <Activity /> hrtd
  </span>
);

export function Header() {
  return (
    <header class="top">
      <Brand />
      <Navigation />
      <UnitChoice />
      <MyBedsButton />
      <div class="middle">
        <SoundBlocked />
      </div>
      <button class="quiet" aria-pressed={namesHidden.value} onClick={() => (namesHidden.value = !namesHidden.value)}>
        {namesHidden.value ? <EyeOff /> : <Eye />}
        <span class="wide-only">Hide names</span>
      </button>
      <button class="quiet" onClick={() => openDialog(<SettingsDialog />)}>
        <Settings />
        <span class="wide-only">{session.value?.auth ? `${session.value.user} · Settings` : "Settings"}</span>
      </button>
      <Clock />
    </header>
  );
}
