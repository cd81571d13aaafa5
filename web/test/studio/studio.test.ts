// The studio's tests in Chromium, which share one browser.
import { cameraTests, videoAsCamera } from "./camera.ts";
import { editingTests } from "./editing.ts";
import { useBrowser } from "./support.ts";
import { takeTests } from "./takes.ts";

const open = useBrowser(videoAsCamera);
cameraTests(open);
takeTests(open);
editingTests(open);
