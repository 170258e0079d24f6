import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchDirectory } from './cli.js';

/** A new authority, with a client's certificate and a server's for `names`. */
export function makeCertificates(names = 'DNS:localhost') {
  const cwd = scratchDirectory();
  writeFileSync(join(cwd, 'openssl.cnf'), '[req]\ndistinguished_name = name\n[name]\n');
  const issue = (name: string, ...args: string[]) => {
    const [certFile, keyFile] = [join(cwd, `${name}.crt`), join(cwd, `${name}.key`)];
    const request = 'req -config openssl.cnf -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256';
    const files = ['-subj', `/CN=${name}`, '-out', certFile, '-keyout', keyFile];
    execFileSync('openssl', [...request.split(' '), ...files, ...args], { cwd, stdio: 'pipe' });
    return { certFile, keyFile };
  };
  const ca = issue('ca', '-addext', 'basicConstraints=critical,CA:TRUE');
  const signed = ['-CA', ca.certFile, '-CAkey', ca.keyFile];
  return {
    caFile: ca.certFile,
    server: issue('server', ...signed, '-addext', `subjectAltName=${names}`),
    client: issue('client', ...signed, '-addext', 'extendedKeyUsage=clientAuth'),
  };
}

export type Certificates = ReturnType<typeof makeCertificates>;
