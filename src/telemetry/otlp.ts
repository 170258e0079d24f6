import { setTimeout as sleep } from 'node:timers/promises';
import { ExportResultCode } from '@opentelemetry/core';
import { defaultResource, detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor, type SpanExporter } from '@opentelemetry/sdk-trace-base';
import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import type { RequestRecord } from './record.js';
import { emitSpans } from './spans.js';
import type { Summary } from './summary.js';

const FLUSH_MS = 2000;

export interface OtlpTracer {
  record(record: RequestRecord, summary: Summary): void;
  close(): Promise<void>;
}

/** The SDK reads the endpoint, headers, sampler and batch sizes from the environment. Nothing is registered globally. */
export async function openTracer(
  protocol: 'http/protobuf' | 'http/json',
  providers: Config['providers'],
  logger: Logger,
): Promise<OtlpTracer> {
  const { OTLPTraceExporter } = await (protocol === 'http/json'
    ? import('@opentelemetry/exporter-trace-otlp-http')
    : import('@opentelemetry/exporter-trace-otlp-proto'));
  const provider = new BasicTracerProvider({
    resource: defaultResource()
      .merge(resourceFromAttributes({ 'service.name': 'modalgate' }))
      .merge(detectResources({ detectors: [envDetector] })),
    spanProcessors: [new BatchSpanProcessor(reportingOutages(new OTLPTraceExporter(), logger))],
  });
  const tracer = provider.getTracer('modalgate');
  return {
    record: (record, summary) => emitSpans(tracer, record, summary, providers),
    async close() {
      // A failed export has been logged already.
      const flushed = provider.shutdown().catch(() => undefined);
      if (await Promise.race([flushed, sleep(FLUSH_MS, true, { ref: false })])) {
        logger.warn('the trace collector did not take the last spans in time');
      }
    },
  };
}

/** One line when the collector goes and one when it returns. The error is left out, since it may quote the endpoint. */
function reportingOutages(exporter: SpanExporter, logger: Logger): SpanExporter {
  let isDown = false;
  return {
    export(spans, done) {
      exporter.export(spans, (result) => {
        const hasFailed = result.code !== ExportResultCode.SUCCESS;
        if (hasFailed && !isDown) logger.warn('the trace collector is not taking spans; they are dropped');
        if (!hasFailed && isDown) logger.info('the trace collector is back');
        isDown = hasFailed;
        done(result);
      });
    },
    shutdown: () => exporter.shutdown(),
  };
}
