import fc from 'fast-check';
import { expect, test } from 'vitest';
import { htmlToMarkdown, readHtml } from '../../../../src/media/formats/web/convert/html-to-markdown.js';

test.each([
  ['<title>T</title><h2>A <br>b</h2><p>c\n d<p>e<br>f<br><br>g', 'Title: T\n\n## A b\n\nc d\n\ne\nf\n\ng'],
  ['<title>T</title><h1>T</h1>', '# T'],
  ['<ol start=3><li>a<ul><li>b</ul><li value=9>c</ol><ol type=I><li>d</ol>', '3. a\n   - b\n9. c\n\nI. d'],
  ['<blockquote><p>a<blockquote>b</blockquote></blockquote>', '> a\n>\n> > b'],
  [
    '<pre><code class="language-js">if (a &lt; b)\n  <b>c</b>("```")</code></pre>',
    '````js\nif (a < b)\n  c("```")\n````',
  ],
  ['<b>bo</b><b>ld </b>and <code>x</code>', '**bold** and `x`'],
  ['10<sup>6</sup> H<sub>2</sub>O x<sup>n</sup> 1<sup>st</sup>', '10⁶ H₂O x^(n) 1st'],
  ['<style>.c1{vertical-align:super}</style>10<span class="c0 c1">6</span>', '10⁶'],
  ['<meta http-equiv=Refresh content="0; URL=/new">', '[The page redirects to /new]'],
  ['<del>30</del> <ins>90</ins> <s>a</s>', '[deleted: 30] [inserted: 90] ~~a~~'],
  ['<span style="text-decoration: line-through">$9</span> $5', '~~$9~~ $5'],
  ['<a href="/a b">x</a> <a href="#top">y</a> <a href="javascript:go()">z</a>', '[x](/a%20b) y z'],
  ['<input type=checkbox checked>A<input type=radio>B<input value=Ann>', '[x] A [ ] B [field: Ann]'],
  ['<select><option>S<option selected>M</select>', '[options: S; [x] M]'],
  ['<img src=a.png alt="A cat"><svg><text>Q1</text><text>Q2</text></svg>', '[picture: A cat] Q1 Q2'],
  [
    '<math><mfrac><mrow><mi>a</mi><mo>+</mo><mn>1</mn></mrow><msup><mi>b</mi><mn>2</mn></msup></mfrac></math>',
    '(a+1)/b²',
  ],
  ['<x-y>a</x-y><script>b</script><style>c</style><noscript><p>d</p></noscript>', 'a\n\nd'],
  ['<iframe srcdoc="<p>a</p>"></iframe><iframe src=b.html></iframe>', 'a\n\n[iframe](b.html)'],
  ['<?xml version="1.0"?><html><head><title/><script src="a"/></head><body>a<br/>b</body></html>', 'a\nb'],
  [`<p>data:image/png;base64,${'A'.repeat(100)}</p>`, '[image/png data, not included]'],
  [
    '<table><tr><th>A<th colspan=2>B<tr><td rowspan=2>x|y<td>1<td>2<br>3<tr><td><td>4</table>',
    '| A | B |  |\n| --- | --- | --- |\n| x\\|y | 1 | 2<br>3 |\n| x\\|y |  | 4 |',
  ],
  ['<table><tr><td><h1>A</h1><td><table><tr><td>Tea<td>$2</table></table>', '# A\n\nTea | $2'],
  ['<table><tr><td colspan=999999999 rowspan=0>a<td>b<tr><td>c<td>d</table>', 'a | b\nc | d'],
])('%s', (html, markdown) => expect(htmlToMarkdown(html)).toBe(markdown));

test.each([
  [
    '<style>.a,#b{display:none} .t{display:none} .t.on{display:block} @media print{.c{display:none}}</style><p class=a>a<p class="t on">b<p class=c>c',
    '[hidden: a]\n\nb\n\nc',
  ],
  ['<p hidden>a <b hidden>b</b></p>', '[hidden: a **b**]'],
  ['a <span style="DISPLAY: none !important">b</span>', 'a [hidden: b]'],
  ['<div style="font-size:0">a <span style="font-size:14px">b</span></div>', '[hidden: a] b'],
  ['<table><tr><td>a<td>b<tr hidden><td>c<td></table>', '| a | b |\n| --- | --- |\n| [hidden: c] |  |'],
])('hidden text is marked and counted: %s', (html, markdown) => {
  expect(readHtml(html)).toMatchObject({ markdown, hidden: 1 });
});

test.each(['<div>', '<b>', '<ul><li>', '<blockquote>', '<table><tr><td>', '<svg><g>', '<template>', '<math><mi>'])(
  '%s nested thousands deep keeps its text',
  (tags) => expect(htmlToMarkdown(`${tags.repeat(3000)}deep`)).toContain('deep'),
);

test('no word is lost, in whatever elements it stands', () => {
  const tags =
    `p div h2 ul ol li dl dd blockquote pre code table caption tr td th tfoot a b i s del ins sup sub q ruby rt
    button label details summary figure noscript template svg math center font x-y object video`.split(/\s+/);
  const attributes = fc.constantFrom('', ' hidden', ' href=a', ' colspan=2', ' rowspan=3', ' style="font-size:0"');
  const tag = fc
    .tuple(fc.constantFrom('', '', '/'), fc.constantFrom(...tags), attributes)
    .map((all) => `<${all.join('')}>`);
  const property = fc.property(fc.array(fc.array(tag, { maxLength: 3 }), { maxLength: 30, size: 'max' }), (runs) => {
    const markdown = htmlToMarkdown(runs.map((run, index) => `${run.join('')}w${index}é`).join(''));
    for (const index of runs.keys()) expect(markdown).toContain(`w${index}é`);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
