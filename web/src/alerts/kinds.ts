// All that the page knows about particular kinds of alert. A kind that is not listed here needs no row: it is shown,
// sorted and sounded by the title, priority and class that the daemon gives it.
import type { Alert, Source } from "../api/events";
import type { MeasureKey } from "../measures/table";

interface Kind {
  /** At high priority it is a cardiac arrest, which comes before every other alert. */
  arrest?: boolean;
  /** The signals that have neither beats nor fibrillation while it lasts. */
  flat?: Source[];
  /** The vital that takes the alert's colour while the alert lasts. */
  vital?: MeasureKey;
  /** Shown on the alert wherever it appears. */
  tag?: string;
  /** It tells staff why a bed's numbers have stopped, so the page need not. */
  explainsNoData?: boolean;
}

const KINDS: Record<string, Kind> = {
  asystole: { arrest: true, flat: ["ecg", "ppg"], vital: "hr" },
  vf: { arrest: true, flat: ["ppg"], vital: "hr" },
  vt: { arrest: true, vital: "hr" },
  "pulse-lost": { arrest: true, flat: ["ppg"], vital: "hr" },
  "extreme-brady": { vital: "hr" },
  "extreme-tachy": { vital: "hr" },
  brady: { vital: "hr" },
  tachy: { vital: "hr" },
  desaturation: { vital: "spo2" },
  "low-spo2": { vital: "spo2" },
  "vpb-rate": { vital: "vpb_min" },
  "hypotension-risk": { tag: "Not validated" },
  "device-lost": { explainsNoData: true },
};

export const kindOf = (alert: Alert): Kind => KINDS[alert.kind] ?? {};
