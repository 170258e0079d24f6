import { type Attributes, trace as api, ROOT_CONTEXT, SpanKind, SpanStatusCode, type Tracer } from '@opentelemetry/api';
import { parseTraceParent } from '@opentelemetry/core';
import type { Config } from '../config/schema.js';
import type { Usage } from '../core/events.js';
import type { RequestRecord } from './record.js';
import { isListed, providerOf, type Summary } from './summary.js';

/** The GenAI conventions' names for the vendors that we name otherwise. */
const CONVENTIONAL_NAMES = new Map([
  ['azure', 'azure.ai.openai'],
  ['bedrock', 'aws.bedrock'],
  ['gemini', 'gcp.gemini'],
  ['mistral', 'mistral_ai'],
  ['vertex', 'gcp.vertex_ai'],
  ['xai', 'x_ai'],
]);

/** A server span for the request and a client span for each provider call, made once it has ended. */
export function emitSpans(
  tracer: Tracer,
  record: RequestRecord,
  summary: Summary,
  providers: Config['providers'],
): void {
  const { calls, target } = record.trace;
  const epoch = Date.now() - performance.now();
  const remote = parseTraceParent(record.traceparent ?? '');
  const parent = remote ? api.setSpanContext(ROOT_CONTEXT, { ...remote, isRemote: true }) : ROOT_CONTEXT;
  const server = tracer.startSpan(
    record.type,
    { kind: SpanKind.SERVER, startTime: epoch + record.startedAt, attributes: requestAttributes(record, summary) },
    parent,
  );
  if (record.status >= 500) server.setStatus({ code: SpanStatusCode.ERROR });

  for (const call of calls) {
    const provider = providerOf(call.model);
    const vendor = provider === target?.provider ? target.providerType : (providers[provider]?.type ?? provider);
    const model = call.model.slice(provider.length + 1);
    const charge = call === calls.at(-1) ? summary.charges.findLast(({ model }) => model === call.model) : undefined;
    const attributes = {
      'gen_ai.operation.name': 'chat',
      'gen_ai.provider.name': CONVENTIONAL_NAMES.get(vendor) ?? vendor,
      'gen_ai.request.model': model,
      'modalgate.provider': provider,
      'error.type': call.failure?.kind,
      'http.response.status_code': call.failure?.status,
      ...usageAttributes(charge?.usage),
    };
    const client = tracer.startSpan(
      isListed(call.model, record) ? `chat ${model}` : 'chat',
      { kind: SpanKind.CLIENT, startTime: epoch + call.startedAt, attributes },
      api.setSpan(parent, server),
    );
    if (call.failure) client.setStatus({ code: SpanStatusCode.ERROR });
    client.end(epoch + (call.endedAt ?? record.endedAt));
  }
  server.end(epoch + record.endedAt);
}

function requestAttributes(
  { id, type, tenant, keyName, status, error, trace }: RequestRecord,
  summary: Summary,
): Attributes {
  const { parts } = trace;
  return {
    'http.response.status_code': status,
    'error.type': error?.code,
    'modalgate.request_id': id,
    'modalgate.request_type': type,
    'modalgate.tenant': tenant,
    'modalgate.key': keyName,
    'modalgate.model': trace.model,
    'modalgate.attempts': trace.calls.length,
    'modalgate.overhead_ms': summary.overheadMs,
    'modalgate.ttft_ms': summary.firstTokenMs,
    'modalgate.input_tokens': summary.usage?.input,
    'modalgate.output_tokens': summary.usage?.output,
    'modalgate.cost_usd': summary.costUsd ?? undefined,
    ...(parts.length > 0 && {
      'modalgate.media.types': parts.map(({ detected }) => detected.mime),
      'modalgate.media.bytes': parts.map(({ detected }) => detected.bytes),
      'modalgate.media.steps': parts.map(({ steps }) => steps.map(({ action }) => action).join('+')),
      'modalgate.media.cache': parts.map(({ cache }) => cache ?? 'none'),
    }),
  };
}

function usageAttributes(usage: Usage | undefined): Attributes {
  return {
    'gen_ai.usage.input_tokens': usage?.input,
    'gen_ai.usage.output_tokens': usage?.output,
    'gen_ai.usage.cache_read.input_tokens': usage?.cacheRead,
    'gen_ai.usage.cache_creation.input_tokens': usage?.cacheWrite,
    'gen_ai.usage.reasoning.output_tokens': usage?.reasoning,
  };
}
