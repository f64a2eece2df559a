import { CircleCheck, TriangleAlert } from "lucide-preact";
import type { Device } from "../api/responses";
import { useResource } from "../api/useResource";
import { address } from "../shell/address";
import { Empty, Heading, Pending, Table } from "../ui/parts";
import { bedName, plural, formatNumber, withUnit } from "../text/values";
import { Webhooks } from "./Webhooks";

const REFRESH_S = 2;
const HEADINGS = [
  "Device",
  "State",
  "Bed",
  "Port",
  "#Measured rate",
  "#Bad frames",
  "#Lost frames",
  "#Reconnects",
  "Last error",
];

const works = (device: Device) => device.state === "ok";

function Row({ device }: { device: Device }) {
  return (
    <tr>
      <th scope="row">
        {device.name}
        <small>
          {device.protocol}
          {!device.gives_vpbs && ", gives no VPBs"}
        </small>
      </th>
      <td>
        <span class={`state ${works(device) ? "working" : "failing"}`}>
          {works(device) ? <CircleCheck /> : <TriangleAlert />} {works(device) ? "working" : device.state}
        </span>
      </td>
      <td>
        <a href={address("bed", device.bed)}>{bedName(device.bed)}</a>
      </td>
      <td class="port">
        <code>{device.port}</code>
      </td>
      <td class="number">
        {withUnit(device.measured_hz, 1, "Hz")}
        <small>expected {formatNumber(device.rate_hz)}</small>
      </td>
      <td class="number">
        {device.bad_frames.toLocaleString()}
        <small>{device.frames.toLocaleString()} good</small>
      </td>
      <td class="number">{device.lost_frames.toLocaleString()}</td>
      <td class="number">{device.reconnects}</td>
      <td class="prose">
        {device.error ?? "None"}
        {device.advice && <strong class="advice">{device.advice}</strong>}
      </td>
    </tr>
  );
}

export function DevicesView() {
  const devices = useResource<Device[]>("devices", REFRESH_S);
  const failing = devices.data?.filter((device) => !works(device)) ?? [];
  const summary = devices.data && [
    plural(devices.data.length, "device"),
    failing.length > 0 && `${failing.length} not working`,
  ];
  return (
    <div class="page">
      <Heading title="Devices" details={summary ?? []} />
      <div class="card">
        {!devices.data ? (
          <Pending of={devices} />
        ) : devices.data.length ? (
          <Table label="Devices" headings={HEADINGS}>
            {[...failing, ...devices.data.filter(works)].map((device) => (
              <Row key={device.name} device={device} />
            ))}
          </Table>
        ) : (
          <Empty>This station has no devices of its own. A node lists its devices on its own page.</Empty>
        )}
      </div>
      <Webhooks />
    </div>
  );
}
