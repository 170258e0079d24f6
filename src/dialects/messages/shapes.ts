import { z } from 'zod';

export const AnthropicError = z.object({
  type: z.literal('error'),
  error: z.object({
    type: z.string(),
    message: z.string().describe('The cause, the figures and the way out.'),
    code: z.string(),
    param: z.string().nullable().describe('The place at fault, such as `messages[2].content[1]`.'),
  }),
  request_id: z.string(),
});
