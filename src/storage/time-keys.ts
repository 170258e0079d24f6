/** Eleven hex digits, so that times sort as text. */
export const hexTime = (ms: number): string => Math.floor(ms).toString(16).padStart(11, '0');

/** Splits a name that starts with a time into folders of hours and of seconds, so that none grows large. */
export const sharded = (name: string): string => `${name.slice(0, 5)}/${name.slice(5, 8)}/${name.slice(8)}`;

/** The two halves of `sharded(hexTime(time) + '-' + name)`. Undefined for a path of any other shape. */
export function parseTimed(path: string): { time: number; name: string } | undefined {
  const [, hours, seconds, rest, name] = /^([\da-f]{5})\/([\da-f]{3})\/([\da-f]{3})-(.+)$/.exec(path) ?? [];
  return name ? { time: Number.parseInt(`${hours}${seconds}${rest}`, 16), name } : undefined;
}
