import { runsToMarkdown } from './runs.js';
import { childOf, childrenOf, textOf, valueAt, type XmlElement } from './xml-tree.js';

/** An Office equation (`oMath` or `oMathPara`), between dollar signs and in the manner of LaTeX. */
export function equationToText(equation: XmlElement): string {
  if (equation.name === 'oMathPara') return childrenOf(equation, 'oMath').map(equationToText).join('\n');
  const text = linear(equation);
  return text && `$${text}$`;
}

function linear(term: XmlElement): string {
  const { name } = term;
  const all = (wanted?: string): string[] => childrenOf(term, wanted).map(linear);
  const part = (wanted: string): string => all(wanted).join('');
  const around = (open: string, text: string, close: string): string => text && `${open}${text}${close}`;
  const setting = (wanted: string): string | undefined => valueAt(childOf(term, `${name}Pr`), wanted);
  switch (name) {
    case 't':
    case 'delText':
      return textOf(term);
    case 'f':
      return setting('type') === 'noBar'
        ? `{${part('num')} \\atop ${part('den')}}`
        : `\\frac{${part('num')}}{${part('den')}}`;
    case 'rad':
      return `\\sqrt${around('[', part('deg'), ']')}{${part('e')}}`;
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
    case 'groupChr':
      return `\\${setting('pos') === 'top' ? 'over' : 'under'}set{${setting('chr') ?? '⏟'}}{${part('e')}}`;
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
      return around(name === 'sub' ? '_{' : '^{', all().join(''), '}');
    case 'ins':
    case 'del':
      return runsToMarkdown([
        {
          text: all().join(''),
          change: { kind: name === 'ins' ? 'inserted' : 'deleted', author: term.attributes.author },
        },
      ]);
    default:
      return all().join('');
  }
}
