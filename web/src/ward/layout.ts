/** Width over height at which a tile has room for both waves and numbers. */
const IDEAL_ASPECT = 1.9;
/** In rem. Below these a tile cannot be read, and the ward scrolls instead. */
const MIN_WIDTH = 13.5;
const MIN_HEIGHT = 7.25;
const SCROLLING_WIDTH = 19;
const SCROLLING_HEIGHT = 9.75;
/** This share of the next row stays visible to show that the ward scrolls, as touch screens have no scroll bar. */
const PEEK = 0.4;
/** On a tall screen with few beds, space is left empty so that the tiles are not stretched. */
const MIN_ASPECT = 1.15;

export interface Layout {
  columns: number;
  rowHeight: number;
}

/** The grid that shows `count` tiles largest in the given room. Lengths are in rem. */
export function wardLayout(count: number, width: number, height: number): Layout {
  let best: (Layout & { size: number }) | null = null;
  for (let columns = 1; columns <= count; columns++) {
    const tileWidth = width / columns;
    const rowHeight = Math.min(height / Math.ceil(count / columns), tileWidth / MIN_ASPECT);
    const size = Math.min(tileWidth, rowHeight * IDEAL_ASPECT) * Math.sqrt(tileWidth * rowHeight);
    if (tileWidth >= MIN_WIDTH && rowHeight >= MIN_HEIGHT && size > (best?.size ?? 0))
      best = { columns, rowHeight, size };
  }
  if (best) return { columns: best.columns, rowHeight: best.rowHeight };
  const rows = Math.max(1, Math.floor(height / SCROLLING_HEIGHT - PEEK)) + PEEK;
  return {
    columns: Math.max(1, Math.floor(width / SCROLLING_WIDTH)),
    rowHeight: Math.max(SCROLLING_HEIGHT, height / rows),
  };
}
