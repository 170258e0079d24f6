import type { Json } from '../types.js';
import type { ResponsesBody } from './shape.js';

/** What the model can call: the request's tools and those that its items load, with namespaces opened. */
export function toolsOf({ tools = [], input }: ResponsesBody): { name: string; type: unknown; namespace?: unknown }[] {
  const loaded = input.flatMap((item) =>
    item.type === 'additional_tools' || item.type === 'tool_search_output' ? (item.tools as Json[]) : [],
  );
  const read = ({ name, type }: Json, namespace?: unknown) => ({ name: String(name ?? type), type, namespace });
  return [...(tools as Json[]), ...loaded].flatMap((tool) =>
    tool.type === 'namespace' ? (tool.tools as Json[]).map((member) => read(member, tool.name)) : read(tool),
  );
}
