import { listScenes, type SceneInfo, ServerError } from "../client/index.ts";
import { element, icon, icons, plural, setText } from "../ui/dom.ts";
import { explain } from "./explain.ts";
import { rememberedName, rememberName } from "./name.ts";

/** The milliseconds between two looks at the server's scenes. */
const refresh = 2000;

/** Fills the page with the server's scenes, and keeps them current. */
export function showList(): void {
  const name = element("input");
  Object.assign(name, { value: rememberedName(), placeholder: "guest", maxLength: 32 });
  name.addEventListener("input", () => rememberName(name.value.trim()));
  const scenes = element("ul", "scenes");
  const note = element("p", "note");
  note.role = "status";
  const title = element("h1", "", icon(icons.curve), "Kiseki");
  const header = element("header", "", title, element("label", "", "Your name", name));
  document.body.append(element("main", "list", header, element("h2", "", "Scenes"), note, scenes));

  async function look(): Promise<void> {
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
    setTimeout(look, refresh);
  }
  void look();
}

/** Changes as little as it can, so that the keyboard's focus stays where it is. */
function fill(list: HTMLElement, scenes: SceneInfo[]): void {
  const names = JSON.stringify(scenes.map(({ name }) => name));
  if (list.dataset.names !== names || list.children.length !== scenes.length) {
    list.dataset.names = names;
    list.replaceChildren(...scenes.map(({ name }) => card(name)));
  }
  scenes.forEach(({ objects, clients, error }, i) => {
    const [facts, fault] = list.children[i]?.querySelectorAll("span") ?? [];
    if (facts) setText(facts, `${plural(objects, "object")} · ${plural(clients, "client")}`);
    if (fault) setText(fault, error.split("\n")[0] ?? "");
  });
}

function card(scene: string): HTMLElement {
  const parts = [element("strong", "", scene), element("span"), element("span", "fault")];
  const link = element("a", "panel", ...parts);
  // The list passes on what it was opened with, such as mode=camera.
  const params = new URLSearchParams(location.search);
  params.set("scene", scene);
  link.href = `?${params}`;
  return element("li", "", link);
}
