// Plays the alert tones. Browsers block sound until someone touches the page.
import { signal } from "@preact/signals";
import type { Priority } from "../api/events";
import { PATTERNS } from "./tones";

/** The fundamental and four harmonics, which make it easier to hear where a tone comes from. */
const HARMONICS = [0, 1, 0.7, 0.5, 0.35, 0.25];
const RISE_S = 0.02;

export const soundBlocked = signal(true);

let audio: AudioContext | null = null;
let playing: GainNode | null = null;

export function startSpeaker(): void {
  const context = (audio = new AudioContext());
  context.onstatechange = () => (soundBlocked.value = context.state !== "running");
  soundBlocked.value = context.state !== "running";
  for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => void context.resume(), true);
}

export function stopBurst(): void {
  playing?.disconnect();
  playing = null;
}

export function playBurst(priority: Priority): void {
  if (audio?.state !== "running") return;
  stopBurst();
  const { pitch_hz, loudness, pulse_s, starts_s } = PATTERNS[priority];
  const periodicWave = new PeriodicWave(audio, { imag: HARMONICS });
  const tone = new OscillatorNode(audio, { frequency: pitch_hz, periodicWave });
  const envelope = (playing = new GainNode(audio, { gain: 0 }));
  const begin = audio.currentTime + RISE_S;
  for (const start_s of starts_s) {
    envelope.gain.setValueAtTime(0, begin + start_s);
    envelope.gain.linearRampToValueAtTime(loudness, begin + start_s + RISE_S);
    envelope.gain.setValueAtTime(loudness, begin + start_s + pulse_s - RISE_S);
    envelope.gain.linearRampToValueAtTime(0, begin + start_s + pulse_s);
  }
  tone.connect(envelope).connect(audio.destination);
  tone.onended = () => envelope.disconnect();
  tone.start(begin);
  tone.stop(begin + starts_s.at(-1)! + pulse_s);
}
