import { archiveFormat } from './archive/index.js';
import { cameraRawFormat } from './camera-raw/index.js';
import { dataFormat } from './data/index.js';
import { dicomFormat } from './dicom/index.js';
import type { Format } from './format.js';
import { icoFormat } from './ico/index.js';
import { imageFormat } from './image/index.js';
import { iworkFormat } from './iwork/index.js';
import { mailFormat } from './mail/index.js';
import { notebookFormat } from './notebook/index.js';
import { officeFormat } from './office/index.js';
import { pdfFormat } from './pdf/index.js';
import { rarePictureFormat } from './rare-picture/index.js';
import { recordingFormat } from './recording/index.js';
import { textFormat } from './text/index.js';
import { webFormat } from './web/index.js';

/** Every format that the gateway reads. A new one is a folder beside this file, and a line here. */
export const FORMATS: readonly Format[] = [
  // Both can start as a TIFF does.
  dicomFormat,
  cameraRawFormat,
  imageFormat,
  pdfFormat,
  officeFormat,
  textFormat,
  recordingFormat,
  icoFormat,
  rarePictureFormat,
  iworkFormat,
  mailFormat,
  notebookFormat,
  webFormat,
  dataFormat,
  // After the formats that are ZIP files themselves.
  archiveFormat,
];
