// The recorded waves: drag them, slide through the whole treatment, or step from VPB to VPB.
import { ChevronLeft, ChevronRight, SkipBack, SkipForward } from "lucide-preact";
import { useRef, useState } from "preact/hooks";
import type { StoredWaves, Treatment } from "../api/responses";
import { request } from "../api/client";
import { type Alert, type Beat, SOURCES } from "../api/events";
import { useResource } from "../api/useResource";
import type { Span } from "../chart/geometry";
import { gapsOnStrip } from "../treatment/gaps";
import { treatmentPath } from "../treatment/parts";
import { useDebounced, useSize } from "../ui/hooks";
import { Card, Empty, Pending } from "../ui/parts";
import { showToast, reportFailure } from "../ui/Toast";
import { StoredChannel } from "../wave/StoredChannel";
import { secondsFor } from "../wave/LiveChannel";
import { clockSeconds, shortDay } from "../text/time";
import { gapsText } from "../text/treatment";
import { windowIn } from "./timeline";

/** Waves are fetched in blocks of this length, with a spare block on each side for dragging. */
const BLOCK_S = 10;
/** Waves reach the store up to this long after they were live. */
export const STORE_LAG_S = 11;
const REFRESH_S = 2;
const SLIDING_MS = 80;
/** One VPB is seen by the ECG and, up to this much later, by the oximeter. */
const SAME_VPB_S = 0.6;

interface Props {
  treatment: Treatment;
  gaps: Span[];
  alerts: Alert[];
  whole: Span;
  open: boolean;
  t: number;
  /** Null returns to the latest. */
  onMove: (t: number | null) => void;
}

interface ChannelsProps {
  waves: StoredWaves;
  gaps: Span[];
  alerts: Alert[];
  from: number;
  to: number;
  recent: boolean;
}

function Channels({ waves, gaps, alerts, from, to, recent }: ChannelsProps) {
  const channels = SOURCES.flatMap((source) =>
    (waves[source]?.names ?? []).map((_, channel) => (
      <StoredChannel key={`${source}${channel}`} {...{ waves, alerts, source, channel, from, to }} />
    )),
  );
  if (channels.length) return <>{channels}</>;
  const gap = gaps.find(([start, end]) => start < to && end > from);
  if (gap) return <Empty>{gapsText([gap])}</Empty>;
  return <Empty>{recent ? "These waves are still being stored." : "No waves are stored for this time."}</Empty>;
}

export function Strip({ treatment, gaps, alerts, whole, open, t, onMove }: Props) {
  const paper = useRef<HTMLDivElement>(null);
  const { width } = useSize(paper);
  const seconds = secondsFor(width);
  /** The strip's time while it or the slider is being dragged. */
  const [dragged, setDragged] = useState<number | null>(null);
  const dragStart = useRef<{ x: number; t: number } | null>(null);
  const [from, to] = windowIn(whole, dragged ?? t, seconds);
  const centre = (from + to) / 2;

  const block = Math.floor(from / BLOCK_S) * BLOCK_S;
  const fetched = useDebounced(block, SLIDING_MS);
  const recent = open && to > whole[1] - STORE_LAG_S;
  const path = treatmentPath(treatment, "waves", { from: fetched - BLOCK_S, to: fetched + 3 * BLOCK_S });
  const waves = useResource<StoredWaves>(path, open && fetched + 3 * BLOCK_S > whole[1] - STORE_LAG_S ? REFRESH_S : 0);

  const endDrag = () => {
    if (dragged !== null) onMove(centre);
    dragStart.current = null;
    setDragged(null);
  };
  const toVpb = async (later: boolean) => {
    const side = later ? { from: t + SAME_VPB_S } : { to: t - SAME_VPB_S, order: "newest" };
    const [vpb] = await request<Beat[]>("GET", treatmentPath(treatment, "beats", { label: "V", limit: 1, ...side }));
    if (vpb) onMove(vpb.t);
    else showToast(`No ${later ? "later" : "earlier"} VPB`);
  };

  const tools = (
    <div class="tools">
      <button onClick={() => void toVpb(false).catch(reportFailure)} aria-label="Previous VPB">
        <SkipBack /> VPB
      </button>
      <button onClick={() => void toVpb(true).catch(reportFailure)} aria-label="Next VPB">
        VPB <SkipForward />
      </button>
      <button onClick={() => onMove(null)}>Latest</button>
    </div>
  );
  return (
    <Card
      title={`Recorded ${shortDay(from)}, ${clockSeconds(from)} to ${clockSeconds(to)}`}
      tools={tools}
      class="strip"
    >
      <div
        ref={paper}
        class="channels"
        onPointerDown={(event) => {
          dragStart.current = { x: event.clientX, t: centre };
          event.currentTarget.setPointerCapture(event.pointerId);
        }}
        onPointerMove={({ clientX }) =>
          dragStart.current && setDragged(dragStart.current.t - ((clientX - dragStart.current.x) * seconds) / width)
        }
        onLostPointerCapture={endDrag}
      >
        {waves.data ? (
          <Channels
            waves={{ ...waves.data, gaps: gapsOnStrip(treatment.parts, gaps, waves.data.gaps) }}
            {...{ gaps, alerts, from, to, recent }}
          />
        ) : (
          <Pending of={waves} />
        )}
      </div>
      <div class="scrubber">
        <button class="icon" aria-label="Earlier" onClick={() => onMove(centre - 0.8 * seconds)}>
          <ChevronLeft />
        </button>
        <input
          type="range"
          aria-label="Time in the recording"
          aria-valuetext={clockSeconds(centre)}
          min={0}
          max={Math.ceil(whole[1] - whole[0])}
          value={Math.round(centre - whole[0])}
          onInput={(event) => setDragged(whole[0] + event.currentTarget.valueAsNumber)}
          onChange={(event) => {
            onMove(whole[0] + event.currentTarget.valueAsNumber);
            setDragged(null);
          }}
        />
        <button class="icon" aria-label="Later" onClick={() => onMove(centre + 0.8 * seconds)}>
          <ChevronRight />
        </button>
      </div>
    </Card>
  );
}
