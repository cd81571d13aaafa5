import { baseIcons } from "./base-icons.ts";
import { element, icon, setText } from "./dom.ts";

/** A message that the HUD shows in a box. */
export interface Notice {
  readonly tone: "info" | "warning" | "danger";
  readonly title: string;
  readonly text?: string;
  /** Text to show in a fixed-width font, with its line breaks kept. */
  readonly code?: string;
  /** If set, the notice disappears after this many seconds. */
  readonly seconds?: number;
}

/**
 * The head-up display: the title, buttons and notices that lie over a scene's picture. Its root is
 * also WebXR's DOM overlay. Its styles are in style/hud.css.
 */
export class Hud {
  readonly root = element("div", "hud");
  /** The bottom of the screen, where content and viewing modes put their controls. */
  readonly controls = element("div", "controls");
  /** The top right corner, below the buttons. */
  readonly side = element("div", "side");

  private readonly state = element("span", "state");
  private readonly tools = element("div", "tools");
  private readonly noticeList = element("div", "notices");
  /** The notices on the screen, by topic. Each is kept as JSON, to tell when it has changed. */
  private readonly shown = new Map<string, { box: HTMLElement; json: string; timer?: number }>();

  constructor(scene: string) {
    const back = element("a", "button", icon(baseIcons.back));
    Object.assign(back, { href: "./", title: "All scenes", ariaLabel: "All scenes" });
    const title = element("div", "title panel", element("h1", "", scene), this.state);
    this.noticeList.ariaLive = "polite";
    const middle = element("div", "middle", this.noticeList, this.side);
    this.root.append(element("header", "", back, title, this.tools), middle, this.controls);
  }

  /** Adds a button to the top bar. On a narrow screen, a button with an icon hides its label. */
  button(label: string, iconPath: string | undefined, press: () => void): HTMLButtonElement {
    const parts = iconPath ? [icon(iconPath), element("span", "label", label)] : [label];
    const button = element("button", "button", ...parts);
    Object.assign(button, { type: "button", title: label, ariaLabel: label });
    button.addEventListener("click", press);
    this.tools.prepend(button);
    return button;
  }

  /** Shows a notice, which replaces any on the same topic. Without a notice, clears the topic. */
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
    this.noticeList.append(box);
    const timer = seconds && window.setTimeout(() => this.notify(topic), 1000 * seconds);
    this.shown.set(topic, { box, json, timer });
  }

  /** The notices on the screen. A headset without a DOM overlay has to draw them itself. */
  get notices(): Notice[] {
    return [...this.shown.values()].map(({ json }) => JSON.parse(json));
  }

  /** Sets the status text beside the scene's name, and the colour of the dot before it. */
  setState(text: string, tone: "good" | Notice["tone"]): void {
    setText(this.state, text);
    if (this.state.dataset.tone !== tone) this.state.dataset.tone = tone;
  }
}
