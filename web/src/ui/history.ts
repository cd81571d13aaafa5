/** How many steps can be undone. */
const maxSteps = 200;

/**
 * Undo and redo for an immutable value. Set `present` any number of times and then call `commit`:
 * those changes become one step, so a whole drag is undone at once.
 */
export class History<T> {
  private readonly past: T[] = [];
  private future: T[] = [];
  /** The value as of the last commit. */
  private base: T;

  /** `same` compares two values. A step whose start and end are the same is not recorded. */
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

  /** Records all changes since the last commit as one step. */
  commit(): void {
    if (!this.same(this.present, this.base)) {
      this.past.push(this.base);
      this.past.splice(0, this.past.length - maxSteps);
      this.future = [];
    }
    this.base = this.present;
  }

  undo(): void {
    this.step(true);
  }

  redo(): void {
    this.step(false);
  }

  private step(back: boolean): void {
    this.commit();
    const next = (back ? this.past : this.future).pop();
    if (next === undefined) return;
    (back ? this.future : this.past).push(this.present);
    this.present = this.base = next;
  }
}
