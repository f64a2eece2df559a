import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { AuditView } from "../admin/AuditView";
import { DevicesView } from "../admin/DevicesView";
import { AlertBar } from "../alerts/AlertBar";
import { AlertLoadView } from "../alerts/AlertLoadView";
import { AlertsView } from "../alerts/AlertsView";
import { checkSession, isAdmin, mayAct, session } from "../api/session";
import { BedView } from "../bed/BedView";
import { PastEncounterView } from "../encounter/PastEncounterView";
import { Report } from "../encounter/Report";
import { openBed, liveFault } from "../live/screen";
import { connect } from "../live/socket";
import { station } from "../live/station";
import { OutageBanner } from "../outage/OutageNotice";
import { PatientsView } from "../patient/PatientsView";
import { PatientView } from "../patient/PatientView";
import { closeDialog, DialogHost, keepDialogsWithin } from "../ui/Dialog";
import { Toast } from "../ui/Toast";
import { WardView } from "../ward/WardView";
import { ExpiryBanner, FaultBanner } from "./Banners";
import { Header } from "./Header";
import { route } from "./route";
import { SignIn } from "./SignIn";

const ASK_AGAIN_MS = 2000;

const Message = ({ children }: { children: string }) => <h1 class="empty">{children}</h1>;
const NOT_ALLOWED = <Message>This account may not open this view.</Message>;

function View() {
  const { view, name, tab } = route.value;
  const bed = openBed.value;
  if (station.connection.value === "connecting") return <Message>Connecting…</Message>;
  if (view === "encounter" && tab === "report") return <Report key={name} id={Number(name)} />;
  if (bed) return <BedView key={bed} bed={bed} />;
  switch (view) {
    case "ward":
      return <WardView />;
    case "alerts":
      return <AlertsView />;
    case "alert-load":
      return mayAct.value ? <AlertLoadView /> : NOT_ALLOWED;
    case "bed":
      return <Message>There is no such bed.</Message>;
    case "encounter":
      return <PastEncounterView key={name} id={Number(name)} />;
    case "patients":
      return mayAct.value ? <PatientsView /> : NOT_ALLOWED;
    case "patient":
      return mayAct.value ? <PatientView key={name} id={name} /> : NOT_ALLOWED;
    case "devices":
      return isAdmin.value ? <DevicesView /> : NOT_ALLOWED;
    case "audit":
      return isAdmin.value ? <AuditView /> : NOT_ALLOWED;
    default:
      return <Message>There is nothing at this address.</Message>;
  }
}

function Dashboard() {
  const main = useRef<HTMLElement>(null);
  const { view, name } = route.value;
  useEffect(connect, []);
  useLayoutEffect(() => {
    main.current!.scrollTo(0, 0);
    return closeDialog;
  }, [view, name]);
  useLayoutEffect(() => keepDialogsWithin(main.current!), []);
  return (
    <>
      <Header />
      <FaultBanner />
      <ExpiryBanner />
      <AlertBar />
      <OutageBanner />
      <main
        ref={main}
        tabIndex={0}
        class={liveFault.value === "connection" || liveFault.value === "data" ? "not-live" : ""}
      >
        <View />
      </main>
      <DialogHost />
      <Toast />
    </>
  );
}

function Waiting() {
  useEffect(() => {
    const timer = setInterval(() => void checkSession(), ASK_AGAIN_MS);
    void checkSession();
    return () => clearInterval(timer);
  }, []);
  return <Message>Connecting to the monitor…</Message>;
}

export function App() {
  return (
    <>
      {session.value ? (
        <Dashboard />
      ) : (
        <>
          <FaultBanner />
          <main class="centred">{session.value === null ? <SignIn /> : <Waiting />}</main>
        </>
      )}
      <footer>hrtd is a secondary monitor and not a certified medical device.</footer>
    </>
  );
}
