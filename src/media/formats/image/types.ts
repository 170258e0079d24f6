import type { FileTypes } from '../file-types.js';

export const IMAGE_TYPES: FileTypes = {
  'image/jpeg': ['jpg', 'jpeg', 'image/jpg'],
  'image/png': ['png'],
  'image/gif': ['gif'],
  'image/webp': ['webp'],
  'image/heic': ['heic', 'image/heif'],
  'image/avif': ['avif'],
  'image/tiff': ['tiff', 'tif'],
  'image/bmp': ['bmp'],
  'image/svg+xml': ['svg'],
};
