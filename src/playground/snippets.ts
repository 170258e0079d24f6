import type { ChatRequest } from './wire.js';

/** Each takes the key from the environment, so that none can be copied by mistake. */
export const SNIPPETS = { curl, Python: python, TypeScript: typeScript };

export type Language = keyof typeof SNIPPETS;

/** A quoted here-document expands nothing and has no limit on its size, and no line of JSON can end it. */
function curl(baseUrl: string, request: ChatRequest): string {
  const url = `${baseUrl}/chat/completions`.replaceAll("'", "'\\''");
  return `curl --globoff '${url}' \\
  -H "authorization: Bearer $MODALGATE_API_KEY" \\
  -H 'content-type: application/json' \\
  --data-binary @- <<'JSON'
${JSON.stringify(request, null, 2)}
JSON
`;
}

/** JSON made only of strings, lists and objects is also Python. */
function python(baseUrl: string, { model, messages }: ChatRequest): string {
  return `import os

from openai import OpenAI

client = OpenAI(base_url=${JSON.stringify(baseUrl)}, api_key=os.environ.get("MODALGATE_API_KEY", "unused"))
reply = client.chat.completions.create(
    model=${JSON.stringify(model)},
    messages=${JSON.stringify(messages, null, 4).replaceAll('\n', '\n    ')},
)
print(reply.choices[0].message.content)
`;
}

function typeScript(baseUrl: string, request: ChatRequest): string {
  return `import OpenAI from "openai";

const client = new OpenAI({ baseURL: ${JSON.stringify(baseUrl)}, apiKey: process.env.MODALGATE_API_KEY ?? "unused" });
const reply = await client.chat.completions.create(${JSON.stringify(request, null, 2)});
console.log(reply.choices[0]?.message.content);
`;
}
