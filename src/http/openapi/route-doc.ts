import type * as shapes from './shapes.js';

/** Schemas are given by name, so that none is loaded until the spec is asked for. */
export type ShapeName = keyof typeof shapes;

/** What the spec says of a route. Path parameters, the key and the usual errors follow from the route itself. */
export interface RouteDoc {
  /** The method's name in a generated client. */
  id: string;
  tag: string;
  summary: string;
  query?: ShapeName;
  /** A JSON body, or else a multipart one. */
  body?: ShapeName;
  form?: ShapeName;
  /** A JSON reply, or else the type of a reply that has no schema. */
  reply?: ShapeName;
  replyType?: string;
  /** The data of each event, when the reply can be a stream. */
  events?: ShapeName;
  /** The envelope of errors. OpenAI's by default. */
  error?: ShapeName;
  /** Whether it takes the headers that set the media policy, and reports what was done. */
  takesMedia?: boolean;
  /** Further statuses, and what each means. */
  statuses?: Record<number, string>;
}

declare module 'fastify' {
  interface FastifyContextConfig {
    /** `hidden` is for pages and their assets, which are no part of the API. */
    doc?: RouteDoc | 'hidden';
  }
}
