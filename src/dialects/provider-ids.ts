import type { ChatRequest, Media, ProviderId } from '../core/conversation.js';
import { unownedFile } from '../core/id-errors.js';
import { NAMED_IN_FIELDS, NAMED_IN_MESSAGES, NAMED_IN_PARTS, type NamingPlace } from '../core/id-places.js';
import { isObject, type JsonObject } from '../core/json.js';

type Request = ChatRequest<Media>;

/** Schemas, labels and the model's own data. A name in them means nothing to a provider. */
export const OPAQUE_FIELDS: ReadonlySet<string> = new Set([
  'arguments',
  'attributes',
  'chat_template_kwargs',
  'guided_json',
  'input_examples',
  'input_schema',
  'json_schema',
  'metadata',
  'output_schema',
  'parameters',
  'schema',
  'structured_outputs',
]);

/** Whether a field lists the properties of a JSON Schema, which can stand under a name that we do not know. */
function isSchemaProperties(holder: JsonObject, name: string): boolean {
  return name === 'properties' && [holder.type].flat().includes('object');
}

// Any key of a provider's account can use all that the account holds, so an id in what passes through unread could name
// another tenant's. These list such ids in the request, and the gateway then checks whose they are.

/** `unread` are those of the fields that are passed on as they are. */
export function noteIdsInFields(fields: JsonObject, unread: JsonObject | undefined, request: Request): void {
  note(NAMED_IN_FIELDS, fields, undefined, request);
  for (const name in unread) noteFileIds({ [name]: unread[name] }, name.slice(0, 40), request);
}

/** For a tool, block or item of a kind that we do not model. */
export function noteIdsInPart(part: JsonObject, param: string, request: Request): void {
  note(NAMED_IN_PARTS, part, param, request);
  noteFileIds(part, param, request);
}

export function noteIdsInMessage(native: JsonObject, param: string, request: Request): void {
  note(NAMED_IN_MESSAGES, native, param, request);
}

/** For the places in which no provider takes a file. */
export function refuseProviderFileIds(value: unknown, param: string): void {
  findFileIds(value, () => {
    throw unownedFile(param);
  });
}

function note(places: readonly NamingPlace[], node: JsonObject, param: string | undefined, request: Request): void {
  for (const { paths, dialect, use } of places) {
    for (const path of paths) {
      path.find(node, (value) => {
        // An object has a path of its own, to the id inside it.
        if (isObject(value) || value === '') return;
        const isDefined = dialect === request.dialect && !path.text.startsWith('extra_body');
        add(request, value, param ?? path.text, isDefined ? use : 'reference');
      });
    }
  }
}

function noteFileIds(value: unknown, param: string, request: Request): void {
  findFileIds(value, (id) => add(request, id, param, 'file'));
}

/** What is not a string is listed as an id that nobody owns, since a provider might make one of it. */
function add(request: Request, id: unknown, param: string, use: ProviderId['use']): void {
  const list = use === 'state' ? 'continuesFrom' : 'otherIds';
  request[list] ??= [];
  request[list].push({ id: typeof id === 'string' ? id : '', param, use });
}

function findFileIds(value: unknown, found: (id: unknown) => void): void {
  if (Array.isArray(value)) for (const item of value) findFileIds(item, found);
  if (!isObject(value)) return;
  for (const [name, child] of Object.entries(value)) {
    if (name === 'file_id' || name === 'file_ids') for (const id of [child ?? []].flat()) found(id);
    // The caller names a stored prompt's variables, so one called `input` is no data field.
    else if (name === 'variables' && isObject(child)) findFileIds(Object.values(child), found);
    else if (name !== 'input' && !OPAQUE_FIELDS.has(name) && !isSchemaProperties(value, name))
      findFileIds(child, found);
  }
}
