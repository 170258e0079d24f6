import { isObject, type JsonObject } from '../../core/json.js';
import { isAboutAccess, type ProviderFailure } from '../../providers/failure.js';
import type { Target } from '../routing/target.js';

// A provider's error may echo the request: its media, its signed URLs and our key.

const MAX_MESSAGE_LENGTH = 600;
const MAX_FIELD_LENGTH = 8192;
const MAX_FIELD_DEPTH = 8;
/** How much of a key's start or end is enough to know a quotation of it by. */
const KEY_FRAGMENT = 6;

/** The provider's own words, on one line. */
export function cleanWords(failure: ProviderFailure, target: Target): string {
  const secrets = secretsOf(target);
  let text = withoutSecrets(failure.message, secrets).slice(0, 8 * MAX_MESSAGE_LENGTH);
  if (/^\s*<(!doctype|html)/i.test(text)) text = /<title>([^<]*)/i.exec(text)?.[1] ?? 'an HTML page';
  if (isAboutAccess(failure)) {
    // Providers quote part of a bad key.
    const fragments = secrets.flatMap((secret) => [secret.slice(0, KEY_FRAGMENT), secret.slice(-KEY_FRAGMENT)]);
    const isKey = (word: string): boolean => word.includes('***') || fragments.some((part) => word.includes(part));
    text = text.replace(/\S+/g, (word) => (isKey(word) ? '[key]' : word));
  }
  text = withoutData(text)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  return text.length > MAX_MESSAGE_LENGTH ? `${text.slice(0, MAX_MESSAGE_LENGTH)}...` : text;
}

/** What the log may say of a failure. Only words about the account are sure not to quote the prompt. */
export function loggedFailure(
  failure: ProviderFailure,
  target: Target,
): { kind: string; status?: number; reason?: string } {
  const { kind, status } = failure;
  const isAboutAccount = isAboutAccess(failure) || kind === 'billing';
  return { kind, status, reason: isAboutAccount ? cleanWords(failure, target) : undefined };
}

/** The members of a provider's error, with their strings cleaned. */
export function cleanFields(fields: JsonObject, target: Target): JsonObject {
  const secrets = secretsOf(target);
  const clean = (value: unknown, depth: number): unknown => {
    if (typeof value === 'string') return withoutData(withoutSecrets(value, secrets).slice(0, MAX_FIELD_LENGTH));
    if (typeof value !== 'object' || value === null) return value;
    if (depth > MAX_FIELD_DEPTH) return null;
    if (!isObject(value)) return (value as unknown[]).map((item) => clean(item, depth + 1));
    return Object.fromEntries(
      Object.entries(value).map(([name, member]) => [withoutSecrets(name, secrets), clean(member, depth + 1)]),
    );
  };
  return clean(fields, 0) as JsonObject;
}

function secretsOf({ account }: Target): string[] {
  const isSecret = (name: string): boolean => /key|token/i.test(name);
  const { headers = {}, ...settings } = account.settings;
  const values = Object.entries(settings).flatMap(([name, value]) => (isSecret(name) ? String(value) : []));
  return [...values, ...Object.values(headers), account.callerKey ?? ''].filter((secret) => secret.length >= 4);
}

function withoutSecrets(text: string, secrets: string[]): string {
  return secrets.reduce((rest, secret) => rest.replaceAll(secret, '[key]'), text);
}

function withoutData(text: string): string {
  return text
    .replace(/(https?:\/\/[^\s?"']+)\?[^\s"']*/g, '$1')
    .replace(/[A-Za-z0-9+/\\]{48,}={0,2}|(?<=base64,)[\w+/\\=-]+/g, '[data]');
}
