import { readFile } from 'node:fs/promises';
import { KB } from '../../../core/units.js';
import { unavailable } from './failures.js';

export interface WatchedChild {
  readonly pid?: number;
  readonly tenant?: string;
  readonly isBusy: boolean;
  stop(reason: unknown): void;
  /** Is told its resident size at each check. */
  measured?(residentBytes: number): void;
}

interface Measured {
  child: WatchedChild;
  /** Without the program's code, which all its processes share. */
  privateBytes: number;
}

const CHECK_EVERY_MS = 50;
const sum = (sizes: Measured[]): number => sizes.reduce((total, { privateBytes }) => total + privateBytes, 0);

/** Keeps converters, inspectors and ffmpeg within one bound together. It measures nothing where there is no /proc. */
export class ChildMemory {
  /** The one that was given work longest ago comes first. */
  private readonly children = new Set<WatchedChild>();
  private isChecking = false;

  constructor(private readonly maxBytes = Number.POSITIVE_INFINITY) {}

  /** Call it whenever the child is given work. The checks go on for as long as any child has some. */
  watch(child: WatchedChild): void {
    this.children.delete(child);
    this.children.add(child);
    if (!this.isChecking) this.checkSoon();
  }

  forget(child: WatchedChild): void {
    this.children.delete(child);
  }

  private checkSoon(): void {
    this.isChecking = true;
    setTimeout(async () => {
      await this.check();
      this.isChecking = false;
      if ([...this.children].some(({ isBusy }) => isBusy)) this.checkSoon();
    }, CHECK_EVERY_MS).unref();
  }

  private async check(): Promise<void> {
    let sizes = (await Promise.all([...this.children].map(measure))).filter(({ child }) => this.children.has(child));
    while (sizes.length > 1 && sum(sizes) > this.maxBytes) {
      const { child } = sizes.find((each) => !each.child.isBusy) ?? largestOfLargestTenant(sizes);
      this.forget(child);
      child.stop(unavailable('was ended because the conversions in progress needed more memory than there is'));
      sizes = sizes.filter((each) => each.child !== child);
    }
  }
}

const readProc = (path: string): Promise<string> => readFile(`/proc/${path}`, 'latin1').catch(() => '');

/** A program that the child runs, as a converter does for OCR, counts as part of it. */
async function measure(child: WatchedChild): Promise<Measured> {
  const { pid, isBusy } = child;
  const programs = isBusy ? ((await readProc(`${pid}/task/${pid}/children`)).match(/\d+/g) ?? []) : [];
  const statuses = await Promise.all([pid, ...programs].map((each) => readProc(`${each}/status`)));
  const total = (field: RegExp): number =>
    statuses.reduce((bytes, status) => bytes + Number(field.exec(status)?.[1] ?? 0) * KB, 0);
  const residentBytes = total(/^VmRSS:\s+(\d+)/m);
  const fileBytes = total(/^RssFile:\s+(\d+)/m);
  child.measured?.(residentBytes);
  return { child, privateBytes: residentBytes - fileBytes };
}

function largestOfLargestTenant(sizes: Measured[]): Measured {
  const ranked = sizes.map((each) => ({
    ...each,
    tenantBytes: sum(sizes.filter(({ child }) => child.tenant === each.child.tenant)),
  }));
  return ranked.sort((a, b) => b.tenantBytes - a.tenantBytes || b.privateBytes - a.privateBytes)[0] as Measured;
}
