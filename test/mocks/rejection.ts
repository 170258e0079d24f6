import type { z } from 'zod';

interface Details {
  status?: number;
  code?: string;
  param?: string;
}

export class Rejection extends Error {
  readonly status: number;
  readonly code?: string;
  readonly param?: string;

  constructor(message: string, { status = 400, code, param }: Details = {}) {
    super(message);
    this.status = status;
    this.code = code;
    this.param = param;
  }
}

export function reject(message: string, details?: Details): never {
  throw new Rejection(message, details);
}

export function rejectIf(broken: unknown, message: string, details?: Details): void {
  if (broken) reject(message, details);
}

/** Checks a body's shape. `unknownField` is the provider's wording for a field it does not know. */
export function parse<Shape extends z.ZodType>(
  shape: Shape,
  body: unknown,
  unknownField: (name: string, path: string) => string,
  status = 400,
): z.output<Shape> {
  const result = shape.safeParse(body);
  if (result.success) return result.data;
  const issue = deepest(result.error.issues);
  if (issue.code !== 'unrecognized_keys') {
    const param = issue.path.join('.');
    reject(`${param}: ${issue.message}`, { status, param, code: 'invalid_value' });
  }
  const param = [...issue.path, issue.keys[0]].join('.');
  reject(unknownField(String(issue.keys[0]), param), { status, param, code: 'unknown_parameter' });
}

/** Of a union's failures, the one that got furthest says most. */
function deepest(issues: z.core.$ZodIssue[]): z.core.$ZodIssue {
  const leaves = issues.map((issue) => {
    if (issue.code !== 'invalid_union' || issue.errors.length === 0) return issue;
    const inner = deepest(issue.errors.flat());
    return { ...inner, path: [...issue.path, ...inner.path] };
  });
  const depth = (issue: z.core.$ZodIssue) => issue.path.length + Number(issue.code === 'unrecognized_keys');
  return leaves.reduce((best, issue) => (depth(issue) > depth(best) ? issue : best));
}
