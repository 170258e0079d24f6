import { formatPages } from '../../../../core/page-selection.js';

/** Rising page numbers as "page 4" or "pages 1-3, 7". */
export const pageRanges = (numbers: number[]): string =>
  `${numbers.length === 1 ? 'page' : 'pages'} ${formatPages(numbers)}`;
