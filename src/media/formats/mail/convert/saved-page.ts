import sharp from 'sharp';
import type { FilePart, Message, Part } from './message.js';

const RESOURCE_TYPE = /^(text\/css|font\/)|script|font|woff/;
const RESOURCE_ADDRESS = /\.(css|m?js|woff2?|ttf|otf|eot|ico|thmx|mso)([?#]|$)|\/(filelist|colorschememapping)\.xml$/i;
/** A picture is taken for an icon or a rule if its longer or its shorter side is no more than this. */
const [ICON_LONG_SIDE, ICON_SHORT_SIDE] = [64, 32];

/** A saved page without the files that only make it look right, and what to say of those. */
export async function withoutResources(page: Message): Promise<{ page: Message; skipped?: string }> {
  const parts: Part[] = [];
  for (const part of page.parts) {
    const isSkipped = part.type === 'file' && (await isResource(part));
    parts.push(isSkipped ? { type: 'resource', addresses: part.addresses } : part);
  }
  const count = parts.filter(({ type }) => type === 'resource').length;
  // Its "From" is the browser.
  const fields = page.fields.filter(([label]) => label !== 'From');
  return {
    page: { fields, parts, otherHeaders: 0 },
    skipped: count > 0 ? `${count} of the page's style sheets, scripts, fonts and icons` : undefined,
  };
}

async function isResource({ declaredType = '', addresses, bytes }: FilePart): Promise<boolean> {
  if (RESOURCE_TYPE.test(declaredType) || addresses.some((address) => RESOURCE_ADDRESS.test(address))) return true;
  try {
    const { width, height } = await sharp(bytes, { limitInputPixels: false }).metadata();
    return Math.max(width, height) <= ICON_LONG_SIDE || Math.min(width, height) <= ICON_SHORT_SIDE;
  } catch {
    return false;
  }
}
