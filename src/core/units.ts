export const KB = 1024;
export const MB = 1024 * KB;

/** A size for people to read. */
export function formatBytes(bytes: number): string {
  if (bytes < KB) return `${bytes} B`;
  const [value, unit] =
    bytes < MB ? [bytes / KB, 'KB'] : bytes < 1024 * MB ? [bytes / MB, 'MB'] : [bytes / MB / 1024, 'GB'];
  return `${Number(value.toPrecision(value < 1000 ? 3 : 4))} ${unit}`;
}

/** A time such as `1:05` or `1:02:05`. */
export function formatClock(seconds: number): string {
  const whole = Math.floor(seconds);
  const pad = (value: number): string => String(value).padStart(2, '0');
  const minutes = Math.floor(whole / 60);
  return minutes < 60
    ? `${minutes}:${pad(whole % 60)}`
    : `${Math.floor(minutes / 60)}:${pad(minutes % 60)}:${pad(whole % 60)}`;
}
