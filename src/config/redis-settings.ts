import { z } from 'zod';

export const redisSettingsSchema = z.strictObject({
  url: z.url({ protocol: /^rediss?$/ }),
  prefix: z.string().min(1).optional(),
});

export type RedisSettings = z.output<typeof redisSettingsSchema>;
