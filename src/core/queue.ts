/** First in, first out. An array's own `shift` moves all the other items once there are many. */
export class Queue<Item> {
  private front: Item[] = [];
  private back: Item[] = [];

  get length(): number {
    return this.front.length + this.back.length;
  }

  push(item: Item): void {
    this.back.push(item);
  }

  shift(): Item | undefined {
    if (this.front.length === 0) [this.front, this.back] = [this.back.reverse(), this.front];
    return this.front.pop();
  }
}
