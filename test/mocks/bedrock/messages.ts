import { checkPairing } from '../claude/rules.js';
import { replayThinking } from '../claude/signatures.js';
import { rejectIf } from '../rejection.js';
import { addText } from '../seen.js';
import type { Seen } from '../types.js';
import { readMedia } from './media.js';
import type { BedrockModel } from './models.js';
import type { Block, ConverseBody } from './shape.js';

export function readMessages(body: ConverseBody, model: BedrockModel, seen: Seen): void {
  const {
    messages,
    additionalModelRequestFields: { thinking },
  } = body;
  const dropOnMismatch =
    thinking?.type !== 'disabled' && thinking?.block_binding?.prefix_mismatch_behavior === 'drop_block';
  for (const block of body.system ?? []) addText(seen, block.text ?? '', 'system');
  rejectIf(messages[0]?.role !== 'user', 'A conversation must start with a user message.');
  for (const [at, { role, content }] of messages.entries()) {
    const has = (key: keyof Block) => content.some((block) => block[key] !== undefined);
    rejectIf(
      !model.nova && role === messages[at - 1]?.role,
      'A conversation must alternate between user and assistant roles.',
    );
    rejectIf(
      model.claude && has('toolResult') && has('document'),
      `The model returned the following errors: messages.${at}: \`tool_use\` ids were found without \`tool_result\` blocks immediately after.`,
    );
    rejectIf(
      role === 'system' && !model.claude?.laterSystem,
      "This model doesn't support system messages in a conversation.",
    );
    rejectIf(has('document') && !has('text'), 'A text block must be included when using documents.');
    rejectIf(has(role === 'user' ? 'toolUse' : 'toolResult'), `This tool block is not allowed in a ${role} message.`);
    const usesTools = has('toolUse') || has('toolResult');
    rejectIf(
      usesTools && !body.toolConfig,
      'The toolConfig field must be defined when using toolUse and toolResult content blocks.',
    );
    rejectIf(
      usesTools && has('text') && model.noMixedTurns,
      'Conversation blocks and tool blocks cannot be provided in the same turn.',
    );
    const textAfterCall =
      has('toolUse') && content.findLastIndex((block) => block.text) > content.findIndex((block) => block.toolUse);
    rejectIf(
      textAfterCall && (model.claude?.version ?? 0) >= 4.6,
      'This model does not support assistant message prefill.',
    );
    for (const [index, block] of content.entries()) {
      const path = `messages.${at}.content.${index}`;
      rejectIf(
        block.text?.trim() === '' && !has('reasoningContent'),
        `The text field in the ContentBlock object at ${path} is blank.`,
      );
      if (block.cachePoint) checkCachePoint(content[index - 1], model, path);
      readBlock(block, model, role, seen);
      const reasoning = block.reasoningContent?.reasoningText;
      if (!reasoning) continue;
      rejectIf(!reasoning.signature, `${path}: reasoningContent has no signature.`);
      if (model.claude)
        replayThinking(
          { text: reasoning.text, signature: reasoning.signature ?? '', path, prefix: prefix(body, at) },
          { model: model.claude, dropOnMismatch },
          seen,
        );
    }
  }
  checkPairing(
    messages.map(({ content }) => ({
      calls: content.flatMap((block) => block.toolUse?.toolUseId ?? []),
      blocks: content.filter((block) => !block.cachePoint).map((block) => block.toolResult?.toolUseId),
    })),
  );
}

function checkCachePoint(before: Block | undefined, model: BedrockModel, path: string): void {
  rejectIf(!before || before.cachePoint, 'There is nothing available to cache.');
  rejectIf(before?.reasoningContent, 'Cache point cannot be inserted after reasoning block.');
  rejectIf(
    before?.document && before.document.format !== 'pdf',
    `The model returned the following errors: ${path}.type: Field required`,
  );
  rejectIf(
    model.nova && before?.toolResult,
    `The model returned the following errors: Malformed input request: #/${path.replaceAll('.', '/')}: extraneous key [cachePoint] is not permitted, please reformat your input and try again.`,
  );
}

function readBlock(block: Block, model: BedrockModel, role: string, seen: Seen): void {
  const { toolUse, toolResult } = block;
  addText(seen, block.text ?? '', role === 'system' ? 'system' : 'text');
  readMedia(block, model, role, seen);
  if (toolUse) seen.toolCalls.push({ id: toolUse.toolUseId, name: toolUse.name, args: toolUse.input });
  if (!toolResult) return;
  const { toolUseId: id, content, status } = toolResult;
  rejectIf(
    model.claude && status === 'error' && content.some((inner) => inner.image || inner.document),
    'The model returned the following errors: all content must be type `text` if `is_error` is true',
  );
  rejectIf(status === 'error' && content.length === 0, 'The content field cannot be empty when status value is error.');
  rejectIf(
    content.some(({ text }) => text?.trim() === ''),
    'The text field in the toolResult object is blank.',
  );
  const text = content.flatMap((inner) => inner.text ?? JSON.stringify(inner.json) ?? []).join('\n');
  seen.toolResults.push({ id, text });
  addText(seen, text);
  for (const inner of content) readMedia(inner, model, 'tool', seen);
}

/** What a thinking signature is bound to. */
export function prefix({ system, toolConfig, messages }: ConverseBody, length: number): unknown {
  const binding = <Each extends { cachePoint?: unknown; reasoningContent?: unknown }>(blocks: Each[] = []) =>
    blocks.filter((block) => !block.cachePoint && !block.reasoningContent);
  return [
    binding(system),
    binding(toolConfig?.tools),
    messages.slice(0, length).map(({ role, content }) => [role, binding(content)]),
  ];
}
