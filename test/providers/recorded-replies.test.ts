import { describe, expect, test } from 'vitest';
import { hasShared } from '../support/optional.js';
import { APIS, type Api, framesOf, modelFor, PLAYED_TYPES, readWithSdk, usePlayback } from '../support/playback.js';
import { recordedTraffic } from '../support/traffic.js';

const EXCHANGES = PLAYED_TYPES.flatMap((provider) =>
  recordedTraffic(provider).map((exchange, line) => ({
    ...exchange,
    api: exchange.api as Api,
    provider,
    name: `${provider} ${line} (${exchange.host} ${exchange.api})`,
    model: modelFor(provider, exchange.api),
    frames: framesOf(exchange.body),
  })),
);
const isError = ({ status, frames }) => status !== 200 || frames.some(({ error }) => error);
const REPLIES = EXCHANGES.filter((exchange) => !isError(exchange));
const ERRORS = EXCHANGES.filter(isError);

/** Every leaf of a value, by its path. */
function leavesOf(value: unknown, path = '', leaves = new Map<string, unknown>()) {
  if (typeof value !== 'object' || value === null) return leaves.set(path, value);
  for (const [name, child] of Object.entries(value)) leavesOf(child, `${path}.${name}`, leaves);
  return leaves;
}

/** The only ways in which a relayed field may differ from the provider's. */
const CHANGES: Record<string, (path: string, given: unknown, exchange: (typeof REPLIES)[number]) => boolean> = {
  'tokens counted beside a figure are added into it': (path, _, { provider }) =>
    (provider === 'xai' && path === '.usage.completion_tokens') ||
    (provider === 'mistral' && path === '.usage.prompt_tokens'),
  'a placeholder for no arguments becomes {}': (path, given) =>
    path.endsWith('.arguments') && (given === '' || given === 'null'),
  "Mistral's chunks become strings, which is all that the openai SDK reads": (path, _, { provider }) =>
    provider === 'mistral' && /\.content\.\d/.test(path),
  "xAI's encrypted reasoning is marked as its own": (path, _, { provider }) =>
    provider === 'xai' && path.endsWith('.encrypted_content'),
};

describe.skipIf(!hasShared)('real traffic', () => {
  const playback = usePlayback();
  const changesSeen = new Set<string>();
  /** For each door, the kinds of field that the gateway wrote itself. */
  const written = new Map(APIS.map((door) => [door, new Set<string>()]));

  test.each(REPLIES)('$name reads the same through every door', async (exchange) => {
    const { api, model, stream, frames } = exchange;
    playback.play(exchange);
    const direct = await readWithSdk(api, exchange, { stream });
    // Only a caller of Responses can ask for a response that is still running.
    for (const door of frames[0].status === 'queued' ? [api] : APIS) {
      const through = await playback.read(door, model, stream);
      const expected = structuredClone(direct.reading);
      // Messages has no way to give arguments that are not JSON, and its SDK guesses at the rest.
      for (const call of expected.calls)
        if (door === 'messages' && call.input === 'cut off') call.input = expect.any(Object);
      expect(through.reading, door).toEqual(expected);
      expect(JSON.stringify(through.frames)).not.toMatch(/"(statedUsd|hostedTools|serviceTier|passes)"/);
      if (door === api) expectEveryField(exchange, through.frames);
      else for (const frame of through.frames) kindsOf(frame, written.get(door));
    }
    expect(new Set(playback.requests.map(({ path }) => path.replace(/^.*\/|completions/g, '') || 'chat'))).toEqual(
      new Set([api]),
    );
  });

  function expectEveryField(exchange, relayed) {
    let given = exchange.frames;
    if (exchange.api === 'chat' && exchange.stream) {
      // Usage moves to one last chunk, and what Azure says before the first choice joins that.
      const apart = (all) => {
        const first = all.findIndex(({ choices }) => choices?.length);
        const chunks = all.slice(first).filter(({ choices, usage }) => choices?.length || !usage);
        const { choices: _, ...last } = all.findLast(({ usage }) => usage) ?? {};
        const filters = all.find((frame) => frame.prompt_filter_results)?.prompt_filter_results;
        return [{ ...last, prompt_filter_results: filters }, ...chunks.map(({ usage: _, ...chunk }) => chunk)];
      };
      [given, relayed] = [apart(given), apart(relayed)];
    }
    const lost = given.flatMap((frame, index) => {
      const kept = leavesOf(relayed[index]);
      return [...leavesOf(frame)].filter(([path, value]) => {
        if (value === undefined || kept.get(path) === value) return false;
        // Our own figures take the place of a null.
        if (value === null && /^(\.response)?\.usage\./.test(path)) return false;
        const change = Object.keys(CHANGES).find((name) => CHANGES[name](path, value, exchange));
        if (change) changesSeen.add(change);
        return !change;
      });
    });
    expect(lost, String(lost)).toEqual([]);
  }

  test('each change to a relayed reply is needed', () => {
    expect([...changesSeen].sort()).toEqual(Object.keys(CHANGES).sort());
  });

  test.each(APIS)("what the %s door writes is on its vendor's wire, or is one of our extensions", (door) => {
    const real = new Set<string>();
    for (const { api, frames } of REPLIES) if (api === door) for (const frame of frames) kindsOf(frame, real);
    expect(written.get(door).size).toBeGreaterThan(30);
    const unknown = [...written.get(door)].filter((kind) => !real.has(kind) && !EXTENSIONS[door].test(kind));
    expect(unknown, String(unknown)).toEqual([]);
  });

  test.each(ERRORS)('$name is an error of the right kind', async (exchange) => {
    playback.play(exchange);
    const says = exchange.body.toString();
    const [, code] = ERROR_CODES.find(([matches]) => matches(exchange.status, says));
    for (const door of APIS) {
      const error = await playback.read(door, exchange.model, exchange.stream).catch((thrown) => thrown);
      const body = error.error?.error ?? error.error;
      expect(body.code, door).toBeOneOf([code, ...(door === exchange.api ? RELAYED_CODES : [])]);
    }
  });
});

const RELAYED_CODES = ['previous_response_not_found', 'tool_use_failed'];
const ERROR_CODES: [(status: number, body: string) => boolean, string][] = [
  [(status) => status === 401, 'upstream_error'],
  [(status) => status === 429, 'rate_limit_exceeded'],
  [(_, body) => /too long|context (window|size|length)/.test(body), 'context_length_exceeded'],
  [(status, body) => status === 404 || /nonexistent|proo/.test(body), 'model_not_found'],
  [() => true, 'invalid_request'],
];

/** Besides ours, what the vendors' specifications have and no recording happens to show. */
const EXTENSIONS = {
  chat: /^(\.usage\.cost: null|reasoning\.encrypted\.text:|reasoning\.\w+\.origin:)/,
  responses:
    /^(\.(temperature|top_p): null|response\.function_call_arguments\.done\.name:|response\.output_text\.annotation\.added\.)/,
  messages: /^(refusal\.|.*\.stop_details: object)/,
};

/** Each field by the `type` of the object that has it, or else by its path, with the JSON type of its value. */
function kindsOf(value: unknown, kinds: Set<string>, path = '') {
  if (Array.isArray(value)) for (const item of value) kindsOf(item, kinds, path);
  else if (typeof value === 'object' && value !== null) {
    const owner = typeof value.type === 'string' ? value.type : value.object === 'response' ? '' : path;
    for (const [name, child] of Object.entries(value)) {
      const field = `${owner}.${name}`.replace('choices.delta', 'choices.message');
      kinds.add(`${field}: ${child === null ? 'null' : Array.isArray(child) ? 'array' : typeof child}`);
      // These are the caller's and the model's own data.
      if (name !== 'input' && name !== 'tools') kindsOf(child, kinds, field);
    }
  }
}
