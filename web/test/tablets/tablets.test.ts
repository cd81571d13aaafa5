// These share one Chromium, which is slow to start. Each can also be run by itself.
import "./tracking.ts";
import "./sensors.ts";
import "./touch.ts";
import "./drift.ts";
import "./camera.ts";
import "./walk.ts";
import "./recording.ts";
import "./survey-logic.ts";
import "./survey-saving.ts";
import "./survey.ts";
import "./faults.ts";
import "./joining.ts";
import "./xr.ts";
