import { button } from "../../ui/button.ts";
import { openDialog } from "../../ui/dialog.ts";
import { element } from "../../ui/dom.ts";
import { type Problem, Refusal, unreachable } from "../../ui/request.ts";
import { bytes, count } from "../format.ts";

/** One line of the server's answer to a video: progress, the result, or an error. */
interface Line<T> extends Partial<Problem> {
  done?: number;
  count?: number;
  found?: number;
  result?: T;
}

/**
 * Sends a file to /api/PATH, with a dialog that shows the progress of sending and tracking. It
 * resolves with the result, or with undefined if the author stops it.
 *
 * For a video, found is the label for what the progress counts, and the answer comes in lines. It
 * uses XMLHttpRequest, because fetch does not report how much has been sent.
 */
export function upload<T>(path: string, file: File, found = ""): Promise<T | undefined> {
  const xhr = new XMLHttpRequest();
  const meter = Object.assign(element("progress"), { ariaLabel: "Progress" });
  const text = element("p", "muted", "Reading…");
  const stop = button("Stop", () => dialog.close());
  const dialog = openDialog(file.name, meter, text, element("footer", "", stop));
  const report = (message: string, share?: number) => {
    text.textContent = message;
    if (share === undefined) meter.removeAttribute("value");
    else meter.value = share;
  };
  const lastLine = (): Line<T> => JSON.parse(xhr.responseText.split("\n").at(-2) ?? "{}");
  dialog.addEventListener("close", () => xhr.abort());
  xhr.upload.onprogress = ({ loaded, total }) =>
    loaded < total
      ? report(`Copying: ${bytes(loaded)} of ${bytes(total)}`, loaded / total)
      : report("Reading…");
  xhr.onprogress = () => {
    const line = found && xhr.status === 200 ? lastLine() : {};
    if (!line.done) return;
    const frames = `Frame ${count(line.done)}${line.count ? ` of ${count(line.count)}` : ""}`;
    report(
      `${frames}. ${found}: ${count(line.found ?? 0)}.`,
      line.count ? line.done / line.count : undefined,
    );
  };
  return new Promise<T | undefined>((resolve, reject) => {
    xhr.onabort = () => resolve(undefined);
    xhr.onerror = () => reject(unreachable());
    xhr.onload = () => {
      if (xhr.status !== 200) return reject(Refusal.from(xhr.status, xhr.responseText));
      if (!found) return resolve(JSON.parse(xhr.responseText));
      const { error, result, ...fields } = lastLine();
      if (result) resolve(result);
      else reject(error ? new Refusal({ ...fields, error }, xhr.status) : unreachable());
    };
    xhr.open("POST", `/api/${path}`);
    xhr.send(file);
  }).finally(() => dialog.close());
}
