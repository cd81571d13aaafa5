import type { Room } from "./room.ts";

/** A survey that is finished, and has been neither saved nor discarded. */
export interface Finished {
  readonly room: Room;
  /** When it was finished, in milliseconds since 1970. */
  readonly time: number;
  /** The version of the scene's anchor when the survey began. */
  readonly version?: string | undefined;
}

/** Keeps a scene's finished survey in the browser, so that it outlasts the page. */
export class KeptSurvey {
  private readonly key: string;

  /** Even reading `localStorage` throws where the browser's settings forbid it. */
  constructor(
    scene: string,
    private readonly storage: () => Storage = () => localStorage,
  ) {
    this.key = `kiseki.survey.1.${scene}`;
  }

  /** Returns whether the browser has kept it. */
  keep(finished: Finished): boolean {
    try {
      this.storage().setItem(this.key, JSON.stringify(finished));
      return true;
    } catch {
      return false;
    }
  }

  read(): Finished | undefined {
    try {
      const finished: Finished = JSON.parse(this.storage().getItem(this.key) ?? "");
      const { target, sheets, apart, path } = finished.room;
      const whole = [target.markers, target.points, sheets, apart, path].every(Array.isArray);
      return whole ? finished : undefined;
    } catch {
      return undefined;
    }
  }

  /** Forgets a survey. One that another tab has kept since then stays. */
  forget(finished: Finished): void {
    if (this.read()?.time === finished.time) this.storage().removeItem(this.key);
  }
}
