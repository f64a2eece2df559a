import { useComputed } from "@preact/signals";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Source } from "../api/events";
import type { Bed } from "../live/bed";
import { theme } from "../shell/preferences";
import { colourOf, useSize, useVisible } from "../ui/hooks";
import { gainText, SIGNAL_STATUS_TEXT } from "../text/signals";
import { drawGrid, heightMm, prepareCanvas } from "./draw";
import { liveActivity } from "./minHeight";
import { fitted, onPaper } from "./scale";
import { run, Sweeper } from "./sweeper";
import { watch } from "./traces";

interface Props {
  bed: Bed;
  source: Source;
  channel?: number;
  /** On an ECG grid, at a standard gain. */
  paper?: boolean;
}

/** A narrow channel shows a few beats, and a wide one the ten seconds of a paper strip. */
export const secondsFor = (width: number) => Math.max(3, Math.min(10, Math.round(Math.sqrt(width) / 3.3)));

function SignalStatus({ bed, source }: Props) {
  const state = useComputed(() => bed.numbers.value?.[source]).value;
  const text = state && SIGNAL_STATUS_TEXT[source][state];
  return text ? <span class={`channel-status ${state}`}>{text}</span> : null;
}

/** One live wave. */
export function LiveChannel({ bed, source, channel = 0, paper = false }: Props) {
  const box = useRef<HTMLDivElement>(null);
  const gridCanvas = useRef<HTMLCanvasElement>(null);
  const waveCanvas = useRef<HTMLCanvasElement>(null);
  const { width, height } = useSize(box);
  const visible = useVisible(box);
  const [gain, setGain] = useState<number | null>(null);
  const signal = bed.info.value.signals[source];
  const calibrated = source === "ecg" && !!signal?.calibrated;
  const colours = theme.value;

  useEffect(() => {
    if (!visible || !width || !height) return;
    const colour = (name: string) => colourOf(box.current!, name);
    const seconds = secondsFor(width);
    if (paper)
      drawGrid(prepareCanvas(gridCanvas.current!, width, height, seconds), colour("grid-minor"), colour("grid-major"));
    const surface = prepareCanvas(waveCanvas.current!, width, height, seconds);
    const standard = paper && calibrated;
    const { waves, release } = watch(bed.name, source);
    const stop = run(
      new Sweeper(surface, waves, {
        channel,
        waveColour: colour(source),
        vpbColour: colour("vpb"),
        rangeFor: (wave) => (standard ? onPaper(wave, heightMm(surface)) : fitted(wave, calibrated)),
        calibrated,
        activity: () => {
          const state = bed.numbers.peek()?.[source];
          return state ? liveActivity(source, state, bed.alerts.peek()) : null;
        },
        onRescale: ({ low, high }) => setGain(standard ? heightMm(surface) / (high - low) : null),
      }),
    );
    return () => {
      stop();
      release();
      surface.context.clearRect(0, 0, surface.width, surface.height);
    };
  }, [bed, source, channel, paper, calibrated, visible, width, height, colours]);

  const name = source === "ppg" ? "Pleth" : (signal?.names?.[channel] ?? "ECG");
  return (
    <div ref={box} class={`channel ${source}`}>
      {paper && <canvas ref={gridCanvas} aria-hidden="true" />}
      <canvas ref={waveCanvas} class="wave" role="img" aria-label={`Live ${source === "ppg" ? "pleth" : "ECG"}`} />
      {paper && (
        <span class="channel-name">
          {name} <small>{source === "ecg" && gainText(gain, calibrated)}</small>
        </span>
      )}
      {channel === 0 && <SignalStatus bed={bed} source={source} />}
    </div>
  );
}
