import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { readConfig, readConfigText } from '../../src/app/read-config.js';
import { KEY_VARIABLES } from '../../src/config/environment.js';
import { startGateway } from '../support/gateway.js';

interface Service {
  command?: string[];
  environment?: Record<string, string | null>;
  ports?: string[];
  volumes?: string[];
  stop_grace_period?: string;
}
type Variables = Record<string, string>;

const read = (path: string) => readFileSync(path, 'utf8');
const compose = parse(read('docker-compose.yml')) as { services: Record<'gateway' | 's3' | 'redis', Service> };
const { gateway, s3 } = compose.services;
const MINIMAL = { MODALGATE_API_KEY: 'a-client-key' };

/** What Compose gives a container, for the variables in the shell. */
function environmentOf({ environment = {} }: Service, shell: Variables) {
  const fill = (_whole: string, name: string, operator: string, text: string) => {
    if (!shell[name] && operator === '?') throw new Error(text);
    return shell[name] || text;
  };
  return Object.fromEntries(
    Object.entries(environment).map(([name, value]) => [
      name,
      value === null ? shell[name] : value.replace(/\$\{(\w+):([-?])([^}]*)\}/g, fill),
    ]),
  );
}

function gatewayConfig(shell: Variables) {
  const env = environmentOf(gateway, shell);
  const [folder = '', mountedAt = ''] = gateway.volumes?.[0]?.split(':') ?? [];
  return readConfig(env.MODALGATE_CONFIG?.replace(mountedAt, folder), env);
}

describe('docker-compose.yml', () => {
  it('needs a client key, and nothing else', () => {
    expect(() => gatewayConfig({})).toThrow(/MODALGATE_API_KEY/);
    const config = gatewayConfig(MINIMAL);
    expect(config.keys).toMatchObject([{ key: MINIMAL.MODALGATE_API_KEY }]);
    expect(config.providers).toEqual({});
  });

  it("passes on every provider's key", () => {
    const keys = Object.fromEntries(Object.values(KEY_VARIABLES).map((name) => [name, 'a-provider-key']));
    expect(Object.keys(gatewayConfig({ ...MINIMAL, ...keys }).providers)).toEqual(Object.keys(KEY_VARIABLES));
  });

  it.each([MINIMAL, { ...MINIMAL, S3_SECRET_KEY: 'chosen' }])('points the gateway at its own services', (shell) => {
    const { storage, redis } = gatewayConfig(shell);
    const store = environmentOf(s3, shell);
    expect(storage.s3).toMatchObject({
      accessKeyId: store.AWS_ACCESS_KEY_ID,
      secretAccessKey: store.AWS_SECRET_ACCESS_KEY,
    });
    const endpoint = new URL(storage.s3?.endpoint ?? '');
    expect(compose.services).toHaveProperty(endpoint.hostname, s3);
    expect(s3.command).toEqual(expect.arrayContaining([`-s3.port=${endpoint.port}`, `-bucket=${storage.s3?.bucket}`]));
    expect(compose.services).toHaveProperty(new URL(redis?.url ?? '').hostname);
  });

  it('waits for the gateway to drain', () => {
    const seconds = Number(gateway.stop_grace_period?.replace(/s$/, ''));
    expect(seconds).toBeGreaterThan(gatewayConfig(MINIMAL).server.drainSeconds);
  });

  it('publishes on loopback only, and mounts files that exist', () => {
    const services = Object.values(compose.services);
    for (const port of services.flatMap(({ ports = [] }) => ports)) expect(port).toMatch(/^127\.0\.0\.1:/);
    const sources = services.flatMap(({ volumes = [] }) => volumes.map((volume) => volume.replace(/:.*/, '')));
    expect(sources.filter((source) => source.startsWith('.') && !existsSync(source))).toEqual([]);
  });
});

describe('the dashboard', () => {
  it('asks only for metrics that the gateway has', async () => {
    const running = await startGateway();
    const page = await (await fetch(`${running.url}/metrics`)).text().finally(running.close);
    const served = [...page.matchAll(/^# TYPE (\w+) (\w+)/gm)].map(([, name, type]) =>
      type === 'histogram' ? `${name}_bucket` : name,
    );
    const asked = new Set(read('docker/grafana/dashboards/modalgate.json').match(/modalgate_\w+/g));
    expect(asked).toContain('modalgate_requests_total');
    expect([...asked].filter((name) => !served.includes(name))).toEqual([]);
  });
});

describe('config/example.yaml', () => {
  const text = read('config/example.yaml');
  const env = Object.fromEntries([...text.matchAll(/\$\{(\w+)\}/g)].map(([, name]) => [name, `value-of-${name}`]));

  it('loads', () => {
    expect(readConfigText(text, env).models.smart?.targets).toHaveLength(2);
  });

  it('loads with its commented settings switched on', () => {
    const config = readConfigText(text.replace(/^( *)# (?=[a-z]\w*: |- )/gm, '$1'), env);
    expect(config.keys).toHaveLength(2);
    expect(config.redis).toBeDefined();
  });
});
