import "../ui/style/editor.css";
import "../ui/style/layout.css";
import "./style/stage.css";
import "./style/timeline.css";
import "../ui/style/inspector.css";
import "./style/home.css";
import "./style/booth.css";
import { App } from "./app.ts";

declare global {
  interface Window {
    /** For tests and the console. */
    studio: App;
  }
}

window.studio = new App();
