// The errors of fetching one of a scene's files, shared by the asset cache and the mesh download.

/** A failure of the connection or the server, after which the request is worth retrying. */
export class Unreachable extends Error {}

/** Replaces the error of a failed fetch, which gives no detail. Pass it to catch. */
export function unreachable(): never {
  throw new Unreachable("the server could not be reached");
}

/** The message for an HTTP status that is not a success. */
export function statusMessage(status: number): string {
  if (status === 404) return "the scene's folder has no such file";
  return `the server answered with status ${status}`;
}
