import { PerspectiveCamera, Vector3 } from "three";
import { Ground } from "../ui/ground.ts";
import type { Mode } from "./mode.ts";
import type { Viewer } from "./viewer.ts";

const unused = new Vector3();

/** The viewer mode that looks through the camera recorded in a humanoid's motion. */
export class FilmMode implements Mode {
  private readonly ground = new Ground();

  constructor(private readonly viewer: Viewer) {
    viewer.scene.add(this.ground);
  }

  frame(): void {
    const { camera, mirror, client } = this.viewer;
    // Update the scene before reading its camera, or the view would lag by one frame.
    const frame = client.frame();
    if (frame) mirror.update(frame, camera);
    const streamed = mirror.group.getObjectByProperty("isPerspectiveCamera", true);
    if (streamed instanceof PerspectiveCamera) {
      streamed.updateWorldMatrix(true, false);
      streamed.matrixWorld.decompose(camera.position, camera.quaternion, unused);
      camera.fov = streamed.fov;
      camera.updateProjectionMatrix();
    }
    this.ground.follow(camera.position, 4);
    this.viewer.draw(true);
  }

  dispose(): void {
    this.ground.removeFromParent().dispose();
  }
}
