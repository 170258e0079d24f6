import { GatewayError, overloaded } from '../../../core/errors.js';

/** What a process brings on itself. Any other signal was sent to it. */
const CRASH_SIGNALS = new Set(['SIGSEGV', 'SIGABRT', 'SIGBUS', 'SIGILL', 'SIGFPE', 'SIGTRAP']);
/** Meant for the gateway, which finishes its requests first. A terminal or a service manager sends them to its children too. */
export const GATEWAY_SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];
/** How often work is started, when such signals keep ending it. */
export const MAX_STARTS = 3;

export const isCrash = (signal: NodeJS.Signals): boolean => CRASH_SIGNALS.has(signal);

export const closing = (): GatewayError => overloaded('draining', 'The gateway is shutting down. Try again.');
export const cancelled = (): GatewayError => new GatewayError('client_closed', 'The request was cancelled.');

export function unavailable(what: string, cause?: unknown): GatewayError {
  const message = `The gateway's converter ${what}. The file is not at fault. Try again shortly.`;
  return overloaded('converter_unavailable', message, { cause });
}

export function notStarted(cause: unknown): GatewayError {
  return unavailable(`could not be started (${(cause as NodeJS.ErrnoException).code ?? 'no reason given'})`, cause);
}

export function killed(signal: string): GatewayError {
  const hint = signal === 'SIGKILL' ? ', perhaps because the machine ran out of memory' : '';
  return unavailable(`was ended from outside (${signal})${hint}`);
}
