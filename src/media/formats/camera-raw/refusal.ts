import { GatewayError } from '../../../core/errors.js';

/** A smaller picture is a thumbnail, which must not pass for the photo. */
export const USABLE_SIDE = 480;

export const unreadableRaw = (): GatewayError =>
  new GatewayError(
    'unsupported_media',
    'This camera RAW file holds no usable preview, and its sensor data cannot be developed here. Export it as a JPEG.',
  );
