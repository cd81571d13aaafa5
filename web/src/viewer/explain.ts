import type { ServerError } from "../client/index.ts";

/** Tells a visitor why the server cannot be used, and what to do about it. */
export function explain({ reason, message }: ServerError): { title: string; text: string } {
  // This does not use `sentence` from ui/request.ts. That leaves a leading file name in lower case,
  // which is not needed here, and importing it would add the editors' requests to this page.
  const sentence = message.replace(/^\p{Ll}/u, (first) => first.toUpperCase()).replace(/\.?$/, ".");
  switch (reason) {
    case "unknown-scene":
      return { title: "No such scene", text: sentence };
    case "denied":
      return { title: "No access", text: `${sentence} Ask whoever runs the server for a link.` };
    case "refused":
      return { title: "The server has refused", text: sentence };
    case "unreachable":
      return { title: "The server does not answer", text: "This page keeps trying." };
  }
}
