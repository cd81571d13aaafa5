// The path editor: the studio's page that turns takes into clips. It may import client/, three/ and
// ui/, but not drawing/. Start with app.ts for the screens, and then store.ts and editor.ts. take/
// has the screens that make a take.
import "../ui/style/editor.css";
import "../ui/style/layout.css";
import "./style/app.css";
import "./style/stage.css";
import "./style/timeline.css";
import "../ui/style/inspector.css";
import "./style/panel.css";
import "./style/home.css";
import "./style/record-screen.css";
import { App } from "./app.ts";

declare global {
  interface Window {
    /** For tests and the console. */
    studio: App;
  }
}

window.studio = new App();
