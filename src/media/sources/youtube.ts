import { GatewayError } from '../../core/errors.js';

export interface YouTubeLocator {
  type: 'youtube';
  /** The canonical watch URL. */
  url: string;
  startSeconds?: number;
}

const HOST = /^(?:(?:www|m|music)\.)?(?:youtube\.com|youtube-nocookie\.com|(youtu\.be))\.?$/;
const VIDEO_PATHS = new Set(['shorts', 'live', 'embed', 'v', 'e', 'watch']);

/** The video that a URL names, with or without its scheme; undefined when the URL is not YouTube's. */
export function parseYouTube(text: string): YouTubeLocator | undefined {
  const absolute = /^https?:\/\//i.test(text) ? text : `https://${text.replace(/^\/\//, '')}`;
  if (!URL.canParse(absolute)) return undefined;
  const url = new URL(absolute);
  const host = HOST.exec(url.hostname);
  if (!host) return undefined;

  const [, first = '', second] = url.pathname.split('/');
  const id = host[1] ? first : (VIDEO_PATHS.has(first) && second) || url.searchParams.get('v');
  // An embedded playlist has the shape of a video id.
  if (!id || !/^[\w-]{11}$/.test(id) || id === 'videoseries') {
    throw new GatewayError(
      'invalid_media',
      'The YouTube URL does not name one video. Send a link such as https://www.youtube.com/watch?v=VIDEO_ID.',
    );
  }
  const start = url.searchParams.get('t') ?? url.searchParams.get('start');
  const startSeconds = secondsOf(start ?? new URLSearchParams(url.hash.slice(1)).get('t') ?? '');
  return { type: 'youtube', url: `https://www.youtube.com/watch?v=${id}`, ...(startSeconds > 0 && { startSeconds }) };
}

/** Reads `90`, `90s` or `1h2m3s`. Like YouTube, it takes anything else as the beginning. */
function secondsOf(time: string): number {
  const [, hours = 0, minutes = 0, seconds = 0] =
    /^(?:(\d{1,3})h)?(?:(\d{1,5})m)?(?:(\d{1,7}(?:\.\d+)?)s?)?$/i.exec(time) ?? [];
  return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
}
