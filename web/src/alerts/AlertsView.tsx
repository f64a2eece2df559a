import { ChartColumn } from "lucide-preact";
import { mayAct } from "../api/session";
import { myBeds, otherBedsAlerts, screenAlerts, unit } from "../live/screen";
import { station } from "../live/station";
import { OutageCard } from "../outage/OutageNotice";
import { address } from "../shell/address";
import { Card, Empty, Heading } from "../ui/parts";
import { AlertList } from "./AlertCard";
import { EarlierAlerts } from "./EarlierAlerts";

export function AlertsView() {
  const open = screenAlerts.value;
  return (
    <div class="page">
      <Heading title="Alerts" details={[unit.value]}>
        {mayAct.value && (
          <a class="button" href={address("alert-load")}>
            <ChartColumn /> Alert load
          </a>
        )}
      </Heading>
      <Card title={myBeds.value ? "Now, for you" : "Now"}>
        {open.length ? (
          <AlertList alerts={open} />
        ) : (
          <Empty>{station.connection.value === "up" ? "No alerts." : "Not known without a connection."}</Empty>
        )}
      </Card>
      {otherBedsAlerts.value.length > 0 && (
        <Card title="On other beds">
          <AlertList alerts={otherBedsAlerts.value} />
        </Card>
      )}
      <OutageCard />
      {mayAct.value && <EarlierAlerts key={unit.value} />}
    </div>
  );
}
