import { unescape as percentDecode } from 'node:querystring';
import type { Environment } from '../../config/environment.js';
import type { Config } from '../../config/schema.js';

const SECRET_NAME = /key|token|secret|password/i;
/** Anything shorter would blot out ordinary words and figures. */
const MIN_SECRET_LENGTH = 4;

/** Makes text from a provider or a model safe to publish: either may echo a key, a header or the address it was called at. */
export function createRedactor({ providers }: Config, env: Environment): (text: string) => string {
  const fromEnvironment = Object.entries(env).flatMap(([name, value = '']) => {
    if (/^https?_proxy$/i.test(name)) return secretsIn(value);
    return /^AWS_/.test(name) && SECRET_NAME.test(name) ? value : [];
  });
  const configured = Object.values(providers).flatMap(({ headers = {}, ...settings }) => [
    // The second word of `Bearer abc` may be echoed alone.
    ...Object.values(headers).flatMap((value) => [value, ...value.split(/\s+/).slice(1)]),
    ...Object.entries(settings).flatMap(([name, value]) =>
      SECRET_NAME.test(name) ? String(value) : secretsIn(String(value)),
    ),
  ]);
  const secrets = [...fromEnvironment, ...configured]
    .flatMap((secret) => [secret, encodeURIComponent(secret), JSON.stringify(secret).slice(1, -1)])
    .filter((secret) => secret.length >= MIN_SECRET_LENGTH)
    .sort((a, b) => b.length - a.length);
  return (text) =>
    secrets
      .reduce((rest, secret) => rest.replaceAll(secret, '[hidden]'), text)
      .replace(/(?<=:\/\/)[^\s/]*@/g, '')
      .replace(/(:\/\/[^\s?"']*)\?[^\s"']*/g, '$1');
}

function secretsIn(address: string): string[] {
  if (!URL.canParse(address)) return [];
  const { username, password, searchParams } = new URL(address);
  const [user, pass] = [percentDecode(username), percentDecode(password)];
  const basic = user || pass ? Buffer.from(`${user}:${pass}`).toString('base64') : '';
  return [username, password, user, pass, basic, ...searchParams.values()];
}
