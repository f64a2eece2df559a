import { AlertList } from "../alerts/AlertCard";
import type { Resource } from "../api/useResource";
import { unit } from "../live/screen";
import { station } from "../live/station";
import { address } from "../shell/address";
import { Heading, Pending } from "../ui/parts";

/** In place of a treatment that is still being read, or that a display may not read because it has ended. */
export function TreatmentPending({ encounter, of }: { encounter: number; of: Resource<unknown> }) {
  if (!of.forbidden) return <Pending of={of} />;
  const alerts = station.alerts.value.filter((alert) => alert.encounter === encounter);
  return (
    <div class="page">
      <Heading
        title="This recording has ended"
        details={["A nurse can open it. A display shows only present patients."]}
      >
        <a class="button primary" href={address("ward", unit.value)}>
          Back to the ward
        </a>
      </Heading>
      {alerts.length > 0 && <AlertList alerts={alerts} label="Its open alerts" />}
    </div>
  );
}
