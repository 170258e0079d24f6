interface Write {
  tenant: string;
  key: string;
  bytes: number;
  /** The write itself, without the eviction that follows it. */
  stored: Promise<unknown>;
}

/** The cache's writes in progress. They outlast their requests when the store is slow, so their bytes have a bound. */
export class PendingWrites {
  private readonly writes = new Set<Write>();

  constructor(private readonly maxBytes: number) {}

  /** A tenant may fill half. Its first write may be of any size, so the bound is passed by one entry at most. */
  hasRoom(tenant: string, bytes: number): boolean {
    let all = 0;
    let own = 0;
    for (const write of this.writes) {
      all += write.bytes;
      if (write.tenant === tenant) own += write.bytes;
    }
    return all < this.maxBytes && (own === 0 || own + bytes <= this.maxBytes / 2);
  }

  /** Counts a write until `finished` has settled. */
  add(write: Write, finished: Promise<unknown>): void {
    const remove = (): boolean => this.writes.delete(write);
    this.writes.add(write);
    finished.then(remove, remove);
  }

  async settled(keyPrefix: string): Promise<void> {
    const writes = [...this.writes].filter(({ key }) => key.startsWith(keyPrefix));
    await Promise.allSettled(writes.map(({ stored }) => stored));
  }
}
