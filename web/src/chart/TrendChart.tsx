import { useEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import type { Trend } from "../api/responses";
import { axisRange, chartTitle, colourStyle, type MeasureGroup } from "../measures/select";
import type { Measure } from "../measures/table";
import { theme } from "../shell/preferences";
import { colourOf, rem, useSize } from "../ui/hooks";
import { clock, clockSeconds, shortDay } from "../text/time";
import { formatNumber } from "../text/values";
import { type Span, ticks } from "./geometry";

export interface TimeMarker {
  t: number;
  colour: string;
}

interface Props {
  measures: MeasureGroup;
  trend: Trend;
  span: Span;
  gaps: Span[];
  markers: TimeMarker[];
  timeAxis: boolean;
  /** Follows the title. */
  caveat?: string | false;
  onPick?: (t: number) => void;
  onZoom?: (span: Span) => void;
}

/** charts.css uses the same two lengths to align the markers with the plots. */
const AXIS_REM = 2.6;
const MARGIN_REM = 1;
const MIN_DRAG_PX = 8;
const DAY_S = 86_400;
const LABEL_SPACE_EM = 1.3;

export const hasValues = (trend: Trend, { key }: Measure) => !!trend[key]?.some((value) => value !== null);

/** The main measure is drawn last, over its fallbacks. */
const inDrawingOrder = (measures: MeasureGroup) => [...measures].reverse();

function drawMarkers(plot: uPlot, markers: TimeMarker[], colour: (name: string) => string): void {
  const { ctx, bbox } = plot;
  for (const marker of markers) {
    const x = plot.valToPos(marker.t, "x", true);
    if (x < bbox.left || x > bbox.left + bbox.width) continue;
    const isCursor = marker.colour === "accent";
    ctx.fillStyle = colour(marker.colour);
    ctx.globalAlpha = isCursor ? 1 : 0.4;
    ctx.fillRect(Math.round(x), bbox.top, devicePixelRatio * (isCursor ? 2 : 1), bbox.height);
  }
  ctx.globalAlpha = 1;
}

/** At least a line wide, so that a short gap shows in a long treatment. */
function drawGaps(plot: uPlot, gaps: Span[], colour: string): void {
  const { ctx, bbox } = plot;
  const em = rem() * devicePixelRatio;
  ctx.save();
  ctx.font = `${0.75 * em}px Inter, sans-serif`;
  ctx.textAlign = "center";
  ctx.textBaseline = "middle";
  for (const [start, end] of gaps) {
    const left = Math.max(bbox.left, plot.valToPos(start, "x", true));
    const right = Math.min(bbox.left + bbox.width, plot.valToPos(end, "x", true));
    if (right < left) continue;
    ctx.fillStyle = `${colour}40`;
    ctx.fillRect(left, bbox.top, Math.max(right - left, 3 * devicePixelRatio), bbox.height);
    ctx.fillStyle = colour;
    if (right - left > 2 * em) ctx.fillText("Gap", (left + right) / 2, bbox.top + bbox.height / 2);
  }
  ctx.restore();
}

function axesFor({ decimals }: Measure, timeAxis: boolean, colour: (name: string) => string): uPlot.Axis[] {
  const em = rem();
  const common = {
    stroke: colour("muted"),
    font: `${Math.round(0.75 * em)}px Inter, sans-serif`,
    ticks: { show: false },
    grid: { stroke: colour("line"), width: 1 },
  };
  const timeText = (step_s: number) => (step_s >= DAY_S ? shortDay : step_s < 60 ? clockSeconds : clock);
  return [
    {
      ...common,
      size: timeAxis ? 1.5 * em : 0,
      space: 5 * em,
      values: (_, times, _axis, _space, step_s) => times.map(timeAxis ? timeText(step_s) : () => ""),
    },
    {
      ...common,
      size: AXIS_REM * em,
      splits: ({ bbox }, _axis, low, high) =>
        ticks([low, high], bbox.height / devicePixelRatio / (LABEL_SPACE_EM * em), 10 ** -decimals),
    },
  ];
}

function seriesFor(measures: MeasureGroup, colour: (name: string) => string): uPlot.Series[] {
  const drawn = inDrawingOrder(measures).map((line) => ({
    stroke: colour(line.colour),
    width: 1.5,
    fill: line.bars ? `${colour(line.colour)}40` : undefined,
    points: { show: false },
  }));
  return [{}, ...(measures[0].band ?? []).map(() => ({ stroke: "transparent", points: { show: false } })), ...drawn];
}

/** One of a stack of charts that share their time axis and their cursor. */
export function TrendChart(props: Props) {
  const { measures, trend, span, gaps, markers, timeAxis } = props;
  const [main] = measures;
  const box = useRef<HTMLDivElement>(null);
  const { width, height } = useSize(box);
  const [plot, setPlot] = useState<uPlot | null>(null);
  const [pointed, setPointed] = useState<number | null>(null);
  const latest = useRef(props);
  latest.current = props;
  const colours = theme.value;

  useEffect(() => {
    if (!width || !height) return;
    const style = new Map<string, string>();
    const colour = (name: string) => style.get(name) ?? style.set(name, colourOf(box.current!, name)).get(name)!;
    const zoom = (chart: uPlot) => {
      const { left, width: dragged } = chart.select;
      if (dragged >= MIN_DRAG_PX)
        latest.current.onZoom?.([chart.posToVal(left, "x"), chart.posToVal(left + dragged, "x")]);
      chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    };
    const options: uPlot.Options = {
      width,
      height,
      padding: [0.4 * rem(), MARGIN_REM * rem(), timeAxis ? 0 : 0.4 * rem(), 0],
      legend: { show: false },
      cursor: {
        y: false,
        points: { show: false },
        sync: { key: "trends" },
        drag: { setScale: false, dist: MIN_DRAG_PX },
      },
      scales: {
        x: { range: () => latest.current.span },
        y: { range: (_, min, max) => axisRange(main, min, max) },
      },
      axes: axesFor(main, timeAxis, colour),
      series: seriesFor(measures, colour),
      bands: main.band ? [{ series: [2, 1], fill: `${colour("muted")}30` }] : [],
      hooks: {
        drawAxes: [
          (chart) => drawGaps(chart, latest.current.gaps, colour("muted")),
          (chart) => drawMarkers(chart, latest.current.markers, colour),
        ],
        setCursor: [(chart) => setPointed(chart.cursor.idx ?? null)],
        setSelect: [zoom],
      },
    };
    const chart = new uPlot(options, undefined, box.current!);
    chart.over.onclick = (event) => latest.current.onPick?.(chart.posToVal(event.offsetX, "x"));
    setPlot(chart);
    return () => {
      setPlot(null);
      chart.destroy();
    };
  }, [measures, main, timeAxis, width, height, colours]);

  useEffect(() => {
    const columns = [...(main.band ?? []), ...inDrawingOrder(measures).map(({ key }) => key)];
    plot?.setData([trend.t, ...columns.map((column) => trend[column] ?? [])]);
  }, [plot, measures, main, trend, span, gaps, markers]);

  const title = chartTitle(main) + (props.caveat ? ` (${props.caveat})` : "");
  const named = measures.length > 1;
  return (
    <figure class={`trend ${timeAxis ? "with-axis" : ""}`}>
      <figcaption class="legend">
        <strong>{title}</strong>
        {measures
          .filter((each) => hasValues(trend, each))
          .map((each) => (
            <span key={each.key} class={named ? "key" : ""} style={colourStyle(each)}>
              {named && each.label} {pointed !== null && formatNumber(trend[each.key]?.[pointed], each.decimals)}
            </span>
          ))}
        {pointed !== null && trend.t[pointed] !== undefined && <span>at {clock(trend.t[pointed])}</span>}
      </figcaption>
      <div ref={box} class="trend-plot" role="img" aria-label={`Trend of ${title}`} />
    </figure>
  );
}
