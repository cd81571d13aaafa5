/** The version of each of the folder's files, by name. */
export type Versions = Record<string, string>;

/** Why the studio's server refused, in words for the author. A status of 0 means no answer. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly status: number,
    /** The files that a save would overwrite. */
    readonly conflicts?: Versions,
  ) {
    super(message);
  }

  static from(status: number, body: string): Refusal {
    try {
      const { error, conflicts } = JSON.parse(body);
      return new Refusal(error, status, conflicts);
    } catch {
      return new Refusal(body.trim() || `the studio answered with status ${status}`, status);
    }
  }
}

export const unreachable = (): Refusal =>
  new Refusal(
    "the studio does not answer: start mrrecord studio again, and leave this page open",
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

/** The same, for an answer in JSON. */
export async function call<T>(method: string, path: string, body?: unknown): Promise<T> {
  return (await request(method, path, body)).json();
}

/** Whatever was thrown, as a sentence. */
export function sentence(thrown: unknown): string {
  const text = thrown instanceof Error ? thrown.message : String(thrown);
  // A file's name keeps its case.
  const capital = /^[\p{Ll}']+:? /u.test(text)
    ? text.charAt(0).toUpperCase() + text.slice(1)
    : text;
  return /[.?!]$/.test(capital) ? capital : `${capital}.`;
}
