import { type Archive, editXml, escapeXml } from './archive.js';
import { attribute, walkXml } from './xml.js';

interface Term {
  name: string;
  text: string;
  value?: string;
  children: Term[];
}

const EQUATION = /<m:oMath(?:\s[^<>]*)?(?<!\/)>(?:(?!<m:oMath[\s>]).)*?<\/m:oMath>/gs;
const DISPLAY = /<\/?m:oMathPara(?:\s[^<>]*)?>/g;

/** anydoc skips Word's equations, so each becomes a run of text in the manner of LaTeX. */
export function spellOutEquations(archive: Archive): void {
  for (const [name, part] of archive) {
    if (!/^word\/[^/]+\.xml$/.test(name) || !part.includes('<m:oMath')) continue;
    const run = (equation: string): string =>
      `<w:r><w:t xml:space="preserve">$${escapeXml(linear(parse(equation)))}$</w:t></w:r>`;
    editXml(archive, name, (xml) => xml.replace(EQUATION, run).replace(DISPLAY, ''));
  }
}

function parse(equation: string): Term {
  const root: Term = { name: '', text: '', children: [] };
  const path = [root];
  walkXml(Buffer.from(equation, 'latin1'), {
    open(name, attributes) {
      const term = { name, text: '', value: attribute(attributes, 'val'), children: [] };
      path.at(-1)?.children.push(term);
      path.push(term);
    },
    text(text) {
      const term = path.at(-1);
      if (term?.name === 't') term.text += text;
    },
    close: () => path.pop(),
  });
  return root;
}

function linear({ name, text, children }: Term): string {
  const all = (wanted: string): string[] => children.filter((child) => child.name === wanted).map(linear);
  const part = (wanted: string): string => all(wanted).join('');
  const setting = (wanted: string): string | undefined =>
    children.find((child) => child.name === `${name}Pr`)?.children.find((child) => child.name === wanted)?.value;
  switch (name) {
    case 'f':
      return setting('type') === 'noBar'
        ? `{${part('num')} \\atop ${part('den')}}`
        : `\\frac{${part('num')}}{${part('den')}}`;
    case 'rad':
      return `\\sqrt${part('deg').replace(/.+/s, '[$&]')}{${part('e')}}`;
    case 'd':
      return `${setting('begChr') ?? '('}${all('e').join(setting('sepChr') ?? '|')}${setting('endChr') ?? ')'}`;
    case 'nary':
      return `${setting('chr') ?? '∫'}${part('sub')}${part('sup')} ${part('e')}`;
    case 'func':
      return `${part('fName')} ${part('e')}`;
    case 'acc':
      return `${part('e')}${setting('chr') ?? '\u0302'}`;
    case 'bar':
      return `\\${setting('pos') === 'top' ? 'over' : 'under'}line{${part('e')}}`;
    case 'limLow':
    case 'limUpp':
      return `${part('e')}${name === 'limLow' ? '_' : '^'}{${part('lim')}}`;
    case 'm':
    case 'eqArr':
      return all(name === 'm' ? 'mr' : 'e').join(' \\\\ ');
    case 'mr':
      return all('e').join(' & ');
    case 'sub':
    case 'sup':
      return children
        .map(linear)
        .join('')
        .replace(/.+/s, name === 'sub' ? '_{$&}' : '^{$&}');
    case 'del':
      return '';
    default:
      return text + children.map(linear).join('');
  }
}
