import type { RouteDoc } from './route-doc.js';

const tag = 'Operations';

/** The routes for probes and scrapers, by path. */
export const OPERATIONS: Readonly<Record<string, RouteDoc>> = {
  '/healthz': { id: 'checkHealth', tag, summary: 'Whether the process is alive', reply: 'Health' },
  '/readyz': {
    id: 'checkReadiness',
    tag,
    summary: 'Whether this replica should be sent requests',
    reply: 'Readiness',
    statuses: { 503: 'It is shutting down.' },
  },
  '/metrics': {
    id: 'getMetrics',
    tag,
    summary: 'Metrics for Prometheus',
    replyType: 'text/plain',
    statuses: { 401: '`metrics.token` is set, and was not sent as a bearer token.' },
  },
};
