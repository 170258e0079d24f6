import { fastify } from 'fastify';
import { toFile } from 'openai';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { z } from 'zod';
import * as shapes from '../../src/http/openapi/shapes.js';
import { docsRoutes } from '../../src/http/routes/docs.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

interface Operation {
  operationId?: string;
  summary?: string;
  security?: unknown[];
}
interface Spec {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: { ChatRequest: { examples: [object] } } };
}

const KEY = 'a-key-for-the-spec-tests';
let gateway: TestGateway;
let spec: Spec;

beforeAll(async () => {
  gateway = await startGateway({ keys: [{ name: 'reader', key: KEY }] }, KEY);
  spec = (await (await fetch(`${gateway.url}/openapi.json`)).json()) as Spec;
});
afterAll(() => gateway.close());

const operationsOf = ({ paths }: Spec) =>
  Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ route: `${method} ${path}`, path, method, ...operation })),
  );
const undescribed = (of: Spec) => operationsOf(of).flatMap(({ route, summary }) => (summary ? [] : route));

/** Parsing drops the fields that a shape does not list, so this also finds those. */
const expectShape = (shape: z.ZodType, value: unknown) => expect(shape.parse(value)).toEqual(value);

describe('the spec', () => {
  it('describes every route, each under its own id', () => {
    expect(undescribed(spec), 'Give these routes a `config.doc`').toEqual([]);
    const ids = operationsOf(spec).map(({ operationId }) => operationId);
    expect(ids).toEqual(expect.arrayContaining(['createChatCompletion', 'createFile', 'checkHealth', 'getMetrics']));
    expect(new Set(ids).size).toBe(ids.length);
  });

  it('shows up a route that has no description', async () => {
    const server = fastify();
    docsRoutes(server);
    server.get('/new/:name', () => '');
    server.get('/page', { config: { doc: 'hidden' } }, () => '');
    expect(undescribed((await server.inject('/openapi.json')).json())).toEqual(['get /new/{name}']);
  });

  it('has no dangling reference', () => {
    const references = [...JSON.stringify(spec).matchAll(/"\$ref":"#\/([^"]+)"/g)];
    expect(references.length).toBeGreaterThan(0);
    for (const [, path = ''] of references) expect(spec).toHaveProperty(path.split('/'));
  });

  it('is right about which routes need a key, and about their refusal', async () => {
    for (const { route, path, method, security } of operationsOf(spec)) {
      const response = await fetch(gateway.url + path.replace(/{\w+}/g, 'x'), { method });
      expect(response.status, route).toBe(security?.length === 0 ? 200 : 401);
    }
    expectShape(shapes.OpenAiError, await (await gateway.post('/v1/chat/completions', {})).json());
  });
});

describe('the shapes', () => {
  it("fit the replies to the spec's own example", async () => {
    const [example] = spec.components.schemas.ChatRequest.examples;
    expectShape(shapes.ChatRequest, example);
    expectShape(shapes.ChatCompletion, await (await gateway.post('/v1/chat/completions', example)).json());
    expectShape(shapes.Explanation, await (await gateway.post('/v1/explain', example)).json());

    const streamed = { ...example, stream: true, stream_options: { include_usage: true } };
    const events = (await (await gateway.post('/v1/chat/completions', streamed)).text()).match(/(?<=^data: ){.*/gm);
    expect(events?.length).toBeGreaterThan(2);
    for (const event of events ?? []) expectShape(shapes.ChatCompletionChunk, JSON.parse(event));
  });

  it("fit the probes' replies", async () => {
    expectShape(shapes.Health, await (await fetch(`${gateway.url}/healthz`)).json());
    expectShape(shapes.Readiness, await (await fetch(`${gateway.url}/readyz`)).json());
  });

  it('list only parts that the gateway reads', async () => {
    const url = 'data:text/plain,hello';
    const holders: Record<string, object> = { file: { file_data: url }, input_audio: { data: url } };
    const content = shapes.ContentPart.options.slice(1).flatMap(({ shape }) => {
      const [, field = ''] = Object.keys(shape);
      const types = 'options' in shape.type ? shape.type.options : [shape.type.value];
      return types.map((type) => ({ type, [field]: holders[field] ?? { url } }));
    });
    const body = { model: 'preview/anthropic/claude-sonnet-5-5', messages: [{ role: 'user', content }] };
    expectShape(shapes.ChatRequest, body);
    const { parts } = shapes.Explanation.parse(await (await gateway.post('/v1/explain', body)).json());
    expect(parts).toHaveLength(content.length);
  });

  it('fit the replies about models, files and uploads', async () => {
    const { files, uploads, models } = gateway.openai;
    const note = () => toFile(Buffer.from('hello'), 'note.txt');
    expectShape(shapes.ModelList, await (await models.list().asResponse()).json());

    const expires_after = { anchor: 'created_at', seconds: 3600 } as const;
    const file = await files.create({ file: await note(), purpose: 'user_data', expires_after });
    expectShape(shapes.StoredFile, file);
    expectShape(shapes.FileList, await (await files.list().asResponse()).json());
    expectShape(shapes.FileDeletion, await files.delete(file.id));

    const upload = await uploads.create({ filename: 'a.txt', mime_type: 'text/plain', bytes: 5, purpose: 'user_data' });
    expectShape(shapes.Upload, upload);
    const part = await uploads.parts.create(upload.id, { data: await note() });
    expectShape(shapes.UploadPart, part);
    expectShape(shapes.Upload, await uploads.complete(upload.id, { part_ids: [part.id] }));
  });
});

describe('/docs', () => {
  it.each(['/docs', '/docs/'])('at %s needs no key, and loads only what the gateway serves', async (path) => {
    const page = await fetch(gateway.url + path);
    expect(page.headers.get('content-security-policy')).toContain("default-src 'none'");
    expect(page.headers.get('content-security-policy')).not.toMatch(/unsafe|http|\*/);
    const links = (await page.text()).match(/(?<=(?:src|href)=")(?!data:)[^"]+/g) ?? [];
    expect(links).toHaveLength(3);
    for (const link of links) {
      const url = new URL(link, page.url);
      expect(url.origin).toBe(gateway.url);
      const asset = await fetch(url);
      expect(asset.headers.get('content-type')).toMatch(/^text\/(css|javascript)/);
      expect(await asset.text()).toMatch(/swagger/i);
    }
  });
});
