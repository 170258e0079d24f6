import { z } from 'zod';

const limit = (most: number): z.ZodDefault<z.ZodCoercedNumber> => z.coerce.number().int().min(1).max(most).default(20);

export const anthropicModelsQuerySchema = z.object({
  limit: limit(1000),
  after_id: z.string().optional(),
  before_id: z.string().optional(),
});

export const inputItemsQuerySchema = z.object({
  limit: limit(100),
  order: z.enum(['asc', 'desc']).default('desc'),
  after: z.string().optional(),
});
