import { element, icon, icons } from "./dom.ts";
import { call } from "./request.ts";

/** The studio's pages, by their labels. */
const pages: Record<string, string> = { Paths: "/", Drawings: "/drawing.html" };

/** The bar atop a page: the folder's name, links to the other pages, and the page's own controls. */
export function bar(page: string, ...controls: Node[]): HTMLElement {
  const folder = element("span", "muted");
  const links = Object.entries(pages).map(([label, href]) => {
    const link = Object.assign(element("a", "", label), { href });
    if (label === page) link.ariaCurrent = "page";
    return link;
  });
  call<{ name: string; path: string }>("GET", "folder").then(
    ({ name, path }) => Object.assign(folder, { textContent: name, title: path }),
    () => {}, // the page's own calls say what is wrong
  );
  const title = element("h1", "", icon(icons.curve), "Studio", folder);
  return element("header", "bar", title, element("nav", "segments", ...links), ...controls);
}
