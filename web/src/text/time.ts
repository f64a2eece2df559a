// Times are shown in the viewer's zone, on the 24-hour clock that charts use.

function formatter(options: Intl.DateTimeFormatOptions): (t: number) => string {
  const format = new Intl.DateTimeFormat(undefined, { hourCycle: "h23", ...options });
  return (t) => format.format(t * 1000);
}

export const clock = formatter({ hour: "2-digit", minute: "2-digit" });
export const clockSeconds = formatter({ hour: "2-digit", minute: "2-digit", second: "2-digit" });
export const day = formatter({ day: "numeric", month: "short", year: "numeric" });
export const shortDay = formatter({ day: "numeric", month: "short" });
export const dayAndClock = (t: number) => `${day(t)}, ${clock(t)}`;

export function period(start: number, end: number | null): string {
  if (end === null) return `Since ${dayAndClock(start)}`;
  return `${dayAndClock(start)} to ${day(start) === day(end) ? clock(end) : dayAndClock(end)}`;
}

const dateOfBirth = formatter({ day: "numeric", month: "short", year: "numeric", timeZone: "UTC" });

/** A date of birth is the same day in every zone. */
export function birthday(born: string): string {
  const t = Date.parse(born) / 1000;
  return Number.isNaN(t) ? born : dateOfBirth(t);
}

/** With the day if that is not the day of `now`. */
export const timeOrDate = (t: number, now: number) =>
  day(t) === day(now) ? clockSeconds(t) : `${shortDay(t)}, ${clockSeconds(t)}`;

export function duration(seconds: number): string {
  const minutes = Math.max(0, Math.floor(seconds / 60));
  const hours = Math.floor(minutes / 60);
  if (hours >= 48) return `${Math.floor(hours / 24)} d ${hours % 24} h`;
  return hours ? `${hours} h ${String(minutes % 60).padStart(2, "0")}` : `${minutes} min`;
}

export const shortDuration = (seconds: number) => (seconds < 60 ? `${Math.round(seconds)} s` : duration(seconds));

export function countdown(seconds: number): string {
  const whole = Math.max(0, Math.ceil(seconds));
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/** The last time, up to `now`, that the viewer's clock read "HH:MM". */
export function lastTimeAt(reading: string, now: number): number {
  const [hours = 0, minutes = 0] = reading.split(":").map(Number);
  const date = new Date(now * 1000);
  date.setHours(hours, minutes, 0, 0);
  if (date.getTime() > now * 1000) date.setDate(date.getDate() - 1);
  return date.getTime() / 1000;
}
