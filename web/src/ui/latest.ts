/** Runs a job on request, one run at a time. Requests that come during a run share the next one. */
export class Latest {
  private running: Promise<void> | undefined;
  private wanted = false;

  /** The job must not fail. */
  constructor(private readonly job: () => Promise<void>) {}

  get busy(): boolean {
    return this.running !== undefined;
  }

  request(): void {
    this.wanted = true;
    this.running ??= this.run();
  }

  /** Resolves once nothing is running or wanted. */
  async idle(): Promise<void> {
    while (this.running) await this.running;
  }

  private async run(): Promise<void> {
    while (this.wanted) {
      this.wanted = false;
      await this.job();
    }
    this.running = undefined;
  }
}
