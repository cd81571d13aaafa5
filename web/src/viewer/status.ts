import type { Client, Status } from "../client/index.ts";
import type { Mirror } from "../three/index.ts";
import { baseIcons } from "../ui/base-icons.ts";
import type { Hud, Notice } from "../ui/hud.ts";
import { explain } from "./explain.ts";

/** How often to check the state that has no change event, in milliseconds. */
const pollInterval = 250;
/** The most files that a notice lists. */
const maxProblems = 5;

/** Keeps the HUD up to date with the state of the connection, the script and the scene's files. */
export function showStatus(hud: Hud, client: Client, mirror: Mirror): void {
  const sound = hud.button("Turn on sound", baseIcons.sound, mirror.speakers.resume);
  sound.classList.add("primary");

  function show(): void {
    const { status } = client;
    hud.setState(...state(client));
    hud.notify("connection", connection(status));
    hud.notify("script", script(status));
    hud.notify("files", files(mirror.problems));
    sound.hidden = !mirror.speakers.blocked;
  }
  show();
  setInterval(show, pollInterval);
  client.on("status", show);
  client.on("refused", () => {
    hud.notify("grab", { tone: "info", title: "That cannot be picked up now", seconds: 2 });
  });
}

function state({ status, shown }: Client): Parameters<Hud["setState"]> {
  if (status.state === "closed") return ["Left", "danger"];
  if (status.state === "connecting") return ["Connecting", "warning"];
  if (status.state === "reconnecting") return ["Reconnecting", "warning"];
  if (status.stopped) return ["Stopped", "danger"];
  let others = 0;
  for (const { client } of shown?.objects.values() ?? []) {
    if (client && client !== shown?.self) others++;
  }
  const headCount = others > 0 ? ` · ${others + 1} here` : "";
  return status.watchOnly ? [`Watching only${headCount}`, "info"] : [`Live${headCount}`, "good"];
}

function connection({ state, error, watchOnly }: Status): Notice | undefined {
  if (!error) return undefined;
  if (state === "connected") {
    // Do not report a batch of input that failed to arrive. If the server is really gone, the
    // stream breaks too, and that is reported.
    if (watchOnly || error.reason === "unreachable") return undefined;
    return { tone: "warning", ...explain(error) };
  }
  if (error.reason !== "unreachable") return { tone: "danger", ...explain(error) };
  if (state === "connecting") return { tone: "warning", ...explain(error) };
  return { tone: "warning", title: "Connection lost", text: "The scene resumes by itself." };
}

function script({ scriptError: code, stopped }: Status): Notice | undefined {
  if (!code) return undefined;
  const [title, text] = stopped
    ? ["The script has stopped", "It starts again when a mended version is saved."]
    : ["The last edit has an error", "The version before it is still running."];
  return { tone: "danger", title, text, code };
}

function files(problems: ReadonlyMap<string, string>): Notice | undefined {
  if (problems.size === 0) return undefined;
  const lines = [...problems].slice(0, maxProblems).map(([file, why]) => `${file}: ${why}`);
  if (problems.size > maxProblems) lines.push(`and ${problems.size - maxProblems} more`);
  return { tone: "warning", title: "Some content cannot be shown", code: lines.join("\n") };
}
