import { element, icon, icons, setText } from "./dom.ts";

/** Something that the user should know. */
export interface Notice {
  readonly tone: "info" | "warning" | "danger";
  readonly title: string;
  readonly text?: string;
  /** Shown in a fixed-width font, with its lines kept. */
  readonly code?: string;
  /** It goes by itself after this long. */
  readonly seconds?: number;
}

/** All that lies over the picture. It serves as WebXR's DOM overlay too. */
export class Hud {
  readonly root = element("div", "hud");
  /** The bottom of the screen, for the controls of content and of modes. */
  readonly controls = element("div", "controls");
  /** The corner under the buttons. */
  readonly side = element("div", "side");

  private readonly state = element("span", "state");
  private readonly tools = element("div", "tools");
  private readonly notices = element("div", "notices");
  private readonly shown = new Map<string, { box: HTMLElement; json: string; timer?: number }>();

  constructor(scene: string) {
    const back = element("a", "button", icon(icons.back));
    Object.assign(back, { href: "./", title: "All scenes", ariaLabel: "All scenes" });
    const title = element("div", "title panel", element("h1", "", scene), this.state);
    this.notices.ariaLive = "polite";
    const middle = element("div", "middle", this.notices, this.side);
    this.root.append(element("header", "", back, title, this.tools), middle, this.controls);
  }

  /** Adds a button to the bar. One with an icon loses its label on a narrow screen. */
  button(label: string, outline: string | undefined, press: () => void): HTMLButtonElement {
    const parts = outline ? [icon(outline), element("span", "label", label)] : [label];
    const button = element("button", "button", ...parts);
    Object.assign(button, { type: "button", title: label, ariaLabel: label });
    button.addEventListener("click", press);
    this.tools.prepend(button);
    return button;
  }

  /** Shows a notice in place of the last one on the same topic. Without one, it takes that away. */
  notify(topic: string, notice?: Notice): void {
    const old = this.shown.get(topic);
    const json = JSON.stringify(notice);
    if (old?.json === json) return;
    clearTimeout(old?.timer);
    old?.box.remove();
    this.shown.delete(topic);
    if (!notice) return;
    const { tone, title, text, code, seconds } = notice;
    const box = element("div", `notice panel ${tone}`, element("strong", "", title));
    box.dataset.topic = topic;
    if (tone === "danger") box.role = "alert";
    if (text) box.append(element("p", "", text));
    if (code) box.append(element("pre", "", code));
    this.notices.append(box);
    const timer = seconds && window.setTimeout(() => this.notify(topic), 1000 * seconds);
    this.shown.set(topic, { box, json, timer });
  }

  /** The notices that are up, for a headset that shows no page. */
  get news(): Notice[] {
    return [...this.shown.values()].map(({ json }) => JSON.parse(json));
  }

  /** Sets the words beside the scene's name, and the colour of their dot. */
  setState(text: string, tone: "good" | Notice["tone"]): void {
    setText(this.state, text);
    if (this.state.dataset.tone !== tone) this.state.dataset.tone = tone;
  }
}
