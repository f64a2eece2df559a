import { useEffect, useRef, useState } from "preact/hooks";
import type { StoredWave, StoredWaves } from "../api/responses";
import type { Alert, Source } from "../api/events";
import { theme } from "../shell/preferences";
import { colourOf, useSize } from "../ui/hooks";
import { gainText, gapText } from "../text/signals";
import { Baseline } from "./baseline";
import { drawBand, drawBeatLabel, drawGrid, drawVpb, drawWave, heightMm, prepareCanvas } from "./draw";
import { heightWithoutBeats, storedActivity } from "./minHeight";
import { atLeast, extent, fitted, onPaper, type Range } from "./scale";
import type { Samples } from "./trace";

interface Props {
  waves: StoredWaves;
  /** The encounter's, which tell whether a wave without beats is a flat line. */
  alerts: Alert[];
  source: Source;
  channel: number;
  from: number;
  to: number;
}

function channelOf(wave: StoredWave, channel: number, removeBaseline: boolean): Samples[] {
  const baseline = new Baseline();
  let last = { end: NaN, value: NaN };
  return wave.segments.map(({ t, period_s, samples }) => {
    const values = (samples[channel] ?? []).map((sample) =>
      removeBaseline ? baseline.remove(sample ?? NaN, period_s) : (sample ?? NaN),
    );
    // Start with the last sample of an adjoining segment, so that the line has no break.
    values.unshift(Math.abs(t - last.end) < period_s ? last.value : NaN);
    last = { end: t + (values.length - 1) * period_s, value: values.at(-1)! };
    return { t: t - period_s, period_s, length: values.length, at: (index) => values[index] };
  });
}

/** Covers all that was fetched, not only what is shown, so that a flat line gets the scale of the beats near it. */
function extentOf(segments: Samples[]): Range | null {
  const ranges = segments.flatMap((segment) => extent(segment, -Infinity, Infinity) ?? []);
  if (!ranges.length) return null;
  return { low: Math.min(...ranges.map(({ low }) => low)), high: Math.max(...ranges.map(({ high }) => high)) };
}

/** Keeps the peaks clear of the beats' letters. */
const underLabels = ({ low, high }: Range): Range => ({ low, high: high + 0.1 * (high - low) });

/** One recorded wave on an ECG grid, with its beats' labels and its gaps. */
export function StoredChannel({ waves, alerts, source, channel, from, to }: Props) {
  const box = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const { width, height } = useSize(box);
  const [gain, setGain] = useState<number | null>(null);
  const wave = waves[source];
  const calibrated = source === "ecg" && !!wave?.calibrated;
  const gap = waves.gaps.find((each) => each.source === source && each.start < to && (each.end ?? Infinity) > from);
  const activity = storedActivity(source, waves.beats, alerts, from, to);
  const colours = theme.value;

  useEffect(() => {
    if (!width || !height) return;
    const colour = (name: string) => colourOf(box.current!, name);
    const surface = { ...prepareCanvas(canvas.current!, width, height, to - from), origin: from };
    drawGrid(surface, colour("grid-minor"), colour("grid-major"));
    for (const each of waves.gaps)
      if (each.source === source)
        drawBand(surface, Math.max(each.start, from), Math.max(each.end ?? to, from), colour("muted"));
    for (const beat of waves.beats) {
      if (beat.source !== source) continue;
      if (beat.label === "V") drawVpb(surface, beat.t, colour("vpb"));
      else if (channel === 0) drawBeatLabel(surface, beat.t, beat.label, colour(beat.label === "N" ? "muted" : "text"));
    }
    const segments = wave ? channelOf(wave, channel, source === "ecg") : [];
    const seen = extentOf(segments);
    if (!seen) return setGain(null);
    const least = calibrated || activity === "beats" ? 0 : heightWithoutBeats(segments, activity);
    const range = calibrated ? onPaper(seen, heightMm(surface)) : underLabels(fitted(atLeast(seen, least), false));
    setGain(calibrated ? heightMm(surface) / (range.high - range.low) : null);
    for (const segment of segments) drawWave(surface, segment, from, to, range, colour(source));
  }, [waves, wave, source, channel, calibrated, activity, from, to, width, height, colours]);

  const name = source === "ppg" ? "Pleth" : (wave?.names[channel] ?? "ECG");
  const vpbs = waves.beats.filter(
    (beat) => beat.source === source && beat.label === "V" && beat.t >= from && beat.t <= to,
  );
  return (
    <div ref={box} class={`channel ${source}`}>
      <canvas ref={canvas} class="wave" role="img" aria-label={`Recorded ${name}, VPBs: ${vpbs.length}`} />
      <span class="channel-name">
        {name} <small>{source === "ecg" && gainText(gain, calibrated)}</small>
      </span>
      {gap && channel === 0 && <span class="channel-status">{gapText(gap.cause)}</span>}
    </div>
  );
}
