import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { BedrockRuntimeClient, ConverseCommand, ConverseStreamCommand } from '@aws-sdk/client-bedrock-runtime';
import { NodeHttpHandler } from '@smithy/node-http-handler';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { AWS_KEYS } from '../mocks/bedrock/signature.js';
import { API_KEY, type Mock, startMock } from '../mocks/index.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { type RecordedExchange, recordedTraffic } from '../support/traffic.js';

// The others were made on Bedrock's OpenAI-compatible endpoints, which this provider does not call.
const exchanges = recordedTraffic('bedrock').filter(({ api }) => api === 'converse');
const named = (list: RecordedExchange[]) => list.map((each) => [each.source.split('/').at(-1), each] as const);
const answered = exchanges.filter(({ status }) => status === 200);
const refused = exchanges.filter(({ status }) => status !== 200);

const FINISH = {
  end_turn: 'stop',
  stop_sequence: 'stop',
  tool_use: 'tool_calls',
  max_tokens: 'length',
  guardrail_intervened: 'content_filter',
};

describe.skipIf(exchanges.length === 0)('recorded Converse traffic', () => {
  let playing: RecordedExchange;
  const player = createServer((request, response) => {
    request
      .resume()
      .on('end', () => response.writeHead(playing.status, { 'content-type': playing.type }).end(playing.body));
  });
  let sdk: BedrockRuntimeClient;
  let gateway: TestGateway;
  let mock: Mock;
  beforeAll(async () => {
    await once(player.listen(0, '127.0.0.1'), 'listening');
    const endpoint = `http://127.0.0.1:${(player.address() as AddressInfo).port}`;
    const { region, ...credentials } = AWS_KEYS;
    sdk = new BedrockRuntimeClient({ region, endpoint, credentials, requestHandler: new NodeHttpHandler() });
    gateway = await startGateway({ providers: { bedrock: { baseUrl: endpoint, ...AWS_KEYS } } });
    mock = await startMock('bedrock');
  });
  afterAll(async () => {
    sdk.destroy();
    await Promise.all([gateway.close(), mock.close()]);
    player.closeAllConnections();
    await once(player.close(), 'close');
  });

  const messages = [{ role: 'user' as const, content: 'Hi' }];

  /** A stream is folded into the shape of a plain reply. */
  async function readWithSdk({ model: modelId, stream }: RecordedExchange) {
    if (!stream) {
      const { output, stopReason, usage } = await sdk.send(new ConverseCommand({ modelId }));
      return { blocks: output.message.content, stopReason, usage };
    }
    const reply = { blocks: [], stopReason: undefined, usage: undefined };
    const inputs = [];
    for await (const event of (await sdk.send(new ConverseStreamCommand({ modelId }))).stream) {
      const { contentBlockStart: start, contentBlockDelta: piece } = event;
      if (start) reply.blocks[start.contentBlockIndex] = start.start;
      const { text, reasoningContent, toolUse } = piece?.delta ?? {};
      if (toolUse) inputs[piece.contentBlockIndex] = (inputs[piece.contentBlockIndex] ?? '') + toolUse.input;
      else if (piece) {
        reply.blocks[piece.contentBlockIndex] ??= { text: '', reasoningContent: { reasoningText: { text: '' } } };
        const block = reply.blocks[piece.contentBlockIndex];
        block.text += text ?? '';
        block.reasoningContent.reasoningText.text += reasoningContent?.text ?? '';
        block.reasoningContent.reasoningText.signature ??= reasoningContent?.signature;
      }
      reply.stopReason ??= event.messageStop?.stopReason;
      reply.usage ??= event.metadata?.usage;
    }
    for (const [index, input] of inputs.entries()) if (input) reply.blocks[index].toolUse.input = JSON.parse(input);
    return reply;
  }

  async function readWithGateway({ model, stream }: RecordedExchange) {
    const { completions } = gateway.openai.chat;
    const params = { model: `bedrock/${model}`, messages };
    if (!stream) {
      const reply = await completions.create(params);
      return { reply, reasoning: reply.choices[0].message.reasoning_content ?? '', wire: JSON.stringify(reply) };
    }
    const chunks = [];
    const reply = await completions
      .stream({ ...params, stream_options: { include_usage: true } })
      .on('chunk', (chunk) => chunks.push(chunk))
      .finalChatCompletion();
    const reasoning = chunks.map(({ choices }) => choices[0]?.delta.reasoning_content ?? '').join('');
    return { reply, reasoning, wire: JSON.stringify(chunks) };
  }

  test.each(named(answered))('%s reads as it does through the AWS SDK', async (_, exchange) => {
    playing = exchange;
    const { blocks, stopReason, usage } = await readWithSdk(exchange);
    const { reply, reasoning, wire } = await readWithGateway(exchange);
    const [{ message, finish_reason }] = reply.choices;

    const said = blocks.flatMap((block) => block.citationsContent?.content ?? block);
    expect(message.content ?? '').toBe(said.map(({ text }) => text ?? '').join(''));
    const thoughts = blocks.flatMap((block) => block.reasoningContent ?? []);
    expect(reasoning).toBe(thoughts.map(({ reasoningText }) => reasoningText?.text ?? '').join(''));
    for (const { reasoningText, redactedContent } of thoughts) {
      const seal = redactedContent ? Buffer.from(redactedContent).toString('base64') : reasoningText.signature;
      if (seal) expect(wire).toContain(seal);
    }
    const calls = blocks.flatMap(({ toolUse }) => (toolUse && toolUse.type !== 'server_tool_use' ? toolUse : []));
    expect(
      (message.tool_calls ?? []).map(({ id, function: call }) => [id, call.name, JSON.parse(call.arguments)]),
    ).toEqual(calls.map(({ toolUseId, name, input }) => [toolUseId, name, input ?? {}]));
    expect(finish_reason).toBe(FINISH[stopReason]);
    expect(reply.usage).toMatchObject({ total_tokens: usage.totalTokens, completion_tokens: usage.outputTokens });
    expect(reply.usage.prompt_tokens_details?.cached_tokens ?? 0).toBe(usage.cacheReadInputTokens ?? 0);
  });

  test.each(named(refused))('%s is mapped', async (_, exchange) => {
    playing = exchange;
    const expected = {
      400: { status: 404, code: 'model_not_found' },
      403: { status: 502, code: 'upstream_error', message: expect.stringContaining('credentials') },
      404: { status: 404, code: 'model_not_found' },
    }[exchange.status];
    await expect(readWithGateway(exchange)).rejects.toMatchObject(expected);
  });

  async function sendToMock({ model, stream, request }: RecordedExchange) {
    const response = await fetch(`${mock.url}/model/${encodeURIComponent(model)}/converse${stream ? '-stream' : ''}`, {
      method: 'POST',
      headers: { authorization: `Bearer ${API_KEY}`, 'content-type': 'application/json' },
      body: JSON.stringify(request),
    });
    await response.arrayBuffer();
    return mock.last;
  }

  test('the mock takes what Bedrock took, but for what no mock can', async () => {
    const rejections = [];
    for (const exchange of answered) rejections.push((await sendToMock(exchange)).rejection ?? []);
    expect(rejections.flat()).toEqual([
      // Only Anthropic can verify a real signature.
      expect.stringContaining('Invalid `signature`'),
      // The recording holds a JPEG where the video was, and a format that Converse does not have.
      expect.stringContaining('video.format'),
    ]);
  });

  test.each(named(refused.filter(({ status }) => status !== 403)))('the mock refuses %s', async (_, exchange) => {
    const { message } = JSON.parse(exchange.body.toString());
    expect(await sendToMock(exchange)).toMatchObject({ status: exchange.status, rejection: message });
  });
});
