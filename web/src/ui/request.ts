/** The version of each of the folder's files, by name. */
export type Versions = Record<string, string>;

/** An error as the studio's server sends it. internal/studio/reply.go writes it. */
export interface Problem {
  /** The message for the author. Code reads the other fields, never this one. */
  readonly error: string;
  readonly conflicts?: Versions;
  readonly file?: string;
  readonly line?: number;
  readonly options?: readonly string[];
  readonly action?: string;
}

/** The studio's server refused a request, or did not answer it. The message is for the author. */
export class Refusal extends Error {
  /** The files that a save would overwrite, with their present versions. */
  readonly conflicts: Versions | undefined;
  /** The file that is at fault, and the line in it, if the server knows them. */
  readonly file: string | undefined;
  readonly line: number | undefined;
  /** The names of the ReadOptions that would let the file be read, such as "timeUnit". */
  readonly options: readonly string[];
  /** The remedy that the message suggests, such as "mirror". See Go's fileerr.Action. */
  readonly action: string | undefined;

  constructor(
    problem: Problem,
    /** The HTTP status, or 0 if there was no answer. */
    readonly status: number,
  ) {
    super(problem.error);
    this.conflicts = problem.conflicts;
    this.file = problem.file;
    this.line = problem.line;
    this.options = problem.options ?? [];
    this.action = problem.action;
  }

  /** Reads an answer's body. It is plain text if the request was refused before it reached a route. */
  static from(status: number, body: string): Refusal {
    try {
      return new Refusal(JSON.parse(body), status);
    } catch {
      const error = body.trim() || `the studio answered with status ${status}`;
      return new Refusal({ error }, status);
    }
  }
}

export const unreachable = (): Refusal =>
  new Refusal(
    { error: "the studio does not answer: start mrrecord studio again, and leave this page open" },
    0,
  );

/** Calls /api/PATH. A Blob is sent as it is, and any other body as JSON. It fails with a Refusal. */
export async function request(method: string, path: string, body?: unknown): Promise<Response> {
  const payload = body === undefined || body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(`/api/${path}`, { method, body: payload }).catch(() => {
    throw unreachable();
  });
  if (!response.ok) throw Refusal.from(response.status, await response.text());
  return response;
}

/** Like request, but parses the answer as JSON. */
export async function call<T>(method: string, path: string, body?: unknown): Promise<T> {
  return (await request(method, path, body)).json();
}

/** Turns a message, or anything that was thrown, into a sentence with a capital and a full stop. */
export function sentence(thrown: unknown): string {
  const text = thrown instanceof Error ? thrown.message : String(thrown);
  // Capitalise only a plain first word, so that a file's name keeps its case.
  const capital = /^[\p{Ll}']+:? /u.test(text)
    ? text.charAt(0).toUpperCase() + text.slice(1)
    : text;
  return /[.?!]$/.test(capital) ? capital : `${capital}.`;
}
