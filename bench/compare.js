import { measure } from './rig/load.js';
import { startGateway, startNginx, startPortkey, startRedis } from './rig/servers.js';
import { workloadsFor } from './rig/workloads.js';

const VOID = 'void';
const MAIN_ROWS = 4;

/** The gateway, Portkey and nginx on the same requests to Anthropic. */
export async function compare(upstream, seconds) {
  const servers = {
    modalgate: await startGateway(upstream),
    Portkey: await startPortkey(upstream),
    nginx: await startNginx(upstream),
  };
  const names = Object.keys(servers);
  const results = [];
  let peaks;
  for (const [label, workload] of Object.entries(await workloadsFor('claude-sonnet-5-5'))) {
    console.error(`${label}...`);
    const [direct, ...rows] = await measure([upstream, ...Object.values(servers)], upstream, workload, seconds);
    results.push({ label, direct, rows });
    if (results.length === MAIN_ROWS) peaks = Object.values(servers).map((server) => server.peakMb());
  }
  await Promise.all(Object.values(servers).map((server) => server.stop()));

  const cells = (rows, pick) => rows.map((row) => (row.isVoid ? VOID : pick(row)));
  const ratio = ([ours, theirs]) => (ours.isVoid || theirs.isVoid ? VOID : theirs.cpuMs / ours.cpuMs);
  const added = (ms) => Number(Math.max(0, ms).toPrecision(ms < 10 ? 2 : 3));
  return {
    bars: results
      .filter(({ rows }) => ratio(rows) !== VOID)
      .map(({ label, rows: [ours, theirs] }) => ({ label, ours: ours.cpuMs, theirs: theirs.cpuMs })),
    tables: {
      cpu: {
        columns: ['CPU ms a request', ...names, 'Portkey ÷ modalgate'],
        rows: results.map(({ label, rows }) => [label, ...cells(rows, (row) => row.cpuMs), ratio(rows)]),
      },
      throughput: {
        columns: ['Requests a second', ...names],
        rows: results.map(({ label, rows }) => [label, ...cells(rows, (row) => row.perSecond)]),
      },
      latency: {
        columns: ['Added ms, p50 / p99', ...names],
        rows: results.map(({ label, direct, rows }) => [
          label,
          ...cells(rows, ({ p50, p99 }) => `${added(p50 - direct.p50)} / ${added(p99 - direct.p99)}`),
        ]),
      },
      memory: { columns: ['', ...names], rows: [['Peak MB over the first four rows', ...peaks]] },
    },
  };
}

/** The gateway alone, to the other providers and with its limits in Redis. */
export async function otherProviders(upstream, seconds) {
  const redis = await startRedis();
  const limits = { rpm: 1e9, tpm: 1e12, budget: { usd: 1e6 } };
  const setups = [
    ['Gemini', 'gemini-3.8-flash'],
    ['Bedrock, signed', 'bedrock/us.anthropic.claude-sonnet-5-5'],
    ['OpenAI', 'gpt-5.5'],
    [
      'Anthropic, with Redis limits',
      'claude-sonnet-5-5',
      { limits, redis: { url: `redis://127.0.0.1:${redis.port}` } },
    ],
  ];
  const rows = [];
  let labels;
  for (const [name, model, config] of setups) {
    console.error(`${name}...`);
    const gateway = await startGateway(upstream, config);
    const workloads = Object.entries(await workloadsFor(model)).slice(0, MAIN_ROWS);
    labels = workloads.map(([label]) => label);
    const row = [name];
    for (const [, workload] of workloads) {
      const [result] = await measure([gateway], upstream, workload, seconds, 1);
      row.push(result.isVoid ? VOID : result.cpuMs);
    }
    rows.push(row);
    await gateway.stop();
  }
  await redis.stop();
  return { columns: ['CPU ms a request', ...labels], rows };
}
