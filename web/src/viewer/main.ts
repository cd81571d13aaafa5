// The viewer: the page that lists a server's scenes, or shows one of them. It may import client/,
// three/ and ui/, and it loads its other modes from camera/, xr/ and content/ on demand. Start with
// viewer.ts, and then mode.ts.
import "../ui/style/tokens.css";
import "../ui/style/stage.css";
import "../ui/style/hud.css";
import "./viewer.css";
import "./list.css";
import "../camera/camera.css";
import "../survey/survey.css";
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
