import "../ui/style/tokens.css";
import "./viewer.css";
import "./list.css";
import "../camera/camera.css";
import { showList } from "./list.ts";
import { Viewer } from "./viewer.ts";

declare global {
  interface Window {
    /** The open scene, for the console and for tests. */
    kiseki: Viewer;
  }
}

const params = new URLSearchParams(location.search);
if (params.get("scene")) window.kiseki = new Viewer(params);
else showList();
