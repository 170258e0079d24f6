import { GatewayError } from '../../core/errors.js';

/** The first row whose pattern matches the error's code gives the advice. */
const ADVICE: [RegExp, string][] = [
  [/^(WRONGPASS|NOAUTH)$/, 'Check the user name and the password.'],
  [/^NOPERM$/, "The user's ACL must allow scripts, and every key under redis.prefix."],
  [/^(READONLY|MASTERDOWN)$/, 'It is a replica. Name the primary, or use redis.sentinel.'],
  [/^MOVED$/, "It is a cluster, and the user's ACL must allow CLUSTER SLOTS."],
  [/^CLUSTERDOWN$/, 'Some slots of the cluster have no working node.'],
  [/^CROSSSLOT$/, 'In a cluster, redis.prefix cannot hold {}.'],
  [/^OOM$/, 'It is full. Raise its maxmemory.'],
  [/^ERR$/, 'It refuses a command that the gateway needs. If it is a sentinel, use redis.sentinel.'],
  [/^NOT_A_CLUSTER$/, 'The node is not in cluster mode, or refuses CLUSTER SLOTS. For one server, use redis.url.'],
  [/^UNKNOWN_PRIMARY$/, 'It watches no primary by the name in redis.sentinel.name.'],
  [/^BAD_URL$/, 'Write a % in redis.url as %25.'],
  [/^(ENOENT|EACCES|EISDIR|ERR_OSSL_)/, 'A file named under tls cannot be used.'],
  [/^ERR_TLS_CERT_ALTNAME/, 'Its certificate is for another name. Set tls.serverName.'],
  [/^ERR_SSL_.*ALERT/, 'It refused the TLS handshake. Check tls.certFile and tls.keyFile.'],
  [/^ERR_SSL_/, 'It does not seem to speak TLS.'],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/, 'Its certificate is not valid at this time.'],
  [/CERT|^UNABLE_TO_VERIFY/, 'Its certificate is not trusted. Set tls.caFile.'],
  [/^(ECONNRESET|EPIPE)$/, 'It closed the connection. Check whether it wants TLS, or a client certificate.'],
];

/** Keeps only an error's code: the rest may quote the URL or the password. */
export class RedisFailure extends Error {
  constructor(
    readonly code: string,
    /** The part of a larger Redis that failed, such as `sentinel 10.0.0.1:26379`. */
    readonly place?: string,
  ) {
    super(code);
  }

  static from(error: unknown, place?: string): RedisFailure {
    if (error instanceof RedisFailure) return new RedisFailure(error.code, error.place ?? place);
    return new RedisFailure(codeOf(error as NodeJS.ErrnoException), place);
  }

  explain(): GatewayError {
    const advice = ADVICE.find(([codes]) => codes.test(this.code))?.[1] ?? 'Check that it is running, and its address.';
    const reason = this.place ? `${this.code} at ${this.place}` : this.code;
    return new GatewayError('overloaded', `Redis cannot be used (${reason}). ${advice}`);
  }
}

function codeOf({ code, name, message }: NodeJS.ErrnoException): string {
  if (code) return code;
  if (name === 'URIError') return 'BAD_URL';
  // Before version 7, Redis wraps the error of a command within a script in ERR.
  if (name === 'ReplyError') return /^(?:ERR Error running script.*? -)?([A-Z]+)/.exec(message)?.[1] ?? 'ERR';
  // ioredis gives no code to errors of its own.
  if (/^Connection is closed/.test(message)) return 'ECONNRESET';
  return /time(d )?out/i.test(message) ? 'ETIMEDOUT' : 'no answer';
}

/** The sockets are read once more before it gives up, so that a busy process is not taken for a silent Redis. */
export function within<Result>(ms: number, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => setImmediate(reject, new RedisFailure('ETIMEDOUT')), ms);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
