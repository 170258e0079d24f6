import { randomBytes } from 'node:crypto';
import type { ListQuery, Purpose } from '../core/file-record.js';
import { tenantFolder } from '../storage/tenant-folder.js';
import { hexTime, sharded } from '../storage/time-keys.js';

// The keys of the object store, as docs/files.md describes them. A change that an earlier release would
// misread needs a new format version.

const ID_PREFIX = 'file-';
const ID = /^file-[0-9a-f]{32}$/;
const UPLOAD_ID = /^upload_[0-9a-f]{32}$/;

export const INCOMING = 'incoming/';
export const DUE = 'due/';

export function tenantKey(tenant: string, rest: string): string {
  return `tenants/${tenantFolder(tenant)}/${rest}`;
}

export const recordKey = (tenant: string, id: string): string => tenantKey(tenant, `files/${id}.json`);

export const isFileId = (id: string): boolean => ID.test(id);
export const isUploadId = (id: string): boolean => UPLOAD_ID.test(id);

let last = { time: 0, count: 0 };

/** The time, a count within the millisecond, and 72 random bits. */
export function newFileId(time: number): string {
  last = { time, count: time === last.time ? (last.count + 1) % 0x1000 : 0 };
  return ID_PREFIX + hexTime(time) + last.count.toString(16).padStart(3, '0') + randomBytes(9).toString('hex');
}

/** A store lists only in key order, so the index for newest first has each digit turned over. */
function inOrder(digits: string, order: ListQuery['order']): string {
  return order === 'asc' ? digits : digits.replace(/./g, (digit) => (15 - Number.parseInt(digit, 16)).toString(16));
}

/** One tenant's ids of one purpose, in one order. */
export class Index {
  readonly prefix: string;

  constructor(
    tenant: string,
    purpose: Purpose,
    private readonly order: ListQuery['order'],
  ) {
    this.prefix = tenantKey(tenant, `index/${purpose}/${order}/`);
  }

  keyOf(id: string): string {
    return this.prefix + sharded(inOrder(id.slice(ID_PREFIX.length), this.order));
  }

  idOf(key: string): string {
    return ID_PREFIX + inOrder(key.slice(this.prefix.length).replaceAll('/', ''), this.order);
  }
}
