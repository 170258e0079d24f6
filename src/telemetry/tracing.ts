import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import { logTrouble } from './log.js';
import type { OtlpTracer } from './otlp.js';

const variable = (name: string): string | undefined => process.env[`OTEL_${name}`]?.trim().toLowerCase() || undefined;

/** Loads OpenTelemetry, in the background, only if the standard variables ask for traces. It never rejects. */
export function startTracing(
  providers: Config['providers'],
  logger: Logger,
): Promise<OtlpTracer | undefined> | undefined {
  const hasEndpoint = variable('EXPORTER_OTLP_TRACES_ENDPOINT') ?? variable('EXPORTER_OTLP_ENDPOINT');
  const exporters = variable('TRACES_EXPORTER') ?? (hasEndpoint ? 'otlp' : 'none');
  if (exporters === 'none' || variable('SDK_DISABLED') === 'true') return undefined;

  const protocol = variable('EXPORTER_OTLP_TRACES_PROTOCOL') ?? variable('EXPORTER_OTLP_PROTOCOL') ?? 'http/protobuf';
  if (!exporters.split(/ *, */).includes('otlp') || (protocol !== 'http/protobuf' && protocol !== 'http/json')) {
    logger.warn(
      { exporters, protocol },
      'traces are off: they need the otlp exporter, with http/protobuf or http/json',
    );
    return undefined;
  }
  return import('./otlp.js')
    .then(({ openTracer }) => openTracer(protocol, providers, logger))
    .catch((error: unknown) => void logTrouble(logger, error));
}
