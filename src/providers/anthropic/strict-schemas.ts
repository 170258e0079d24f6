import { isDeepStrictEqual } from 'node:util';
import type { Tool } from '../../core/conversation.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Warnings } from '../../core/warnings.js';
import { resolved } from '../prepare/tool-schema.js';

const KEPT = new Set(['type', 'title', 'description', 'default', 'required', 'const', '$ref']);
/** A schema with none of these allows any value. */
const SHAPING = ['type', 'properties', 'enum', 'const', '$ref', 'anyOf', 'oneOf', 'allOf'];
const FORMATS = new Set(['date-time', 'time', 'date', 'duration', 'email', 'hostname', 'uri', 'ipv4', 'ipv6', 'uuid']);
/** Lookaround, backreferences and word boundaries. */
const REFUSED_PATTERN = /\(\?<?[=!]|\\[1-9bBk]/;

const MAX_REFERENCE_DEPTH = 1000;

interface Allowance {
  tools: number;
  optional: number;
  unions: number;
}

class Inexpressible extends Error {}

/**
 * Rewrites the schemas of one request into the subset that Claude can enforce. A constraint outside the subset moves
 * to the description, where the model still reads it. A schema that cannot be rewritten gives undefined.
 */
export class StrictSchemas {
  private left: Allowance = { tools: 20, optional: 24, unions: 16 };

  constructor(
    private readonly warnings: Warnings,
    /** Whether the schemas were written for Claude, so that `$schema` and its like stay. */
    private readonly isOwn = false,
  ) {}

  forFormat(schema: JsonObject): JsonObject | undefined {
    return this.rewrite(schema, 'response_format', 0);
  }

  forTool(tool: Tool): JsonObject | undefined {
    if (!tool.strict) return undefined;
    const schema = this.rewrite(tool.parameters, 'tools', 1);
    if (!schema) this.warnings.changed('tools', 'strict was dropped where the model cannot enforce the schema');
    return schema;
  }

  private rewrite(root: JsonObject, param: string, tools: number): JsonObject | undefined {
    const left = { ...this.left, tools: this.left.tools - tools };
    if (left.tools < 0) return undefined;
    let loosened = false;

    const visit = (node: unknown): JsonObject => {
      if (!isObject(node) || !isClosable(node)) throw new Inexpressible();
      const schema: JsonObject = {};
      const hints: string[] = [];
      for (const [keyword, value] of Object.entries(node)) {
        if (['properties', '$defs', 'definitions'].includes(keyword) && isObject(value)) {
          schema[keyword] = Object.fromEntries(Object.keys(value).map((name) => [name, visit(value[name])]));
        } else if (['anyOf', 'oneOf', 'allOf'].includes(keyword) && Array.isArray(value)) {
          schema[keyword === 'allOf' ? keyword : 'anyOf'] = value.map(visit);
        } else if (keyword === 'items') schema.items = visit(value);
        else if (isEnforceable(keyword, value) || (this.isOwn && keyword[0] === '$')) schema[keyword] = value;
        else if (keyword !== 'additionalProperties' && keyword[0] !== '$')
          hints.push(`${keyword}: ${JSON.stringify(value)}`);
      }
      if (describesObject(node)) {
        schema.additionalProperties = false;
        const required = new Set(Array.isArray(node.required) ? node.required : []);
        const names = isObject(node.properties) ? Object.keys(node.properties) : [];
        left.optional -= names.filter((name) => !required.has(name)).length;
      }
      if (schema.anyOf || Array.isArray(schema.type)) left.unions--;
      if (hints.length > 0) {
        schema.description = [schema.description, `(${hints.join(', ')})`].filter(Boolean).join(' ');
        loosened = true;
      }
      return schema;
    };

    try {
      checkReferences(root);
      const schema = visit(root);
      if (Object.values(left).some((count) => count < 0)) return undefined;
      if (loosened) this.warnings.changed(param, 'constraints that the model cannot enforce were described to it');
      this.left = left;
      return isDeepStrictEqual(schema, root) ? root : schema;
    } catch (error) {
      if (error instanceof Inexpressible) return undefined;
      throw error;
    }
  }
}

function describesObject(node: JsonObject): boolean {
  const { type, properties } = node;
  return type === 'object' || (Array.isArray(type) && type.includes('object')) || properties !== undefined;
}

/** Every object has to be closed to further properties, which must not forbid an answer that the caller allows. */
function isClosable(node: JsonObject): boolean {
  if (!SHAPING.some((keyword) => keyword in node)) return false;
  // Once closed, the parts of an intersection would each refuse the properties of the others.
  const isScalar = (part: unknown): boolean =>
    isObject(part) && !describesObject(part) && !part.$ref && !part.anyOf && !part.oneOf && !part.allOf;
  const parts = [node.properties, node.$ref, node.anyOf, node.oneOf]
    .concat(node.allOf)
    .filter((part) => part === node.properties || !isScalar(part));
  if (parts.filter(Boolean).length > 1) return false;
  if (!describesObject(node)) return true;
  if (node.additionalProperties || node.patternProperties) return false;
  return node.properties !== undefined || node.additionalProperties === false;
}

function isEnforceable(keyword: string, value: unknown): boolean {
  if (keyword === 'format') return typeof value === 'string' && FORMATS.has(value);
  if (keyword === 'pattern') return typeof value === 'string' && !REFUSED_PATTERN.test(value);
  if (keyword === 'minItems') return value === 0 || value === 1;
  if (keyword === 'enum')
    return Array.isArray(value) && value.every((item) => item === null || typeof item !== 'object');
  return KEPT.has(keyword);
}

/** Refuses references that are recursive, that point outside the schema, or whose chain would overflow the stack. */
function checkReferences(root: JsonObject): void {
  const open = new Set<unknown>([root]);
  const checked = new Set<unknown>();
  const check = (node: unknown, depth: number): void => {
    if (typeof node !== 'object' || node === null || checked.has(node)) return;
    if (depth > MAX_REFERENCE_DEPTH) throw new Inexpressible();
    if (isObject(node) && typeof node.$ref === 'string') {
      const target = resolved(node, root);
      if (target === node || open.has(target)) throw new Inexpressible();
      open.add(target);
      check(target, depth + 1);
      open.delete(target);
    }
    for (const child of Object.values(node)) check(child, depth + 1);
    checked.add(node);
  };
  check(root, 0);
}
