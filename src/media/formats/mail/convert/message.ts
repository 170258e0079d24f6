/** A message as a person sees it, whichever way it was stored. */
export interface Message {
  /** Such as "From" and "Subject", or an appointment's "Start". */
  fields: [label: string, value: string][];
  parts: Part[];
  /** How many headers, for routing and the like, are not among the fields. */
  otherHeaders: number;
}

export interface FilePart {
  type: 'file';
  name?: string;
  /** With its charset, if it has one. */
  declaredType?: string;
  bytes: Buffer;
  /** What an HTML body may call it: its `cid:` address, and the one that it was saved from. */
  addresses: string[];
}

export type Part =
  | { type: 'text'; text: string }
  /** `base` is the address that the page was saved from. */
  | { type: 'html'; html: string; base?: string }
  /** Versions of the same content, the richest last. */
  | { type: 'alternatives'; versions: Part[][] }
  | FilePart
  /** A file that only makes a saved page look right, and is not sent. */
  | { type: 'resource'; addresses: string[] }
  | { type: 'message'; name?: string; message: Message }
  /** `why` reads on from "because". */
  | { type: 'omitted'; name: string; why: string };

/** Of parts and messages within each other. */
export const MAX_NESTING = 32;

export const tooDeep = (name: string): Part => ({
  type: 'omitted',
  name,
  why: `it is inside more than ${MAX_NESTING} other parts`,
});
