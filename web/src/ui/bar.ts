import { element, icon, icons } from "./dom.ts";
import { call } from "./request.ts";

/** The addresses of the editors, by the label of their link. */
const pages: Record<string, string> = { Paths: "/", Drawings: "/drawing.html" };

/**
 * Makes the bar at the top of an editor: the name of the scene's folder, a link to each editor, and
 * then `controls`. `page` is the label of the link to mark as the current one.
 */
export function bar(page: string, ...controls: Node[]): HTMLElement {
  const folder = element("span", "muted");
  const links = Object.entries(pages).map(([label, href]) => {
    const link = Object.assign(element("a", "", label), { href });
    if (label === page) link.ariaCurrent = "page";
    return link;
  });
  call<{ name: string; path: string }>("GET", "folder").then(
    ({ name, path }) => Object.assign(folder, { textContent: name, title: path }),
    // Ignore a failure: the page's other requests fail too, and report it.
    () => {},
  );
  const title = element("h1", "", icon(icons.curve), "Studio", folder);
  return element("header", "bar", title, element("nav", "segments", ...links), ...controls);
}
