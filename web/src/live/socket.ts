// Keeps a websocket open to the daemon, and passes its events to the station and its waves to the traces.
import { batch, effect } from "@preact/signals";
import { revision } from "../api/client";
import type { LiveEvent } from "../api/events";
import { checkSession } from "../api/session";
import { parseWaves } from "../wave/records";
import { dropTraces, markVpb, storeWave, watchedBeds } from "../wave/traces";
import { onTimer } from "./timer";
import { STALE_AFTER_MS, station } from "./station";

const RECONNECT_MS = 1000;
/** A slow network may need longer to connect than a working link may be silent. */
const HANDSHAKE_MS = 8000;
/** If the page itself was busy, queued messages get this long to arrive before the connection counts as silent. */
const GRACE_MS = 200;

const eventListeners = new Set<(event: LiveEvent) => void>();
const lossListeners: (() => void)[] = [];

/**
 * Calls back with every event, after the station has taken it and before anything is rendered, until the returned
 * function is called.
 */
export function onEvent(listener: (event: LiveEvent) => void): () => void {
  eventListeners.add(listener);
  return () => eventListeners.delete(listener);
}

/** Calls back when a connection that was up breaks, but not when the page closes it. */
export function onConnectionLost(listener: () => void): void {
  lossListeners.push(listener);
}

class Connection {
  private socket: WebSocket | null = null;
  private receivedAt_ms = performance.now();
  private triedAt_ms = -Infinity;
  private checkedAt_ms = performance.now();
  private version: string | null = null;

  check(): void {
    const now_ms = performance.now();
    if (now_ms - this.checkedAt_ms < GRACE_MS) return;
    const deadline_ms = this.checkedAt_ms + GRACE_MS;
    this.checkedAt_ms = now_ms;

    station.expire(deadline_ms);
    const silent = deadline_ms - this.receivedAt_ms > STALE_AFTER_MS;
    if (silent && station.connection.peek() === "connecting") station.disconnect(now_ms);
    if (!this.socket) {
      if (now_ms - this.triedAt_ms >= RECONNECT_MS) this.open();
    } else if (silent && (station.connection.peek() === "up" || now_ms - this.triedAt_ms > HANDSHAKE_MS)) {
      this.fail();
    }
  }

  open(): void {
    const url = new URL("ws", location.href);
    url.protocol = url.protocol.replace("http", "ws");
    this.triedAt_ms = performance.now();
    this.socket = new WebSocket(url);
    this.socket.binaryType = "arraybuffer";
    this.socket.onopen = () => this.askForWaves(watchedBeds.peek());
    this.socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => this.receive(data);
    this.socket.onclose = () => this.fail();
  }

  close(): void {
    if (this.socket) {
      this.socket.onmessage = this.socket.onclose = null;
      this.socket.close();
    }
    this.socket = null;
    station.disconnect(performance.now());
    dropTraces();
  }

  askForWaves(waves: string[]): void {
    if (this.socket?.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify({ waves }));
  }

  private fail(): void {
    if (station.connection.peek() === "up") lossListeners.forEach((listener) => listener());
    this.close();
    // A refused websocket gives no reason, so check whether the session has ended.
    void checkSession();
  }

  private receive(data: string | ArrayBuffer): void {
    const now_ms = (this.receivedAt_ms = performance.now());
    if (typeof data !== "string") {
      for (const record of parseWaves(data)) storeWave(record, now_ms);
      return;
    }
    const events = [JSON.parse(data) as LiveEvent | LiveEvent[]].flat();
    const wasDown = station.connection.peek() === "down";
    batch(() => {
      station.receive(events, now_ms);
      for (const listener of eventListeners) for (const event of events) listener(event);
    });
    if (wasDown && station.connection.peek() === "up") revision.value++;
    for (const event of events) {
      if (event.type === "beat" && event.label === "V") markVpb(event);
      if (event.type === "hello") this.reloadIfUpgraded(event.version);
    }
  }

  /** The page is embedded in the daemon, so a new version of the daemon needs a reload. */
  private reloadIfUpgraded(version: string): void {
    if (this.version !== null && this.version !== version) location.reload();
    this.version = version;
  }
}

/** Stays connected until the returned function is called. */
export function connect(): () => void {
  const connection = new Connection();
  station.connection.value = "connecting";
  connection.open();
  const stops = [onTimer(() => connection.check()), effect(() => connection.askForWaves(watchedBeds.value))];
  return () => {
    stops.forEach((stop) => stop());
    connection.close();
  };
}
