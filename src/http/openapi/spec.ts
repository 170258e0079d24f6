import { readFileSync } from 'node:fs';
import type { FastifyContextConfig } from 'fastify';
import { z } from 'zod';
import { ERROR_TABLE } from './errors.js';
import { ID_HEADER, POLICY_HEADERS, PROVIDER_KEY_HEADER, REPORT_HEADERS, RETRY_HEADERS } from './headers.js';
import { OPERATIONS } from './operations.js';
import type { RouteDoc, ShapeName } from './route-doc.js';
import * as shapes from './shapes.js';

export interface DeclaredRoute {
  method: string | string[];
  url: string;
  config?: FastifyContextConfig;
}

const SHAPES: Readonly<Record<ShapeName, z.ZodType>> = { ...shapes };
const IMPLIED_METHODS = ['HEAD', 'OPTIONS'];

const uri = (name: string): string => `#/components/schemas/${name}`;
const content = (type: string, name?: ShapeName): object => (name ? { [type]: { schema: { $ref: uri(name) } } } : {});

/** The OpenAPI 3.1 document. A route that nothing describes is listed bare. */
export function buildSpec(routes: readonly DeclaredRoute[]): object {
  const paths: Record<string, Record<string, object>> = {};
  const envelopes = new Set<ShapeName>();
  for (const { method, url, config = {} } of routes) {
    const doc = config.doc ?? OPERATIONS[url];
    if (doc === 'hidden') continue;
    const path = url.replace(/:(\w+)/g, '{$1}').replace(/\*$/, '{id}');
    if (doc) envelopes.add(envelopeOf(doc));
    for (const verb of [method].flat().filter((name) => !IMPLIED_METHODS.includes(name))) {
      paths[path] = { ...paths[path], [verb.toLowerCase()]: doc ? operation(path, doc, config) : {} };
    }
  }
  const { version, description, license } = JSON.parse(
    readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'),
  );
  return {
    openapi: '3.1.0',
    info: { title: 'modalgate', version, description, license: { name: license, identifier: license } },
    security: [{ bearer: [] }, { apiKey: [] }],
    paths,
    components: {
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer', description: 'A client key. A gateway with no keys needs none.' },
        apiKey: { type: 'apiKey', in: 'header', name: 'x-api-key', description: 'The same key, in its other header.' },
      },
      responses: Object.fromEntries([...envelopes].map((name) => [name, errorReply(name)])),
      schemas: namedSchemas(),
    },
  };
}

function envelopeOf(doc: RouteDoc): ShapeName {
  return doc.error ?? 'OpenAiError';
}

function operation(path: string, doc: RouteDoc, { requestType, callsModel }: FastifyContextConfig): object {
  const parameters = [
    ...[...path.matchAll(/{(\w+)}/g)].map(([, name]) => ({
      name,
      in: 'path',
      required: true,
      schema: { type: 'string' },
    })),
    ...(doc.query ? queryParameters(doc.query) : []),
    ...(doc.takesMedia ? POLICY_HEADERS : []),
    ...(callsModel ? [PROVIDER_KEY_HEADER] : []),
  ];
  const body = { ...content('application/json', doc.body), ...content('multipart/form-data', doc.form) };
  const statuses = Object.entries(doc.statuses ?? {}).map(([status, description]) => [status, { description }]);
  return {
    operationId: doc.id,
    tags: [doc.tag],
    summary: doc.summary,
    'x-request-type': requestType,
    security: requestType ? undefined : [],
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: doc.body || doc.form ? { required: true, content: body } : undefined,
    responses: {
      200: {
        description: 'Success.',
        headers: { ...ID_HEADER, ...(doc.takesMedia && REPORT_HEADERS) },
        content: {
          ...content('application/json', doc.reply),
          ...content('text/event-stream', doc.events),
          ...(doc.replyType && { [doc.replyType]: {} }),
        },
      },
      ...Object.fromEntries(statuses),
      default: requestType && { $ref: `#/components/responses/${envelopeOf(doc)}` },
    },
  };
}

function queryParameters(shape: ShapeName): object[] {
  const { properties = {}, required = [] } = z.toJSONSchema(SHAPES[shape], { io: 'input' });
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: 'query',
    required: required.includes(name),
    schema,
  }));
}

function errorReply(envelope: ShapeName): object {
  return {
    description: `An error.\n\n${ERROR_TABLE}`,
    headers: { ...ID_HEADER, ...RETRY_HEADERS },
    content: content('application/json', envelope),
  };
}

function namedSchemas(): object {
  const registry = z.registry<{ id: string }>();
  for (const id of Object.keys(SHAPES).sort()) registry.add(SHAPES[id as ShapeName], { id });
  const { schemas } = z.toJSONSchema(registry, {
    io: 'input',
    uri,
    override({ jsonSchema }) {
      // Every integer would otherwise show the bounds of a JavaScript number.
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      // A form's files are sent as they are.
      if (jsonSchema.format === 'binary') delete jsonSchema.contentEncoding;
    },
  });
  return Object.fromEntries(Object.entries(schemas).map(([name, { $schema, $id, ...schema }]) => [name, schema]));
}
