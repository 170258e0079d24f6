import type { z } from 'zod';

export type ConfigPath = (string | number)[];

export interface Problem {
  path: ConfigPath;
  /** It never quotes a value, since that may be a secret. */
  message: string;
}

export function problemsOf(error: z.ZodError, prefix: ConfigPath = []): Problem[] {
  return error.issues.flatMap((issue): Problem | Problem[] => {
    const path = [...prefix, ...(issue.path as ConfigPath)];
    if (issue.code === 'unrecognized_keys')
      return issue.keys.map((key) => ({ path: [...path, key], message: 'unknown key' }));
    if (issue.code === 'invalid_key') return { path, message: 'this name cannot be used here' };
    return { path, message: issue.message };
  });
}

export function formatPath(path: ConfigPath): string {
  return path.map((key, index) => (typeof key === 'number' ? `[${key}]` : index > 0 ? `.${key}` : key)).join('');
}
