import { render } from "preact";
import { startAnnunciator } from "./alerts/annunciator";
import { startTimer } from "./live/timer";
import { App } from "./shell/App";
import { keepRunning } from "./shell/background";
import { theme } from "./shell/preferences";
import { startRouting } from "./shell/route";
import { keepAwake } from "./shell/wakeLock";
import "./style/index.css";

theme.subscribe((name) => (document.documentElement.className = name));
startRouting();
startTimer();
startAnnunciator();
keepAwake();
keepRunning();
render(<App />, document.getElementById("app")!);
