import { describe, expect, it } from 'vitest';
import { rtfToMarkdown } from '../../../../../src/media/formats/office/legacy/rtf/to-markdown.js';
import { picture } from '../../../../support/fixtures.js';
import { useReading } from '../../../../support/reading.js';

const { read, refusal } = useReading();
const HEAD = String.raw`{\rtf1\ansi\ansicpg1252\deff0{\fonttbl{\f0\fcharset0 Arial;}{\f1\fcharset2{\*\panose 05}Symbol;}{\f2\fcharset204 Arial Cyr;}{\f3\fcharset128 Mincho;}{\f4\fcharset177 David;}}{\colortbl;\red255\green255\blue255;\red0\green0\blue128;}{\stylesheet{Normal;}{\s2 heading 2;}}{\*\revtbl{Unknown;}{Ann;}{Bob;}}`;
/** Here a slash stands for RTF's backslash, and two for a slash. */
const rtf = (body: string) =>
  Buffer.from(`${HEAD}${body.replace(/\/\/?/g, (sign) => (sign === '/' ? '\\' : '/'))}}`, 'latin1');
const field = (instruction: string, result = '') => `{/field{/*/fldinst ${instruction}}{/fldrslt ${result}}}`;
const form = (settings: string) => field(`FORM{/*/formfield{${settings}}}`);

describe('RTF', () => {
  it.each([
    ['hyphens', 'Take 10/_20 drops, co/-operate', 'Take 10-20 drops, cooperate'],
    [
      'the Symbol font',
      `5 {/f1 m}g, 5 {/f1/u-3987/'6d}g, 5 ${field('SYMBOL 109 /\'5cf "Symbol"', 'm')}g`,
      '5 µg, 5 µg, 5 µg',
    ],
    ['raised and lowered text', '10{/super 6} H/sub 2/nosupersub O m{/up6 2}', '10⁶ H₂O m²'],
    ['struck text', 'a {/strike b} /striked1 c/striked0  d', 'a ~~b~~ ~~c~~ d'],
    ['code pages by font', "Caf/'e9 {/f2/'c4/'e0} {/f3/'95/'5c/'8e/'a6} {/rtlch/af4/'f9/'ec}", 'Café Да 表示 של'],
    ['Unicode and its substitutes', "/u8364?a{/uc2/u26085/'93/'fab}{/uc0/u955 c}/u-10179?/u-8704?", '€a日bλc😀'],
    [
      'tracked changes',
      'Pay in {/deleted/revauthdel1 thirty}{/revised/revauth2 ninety} days',
      'Pay in [deleted by Ann: thirty][inserted by Bob: ninety] days',
    ],
    [
      'comments',
      "One{/*/atnid A}{/*/atnauthor Ann}/chatn{/*/annotation Caf/'e9?}/par Two",
      'One [comment by Ann: Café?]\n\nTwo',
    ],
    [
      'check boxes',
      `${form('/fftype1/ffres25/ffdefres1')} Yes ${form('/fftype1/ffres0/ffdefres1')} No`,
      '[x] Yes [ ] No',
    ],
    ['drop-downs', `Colour: ${form('/fftype2/ffres1{/*/ffl red}{/*/ffl green}')}`, 'Colour: green'],
    ['links', field('HYPERLINK "https:////example.com"', 'site'), '[site](https://example.com)'],
    ['a field without a result', 'x = {/field{/*/fldinst EQ a+b}}', 'x = [field: EQ a+b]'],
    [
      'headings and stored list labels',
      "/s2/b Terms/par/pard/plain{/listtext 4./tab}Four/par{/pntext/f1/'b7/tab}Dot/par",
      '## Terms\n\n4. Four\n- Dot',
    ],
    [
      'lists without stored labels',
      "{/*/listtable{/list{/listlevel/levelnfc1/levelstartat3{/leveltext/'02/'00);}}/listid7}}{/*/listoverridetable{/listoverride/listid7/ls1}}/ls1 a/par b/par",
      'III) a\nIV) b',
    ],
    [
      'merged cells',
      '/trowd/cellx1/cellx2/cellx3/intbl A/cell B/cell C/cell/row/trowd/cellx2/clvmrg/cellx3 wide/cell/cell/row/pard After',
      '| A | B | C |\n| --- | --- | --- |\n| wide |  | [merged with above] |\n\nAfter',
    ],
    [
      'notes',
      'a{/super/chftn}{/footnote/chftn Foot} b{/footnote/ftnalt End}',
      'a[^1] b[^i]\n\n[^1]: Foot\n\n[^i]: End',
    ],
    ['headers', '{/header Draft}{/footer/pard/par}Body', 'Body\n\n## Page headers and footers\n\n- Draft'],
    [
      'text boxes, once',
      'a{/shp{/*/shpinst{/sp{/sn x}{/sv 1}}{/shptxt Box/par}}{/shprslt Box}}b/par c',
      'ab\n\nBox\n\nc',
    ],
    ['equations', '{/mmath{/*/moMath{/mf{/mnum{/mr a}}{/mden{/mr b}}}}{/mmathPict{/pict 00}}}', '$\\frac{a}{b}$'],
    ['binary data that looks like braces', 'a{/*/datastore/bin3 }}{}b', 'ab'],
    ['groups that it does not know', 'a {/novel kept}{/*/novel unseen}{/*/novel 00ff}', 'a kept\n\n[hidden: unseen]'],
    ['text after a brace too many', 'a/par} b/par', 'a\n\n b'],
  ])('reads %s', async (_, body, expected) => {
    expect((await read(rtf(body))).text).toContain(`\n${expected}\n`);
  });

  it('marks and reports text that is hidden, white on white or tiny', async () => {
    const { text, reasons } = await read(rtf('a {/v one} b {/cf1 two} c {/fs2 six} {/cf1/highlight2 shown}'));
    expect(text).toContain('a [hidden: one] b [hidden: two] c [hidden: six] shown');
    expect(reasons('hidden')).toEqual([expect.stringMatching(/^9 characters/)]);
  });

  it('sends a picture once, and reports an embedded object', async () => {
    const png = (await picture({ width: 80, height: 60 }).png().toBuffer()).toString('hex');
    const body = `a{/*/shppict{/pict/pngblip ${png}}}{/nonshppict{/pict/wmetafile8 0100}}{/object{/*/objdata 01}{/result shown}}`;
    const { text, images, reasons } = await read(rtf(body));
    expect(text).toContain('a[Picture 1]shown');
    expect(images).toHaveLength(1);
    expect(reasons('omit')).toEqual(['embedded charts, formulas or other objects are not included: 1']);
  });

  it('reports a file that is cut short, and refuses endless nesting', async () => {
    expect((await read(rtf('a/par b').subarray(0, -1))).reasons('omit')).toEqual([
      expect.stringContaining('the end of the text'),
    ]);
    expect(await refusal(rtf('{'.repeat(600)))).toMatchObject({ code: 'media_too_large' });
  });

  it('reads the HTML that Outlook wraps in it', () => {
    const link =
      '{/*/htmltag84 <a href="https:////example.com">}/htmlrtf{/field{/*/fldinst X}{/fldrslt/htmlrtf0 Caf/\'e9/htmlrtf}}/htmlrtf0{/*/htmltag92 <//a>}';
    expect(rtfToMarkdown(rtf(`/fromhtml1{/*/htmltag64 <p>}/htmlrtf only RTF/htmlrtf0 ${link}`))).toBe(
      '[Café](https://example.com)',
    );
  });
});
