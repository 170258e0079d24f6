import { KB } from '../../../core/units.js';

/** An attached page up to this size may be meant as source, and stays so. Its inline files do not count. */
export const ALWAYS_SOURCE_BYTES = 16 * KB;
/** A larger one always becomes Markdown. */
export const MAX_SOURCE_BYTES = 100 * KB;
