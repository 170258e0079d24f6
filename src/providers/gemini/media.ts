import type { Detail, MediaPart } from '../../core/media.js';
import { base64Of } from '../../core/spliced-json.js';
import type { ModelCall } from '../provider.js';

const SPELLINGS: Readonly<Record<string, string>> = {
  'audio/mp4': 'audio/m4a',
  'video/x-msvideo': 'video/avi',
  'video/x-ms-wmv': 'video/wmv',
};
const RESOLUTIONS: Readonly<Record<Detail, string>> = {
  low: 'MEDIA_RESOLUTION_LOW',
  medium: 'MEDIA_RESOLUTION_MEDIUM',
  high: 'MEDIA_RESOLUTION_HIGH',
  original: 'MEDIA_RESOLUTION_ULTRA_HIGH',
};
const MAX_FPS = 24;

/** The file alone, without the options that stand beside it. */
export function encodeFile({ delivery, mime }: MediaPart, { profile }: ModelCall): object {
  const mimeType = mime === 'audio/aac' && profile.traits.xAac ? 'audio/x-aac' : (SPELLINGS[mime] ?? mime);
  if (delivery.via === 'inline') return { inlineData: { mimeType, data: base64Of(delivery.payload) } };
  return { fileData: { mimeType, fileUri: delivery.via === 'upload' ? delivery.id : delivery.uri } };
}

export function encodeMedia(part: MediaPart, call: ModelCall): object {
  const level = call.profile.traits.partResolution ? resolutionOf(part) : undefined;
  return { ...encodeFile(part, call), mediaResolution: level && { level }, ...playback(part, call) };
}

/** Older models take one resolution for the whole request, so they get the highest that was asked for. */
export function requestResolution({ request, profile, warnings }: ModelCall): string | undefined {
  if (profile.traits.partResolution) return undefined;
  const asked = new Set<string | undefined>();
  for (const { parts } of request.messages) {
    for (const part of parts) if (part.type === 'media' && part.kind !== 'audio') asked.add(resolutionOf(part));
  }
  if (asked.size > 1) warnings.changed('detail', 'the model takes one level for all files, so the highest was used');
  return asked.has(undefined) ? undefined : Object.values(RESOLUTIONS).findLast((level) => asked.has(level));
}

function resolutionOf({ kind, hints: { detail } }: MediaPart): string | undefined {
  if (!detail || kind === 'audio') return undefined;
  return RESOLUTIONS[detail === 'original' && kind !== 'image' ? 'high' : detail];
}

function playback({ kind, hints }: MediaPart, { profile, warnings }: ModelCall): object | undefined {
  const isClipped = hints.startSeconds !== undefined || hints.endSeconds !== undefined;
  const clip = isClipped ? { startOffset: offset(hints.startSeconds), endOffset: offset(hints.endSeconds) } : undefined;
  if (kind === 'audio') return { audioMetadata: clip };
  if (kind !== 'video') return undefined;

  const fps = hints.fps && Math.min(hints.fps, MAX_FPS);
  if (fps !== hints.fps) warnings.changed('video_metadata.fps', `lowered to the model's limit of ${MAX_FPS}`);
  if (hints.processing === 'agentic' && !profile.traits.agenticVideo) warnings.dropped('video_url.processing');
  return {
    videoMetadata: fps ? { ...clip, fps } : clip,
    mediaProcessing: profile.traits.agenticVideo ? hints.processing?.toUpperCase() : undefined,
  };
}

function offset(seconds: number | undefined): string | undefined {
  return seconds === undefined ? undefined : `${Number(seconds.toFixed(3))}s`;
}
