/** Rising page numbers as "page 4" or "pages 1-3, 7". */
export function pageRanges(numbers: number[]): string {
  const ranges: string[] = [];
  let first: number | undefined;
  numbers.forEach((number, index) => {
    first ??= number;
    if (numbers[index + 1] === number + 1) return;
    ranges.push(first === number ? `${number}` : `${first}-${number}`);
    first = undefined;
  });
  return `${numbers.length === 1 ? 'page' : 'pages'} ${ranges.join(', ')}`;
}

export const pagesFrom = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);
