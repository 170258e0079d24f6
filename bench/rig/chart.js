const LEFT = 190;
const FULL = 420;
const ROW = 46;

/** Pairs of bars, each pair scaled to Portkey's, since the rows differ a thousandfold. */
export function drawChart(bars) {
  const bar = (y, share, colour, text) =>
    `<rect x="${LEFT}" y="${y}" width="${(FULL * share).toFixed(1)}" height="15" rx="2" fill="${colour}"/>` +
    `<text x="${(LEFT + FULL * share + 8).toFixed(1)}" y="${y + 12}" font-size="12">${text}</text>`;
  const ms = (value) => `${Number(value.toPrecision(2))} ms`;
  const rows = bars.map(({ label, ours, theirs }, index) => {
    const y = 52 + index * ROW;
    return [
      `<text x="${LEFT - 12}" y="${y + 21}" text-anchor="end">${label}</text>`,
      bar(y, 1, '#c3c8d0', `Portkey, ${ms(theirs)}`),
      bar(y + 17, ours / theirs, '#2456d6', `modalgate, ${ms(ours)}`),
    ].join('\n');
  });
  const height = 60 + bars.length * ROW;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 740 ${height}" font-family="system-ui, sans-serif" font-size="13" fill="#1c2230">
<title>CPU time for each request</title>
<rect width="740" height="${height}" rx="8" fill="#fff"/>
<text x="16" y="30" font-size="15" font-weight="600">CPU time for each request. Shorter is better; each row has its own scale.</text>
${rows.join('\n')}
</svg>
`;
}
