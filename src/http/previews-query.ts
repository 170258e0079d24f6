import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { parseFields } from '../dialects/fields.js';

export const previewsQuerySchema = z.object({ previews: z.enum(['true', 'false']).optional() });

export function wantsPreviews(request: FastifyRequest): boolean {
  return parseFields(previewsQuerySchema, { ...(request.query as object) }).previews === 'true';
}
