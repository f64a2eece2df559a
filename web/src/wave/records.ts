// The websocket's binary messages: docs/api.md, "Waves".
import type { Source } from "../api/events";

const WAVE_KIND = 1;
const HEADER_BYTES = 24;
const ALIGNMENT_BYTES = 8;

export interface WaveRecord {
  bed: string;
  source: Source;
  channels: number;
  t: number;
  period_s: number;
  /** Interleaved; NaN is missing. */
  samples: Float32Array;
}

const utf8 = new TextDecoder();

/** Stops at the first record that it cannot read, since nothing tells where the next would start. */
export function parseWaves(message: ArrayBuffer): WaveRecord[] {
  const view = new DataView(message);
  const records: WaveRecord[] = [];
  for (let at = 0; at + HEADER_BYTES <= message.byteLength && view.getUint8(at) === WAVE_KIND;) {
    const channels = view.getUint8(at + 2);
    const nameBytes = view.getUint8(at + 3);
    const count = view.getUint32(at + 4, true) * channels;
    const nameAt = at + HEADER_BYTES + count * Float32Array.BYTES_PER_ELEMENT;
    if (nameAt + nameBytes > message.byteLength) break;
    records.push({
      bed: utf8.decode(new Uint8Array(message, nameAt, nameBytes)),
      source: view.getUint8(at + 1) ? "ppg" : "ecg",
      channels,
      t: view.getFloat64(at + 8, true),
      period_s: view.getFloat64(at + 16, true),
      samples: new Float32Array(message, at + HEADER_BYTES, count),
    });
    at = Math.ceil((nameAt + nameBytes) / ALIGNMENT_BYTES) * ALIGNMENT_BYTES;
  }
  return records;
}
