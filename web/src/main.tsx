import { render } from "preact";
import { startAnnunciator } from "./alerts/annunciator";
import { startHeartbeat } from "./live/heartbeat";
import { App } from "./shell/App";
import { theme } from "./shell/preferences";
import { startRouting } from "./shell/route";
import { keepAwake } from "./shell/wakeLock";
import "./style/index.css";

theme.subscribe((name) => (document.documentElement.className = name));
startRouting();
startHeartbeat();
startAnnunciator();
keepAwake();
render(<App />, document.getElementById("app")!);
