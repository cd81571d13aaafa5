/** A typed event emitter. Events maps each event's name to the type of its value. */
export class Emitter<Events> {
  private readonly listeners: { [Name in keyof Events]?: Set<(value: Events[Name]) => void> } = {};

  /** Adds a listener, and returns a function that removes it. */
  on<Name extends keyof Events>(name: Name, listener: (value: Events[Name]) => void): () => void {
    const listeners = this.listeners[name] ?? new Set();
    this.listeners[name] = listeners.add(listener);
    return () => void listeners.delete(listener);
  }

  /** Whether an event has any listeners. */
  protected heard(name: keyof Events): boolean {
    return !!this.listeners[name]?.size;
  }

  protected emit<Name extends keyof Events>(name: Name, value: Events[Name]): void {
    for (const listener of [...(this.listeners[name] ?? [])]) {
      try {
        listener(value);
      } catch (error) {
        // Rethrow a listener's error as uncaught, so that it is seen but cannot break the emitter's
        // caller.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}
