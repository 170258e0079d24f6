import { GatewayError } from '../../../core/errors.js';

export const unreadableRaw = (): GatewayError =>
  new GatewayError(
    'unsupported_media',
    'This camera RAW file holds no usable preview, and its sensor data cannot be developed here. Export it as a JPEG.',
  );
