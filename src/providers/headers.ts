export type Headers = Record<string, string>;
export type ReplyHeaders = Record<string, string | string[] | undefined>;
