import type { Detector } from '../../format.js';
import type { OfficeFacts } from '../facts.js';

/** Workbooks that are neither a ZIP nor a compound file. */
export const WORKBOOK_DETECTORS: Detector<OfficeFacts>[] = [];
