/**
 * Runs a job on request, never two runs at once. All requests made during a run are served by one
 * more run, so the job always gets to see the latest state.
 */
export class Latest {
  private running: Promise<void> | undefined;
  private requested = false;

  /** The job must handle its own errors: after a rejection, it would never be run again. */
  constructor(private readonly job: () => Promise<void>) {}

  get busy(): boolean {
    return this.running !== undefined;
  }

  request(): void {
    this.requested = true;
    this.running ??= this.run();
  }

  /** Resolves once the job is neither running nor requested. */
  async idle(): Promise<void> {
    while (this.running) await this.running;
  }

  private async run(): Promise<void> {
    while (this.requested) {
      this.requested = false;
      await this.job();
    }
    this.running = undefined;
  }
}
