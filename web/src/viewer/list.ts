import { listScenes, type SceneInfo, ServerError } from "../client/index.ts";
import { baseIcons } from "../ui/base-icons.ts";
import { element, icon, plural, setText } from "../ui/dom.ts";
import { explain } from "./explain.ts";
import { rememberedName, rememberName } from "./name.ts";

/** How often the list of scenes is fetched, in milliseconds. */
const pollInterval = 2000;

/** Fills the page with a list of the server's scenes, and keeps the list up to date. */
export function showList(): void {
  const name = element("input");
  Object.assign(name, { value: rememberedName(), placeholder: "guest", maxLength: 32 });
  name.addEventListener("input", () => rememberName(name.value.trim()));
  const scenes = element("ul", "scenes");
  const note = element("p", "note");
  note.role = "status";
  const title = element("h1", "", icon(baseIcons.curve), "Kiseki");
  const header = element("header", "", title, element("label", "", "Your name", name));
  document.body.append(element("main", "list", header, element("h2", "", "Scenes"), note, scenes));

  async function poll(): Promise<void> {
    try {
      const found = await listScenes();
      fill(scenes, found);
      setText(note, found.length > 0 ? "" : "This server has no scenes. Start it with a Lua file.");
    } catch (error) {
      if (!(error instanceof ServerError)) throw error;
      const { title, text } = explain(error);
      scenes.replaceChildren();
      setText(note, `${title}. ${text}`);
    }
    setTimeout(poll, pollInterval);
  }
  void poll();
}

/** Updates the list. It keeps the cards if the names are the same, to keep the keyboard's focus. */
function fill(list: HTMLElement, scenes: SceneInfo[]): void {
  const names = JSON.stringify(scenes.map(({ name }) => name));
  if (list.dataset.names !== names || list.children.length !== scenes.length) {
    list.dataset.names = names;
    list.replaceChildren(...scenes.map(({ name }) => card(name)));
  }
  scenes.forEach(({ objects, clients, error }, i) => {
    const [facts, fault] = list.children[i]?.querySelectorAll("span") ?? [];
    if (facts) setText(facts, `${plural(objects, "object")} · ${plural(clients, "client")}`);
    // A card has room for one line of the script's error. The scene's own page shows all of it.
    if (fault) setText(fault, error.split("\n")[0] ?? "");
  });
}

function card(scene: string): HTMLElement {
  const parts = [element("strong", "", scene), element("span"), element("span", "fault")];
  const link = element("a", "panel", ...parts);
  // Pass this page's parameters, such as mode=camera, on to the scene's page.
  const params = new URLSearchParams(location.search);
  params.set("scene", scene);
  link.href = `?${params}`;
  return element("li", "", link);
}
