import { randomUUID } from 'node:crypto';
import type { FastifyContextConfig, FastifyRequest } from 'fastify';
import type { KeyAllowance } from '../access/key-allowance.js';
import type { Caller } from '../access/keyring.js';
import { Cancellation } from '../core/cancellation.js';
import { GatewayError, invalidRequest } from '../core/errors.js';
import type { MediaPolicy } from '../core/media.js';
import { Trace } from '../core/trace.js';
import type { CallContext } from '../gateway/context.js';
import type { RequestType } from '../telemetry/record.js';
import type { Lease } from './admission/lease.js';

declare module 'http' {
  interface IncomingMessage {
    exchange: Exchange;
  }
}

declare module 'fastify' {
  interface FastifyRequest {
    exchange: Exchange;
  }
  interface FastifyContextConfig {
    /** Absent on the routes that need no key and are not logged. */
    requestType?: RequestType;
    /** Whether it uses tokens and money, and so is refused at the door when a key has none left. */
    callsModel?: boolean;
    /** Whether it answers anyone, under any host name, as an orchestrator's probe needs. */
    isProbe?: boolean;
  }
}

/** The state of one request, from its first header to its record. */
export class Exchange {
  readonly id = randomUUID();
  readonly startedAt = performance.now();
  readonly trace = new Trace();
  readonly cancellation = new Cancellation();
  caller?: Caller;
  allowance?: KeyAllowance;
  error?: GatewayError;
  receivedAt?: number;
  /** Opened once the caller is known, on every route that has a `requestType`. */
  memory?: Lease;
  /** How long its event stream has been silent. Absent for any other reply. */
  silentSeconds?: number;

  constructor(
    /** Fastify builds this anew each time it is asked. */
    readonly route: FastifyContextConfig & { url?: string },
  ) {}

  /** Notes the outcome. Anything but a `GatewayError` is a fault of ours, whose text is not for the caller. */
  fail(cause: unknown): GatewayError {
    const message = `The gateway failed. Its log has the details, under the request id ${this.id}.`;
    this.error ??= cause instanceof GatewayError ? cause : new GatewayError('internal_error', message, { cause });
    return this.error;
  }
}

export function callContext(request: FastifyRequest): CallContext {
  const { exchange } = request;
  const { caller, allowance, cancellation, trace } = exchange;
  const policy: Partial<MediaPolicy> = {};
  const convert = choice(request, 'x-modalgate-convert', ['auto', 'same-kind', 'off']);
  const onError = choice(request, 'x-modalgate-on-error', ['reject', 'placeholder']);
  if (convert) policy.convert = convert;
  if (onError) policy.onError = onError;
  const providerKey = request.headers['x-modalgate-provider-key']?.toString() || undefined;
  return {
    tenant: (caller as Caller).tenant,
    cancellation,
    policy,
    allowance: allowance as KeyAllowance,
    providerKey,
    memory: exchange.memory as Lease,
    trace,
  };
}

function choice<const Value extends string>(
  request: FastifyRequest,
  header: string,
  values: Value[],
): Value | undefined {
  const given = request.headers[header];
  if (given === undefined || values.includes(given as Value)) return given as Value | undefined;
  throw invalidRequest(header, `must be one of: ${values.join(', ')}.`);
}
