/** How many steps can be undone. */
const depth = 200;

/** Undo and redo of a value that is never changed in place. A whole drag is one step. */
export class History<T> {
  private readonly past: T[] = [];
  private future: T[] = [];
  /** The value as of the last commit. */
  private base: T;

  /** same tells a step that has changed nothing, which is not kept. */
  constructor(
    public present: T,
    private readonly same: (a: T, b: T) => boolean = Object.is,
  ) {
    this.base = present;
  }

  /** Whether present has been set since the last commit. */
  get open(): boolean {
    return this.present !== this.base;
  }

  get canUndo(): boolean {
    return this.past.length > 0 || this.open;
  }

  get canRedo(): boolean {
    return this.future.length > 0 && !this.open;
  }

  /** Makes one step of all that has been set since the last. */
  commit(): void {
    if (!this.same(this.present, this.base)) {
      this.past.push(this.base);
      this.past.splice(0, this.past.length - depth);
      this.future = [];
    }
    this.base = this.present;
  }

  undo(): void {
    this.travel(true);
  }

  redo(): void {
    this.travel(false);
  }

  private travel(back: boolean): void {
    this.commit();
    const next = (back ? this.past : this.future).pop();
    if (next === undefined) return;
    (back ? this.future : this.past).push(this.present);
    this.present = this.base = next;
  }
}
