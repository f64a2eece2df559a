import { askForNotifications, notificationPermission } from "../alerts/notifications";
import { PriorityMark } from "../alerts/parts";
import { playBurst } from "../alerts/speaker";
import { PRIORITIES } from "../alerts/urgency";
import { session, signOut } from "../api/session";
import { outageLog } from "../outage/outages";
import { closeDialog, Dialog } from "../ui/Dialog";
import { Choice } from "../ui/parts";
import { reportFailure } from "../ui/Toast";
import { keptRunning } from "./background";
import { theme } from "./preferences";
import { keptAwake } from "./wakeLock";

const NOTIFICATION_TEXT: Record<string, string> = {
  granted: "On, while this tab is in the background",
  denied: "Blocked in the browser's settings",
  unavailable: "Not offered by this browser here",
};

function toggleFullScreen(): void {
  closeDialog();
  (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen()).catch(
    reportFailure,
  );
}

export function SettingsDialog() {
  const { user, role, auth, version } = session.value ?? {};
  return (
    <Dialog title="This screen">
      <dl class="settings">
        <dt>Colours</dt>
        <dd>
          <Choice<"dark" | "light">
            label="Colours"
            options={[
              ["dark", "Dark"],
              ["light", "Light"],
            ]}
            chosen={theme.value}
            choose={(value) => (theme.value = value)}
          />
        </dd>
        <dt>Test the sound</dt>
        <dd>
          {PRIORITIES.map((priority) => (
            <button key={priority} onClick={() => playBurst(priority)}>
              <PriorityMark priority={priority} />
            </button>
          ))}
        </dd>
        <dt>Notifications</dt>
        <dd>
          {NOTIFICATION_TEXT[notificationPermission.value] ?? (
            <button onClick={() => void askForNotifications()}>Turn on notifications</button>
          )}
        </dd>
        <dt>Stays awake</dt>
        <dd>{keptAwake.value ? "Yes" : "No. Turn off sleep in the device's settings"}</dd>
        <dt>Runs when hidden</dt>
        <dd>{keptRunning.value ? "Yes" : "Not certain. Keep this tab in view"}</dd>
        {document.fullscreenEnabled && (
          <>
            <dt>Full screen</dt>
            <dd>
              <button onClick={toggleFullScreen}>{document.fullscreenElement ? "Leave" : "Enter"} full screen</button>
            </dd>
          </>
        )}
        {auth && (
          <>
            <dt>
              Signed in as {user} ({role})
            </dt>
            <dd>
              <button
                onClick={() =>
                  void signOut()
                    .then(() => outageLog.cancelDisconnection())
                    .catch(reportFailure)
                    .finally(closeDialog)
                }
              >
                Sign out
              </button>
            </dd>
          </>
        )}
      </dl>
      <p class="hint">
        hrtd {version} ·{" "}
        <a href="licences.txt" target="_blank">
          Licences
        </a>
      </p>
    </Dialog>
  );
}
